"""Every file that a run can be saved as. Pages and the command line build on this table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from facviz import radio
from facviz.engine.result import Run
from facviz.model.deadline import Deadline
from facviz.model.errors import InputError, suggestion
from facviz.model.scenario import Scenario
from facviz.model.wording import quoted
from facviz.planning.signal import has_signal_map, prepare_reception, prepare_signal_map
from facviz.writers import documents, maps, tables
from facviz.writers.rounding import FOR_PEOPLE
from facviz.writers.workbook import workbook

_Trace = Callable[[Run, Deadline], None]

_NO_SIGNAL = (
    "a map of the signal needs a coverage plan under a radio model, and no table of costs or "
    "losses. Give terrain or a radio preset."
)
_MIME = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "kml": "application/vnd.google-earth.kml+xml",
    "html": "text/html",
    "tif": "image/tiff",
    "kmz": "application/vnd.google-earth.kmz",
}


@dataclass(frozen=True)
class Export:
    """`extension` has no dot. With `on_earth` it needs longitude and latitude, and with
    `of_signal` a radio plan too. `write_short` writes fewer digits, for people to read.

    `trace` works out, with progress, the losses that the file needs and the plan did not.
    """

    label: str
    kind: str
    extension: str
    write: Callable[[Run], bytes]
    on_earth: bool = False
    of_signal: bool = False
    write_short: Callable[[Run], bytes] | None = None
    trace: _Trace | None = None

    @property
    def mime(self) -> str:
        return _MIME[self.extension]

    def applies(self, run: Run) -> bool:
        return has_signal_map(run) if self.of_signal else run.scenario.on_earth or not self.on_earth

    def require(self, scenario: Scenario) -> None:
        if self.on_earth and not scenario.on_earth:
            raise InputError(
                f"a .{self.extension} file needs longitude and latitude, and this scenario has "
                "none. Give the CRS of its coordinates, or write CSV or xlsx."
            )
        if self.of_signal and not (scenario.space == "earth" and radio.is_on(scenario)):
            raise InputError(_NO_SIGNAL)


def _from(module: str, function: str) -> Callable[[Run], bytes]:
    """Import a writer only when it is used, so that `import facviz` stays quick."""

    def write(run: Run) -> bytes:
        content = getattr(import_module(f"facviz.{module}"), function)(run)
        return content.encode() if isinstance(content, str) else bytes(content)

    return write


def _rounding(
    label: str,
    kind: str,
    extension: str,
    write: Callable[..., bytes],
    trace: _Trace | None = None,
    on_earth: bool = False,
) -> Export:
    short = partial(write, digits=FOR_PEOPLE)
    return Export(label, kind, extension, write, on_earth, write_short=short, trace=trace)


def _of_signal(label: str, kind: str, extension: str, function: str) -> Export:
    write = _from("writers.signal", function)
    return Export(label, kind, extension, write, True, True, trace=prepare_signal_map)


def _prepare_map(run: Run, deadline: Deadline) -> None:
    prepare_reception(run, deadline)
    prepare_signal_map(run, deadline)


# The first entry with an extension is that extension's default.
EXPORTS = (
    Export("Result (JSON)", "result", "json", documents.result_json),
    _rounding("Sites (CSV)", "sites", "csv", tables.sites_csv),
    _rounding("Assignments (CSV)", "assignments", "csv", tables.assignments_csv, prepare_reception),
    _rounding("Sites and assignments (Excel)", "result", "xlsx", workbook, prepare_reception),
    _rounding("Map (GeoJSON)", "result", "geojson", maps.geojson, _prepare_map, on_earth=True),
    _rounding("Map (KML)", "result", "kml", maps.kml, _prepare_map, on_earth=True),
    _of_signal("Signal (GeoTIFF)", "signal", "tif", "geotiff"),
    _of_signal("Signal (KMZ)", "signal", "kmz", "kmz"),
    _of_signal("Footprints (GeoJSON)", "footprints", "geojson", "footprints"),
    Export("Player (HTML)", "player", "html", _from("view.playback.page", "player_page")),
    Export("Report (HTML)", "report", "html", _from("view.report.page", "report_page")),
    Export(
        "Scenario (JSON)", "scenario", "json", lambda run: documents.scenario_json(run.scenario)
    ),
)

# These serve `--out sites=plan.xlsx`, and would only crowd a menu.
_PARTS = (
    Export("Sites (Excel)", "sites", "xlsx", lambda run: workbook(run, ("sites",))),
    Export("Assignments (Excel)", "assignments", "xlsx", lambda r: workbook(r, ("assignments",))),
)

KINDS = tuple(dict.fromkeys(entry.kind for entry in EXPORTS))


def find_export(kind: str | None, extension: str) -> Export:
    if kind is not None and kind not in KINDS:
        raise InputError(
            f"there is no kind of output {quoted(kind)}.{suggestion(kind, KINDS)} "
            f"The kinds are {', '.join(KINDS)}."
        )
    of_kind = [entry for entry in EXPORTS + _PARTS if kind in (None, entry.kind)]
    for entry in of_kind:
        if entry.extension == extension.lower().removeprefix(".").replace("tiff", "tif"):
            return entry
    endings = ", ".join(dict.fromkeys(f".{entry.extension}" for entry in of_kind))
    raise InputError(
        f"{kind or 'output'} cannot be written as {quoted(extension)}. End the name in {endings}."
    )


def export(run: Run, kind: str | None, extension: str) -> bytes:
    entry = find_export(kind, extension)
    entry.require(run.scenario)
    if not entry.applies(run):
        raise InputError(_NO_SIGNAL)
    return entry.write(run)
