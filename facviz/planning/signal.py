"""What a radio plan's sites deliver: at each client, and over the ground as a map."""

import math
from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from facviz import radio
from facviz.engine.interference import (
    has_interference,
    quality_at,
    shows_interference,
)
from facviz.engine.result import Run
from facviz.engine.transmitters import (
    ROUNDING_DB,
    Transmitters,
    reach_of,
    transmitters_of,
    uses_radio,
)
from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.geodesy import cut_at_date_line
from facviz.model.scenario import Scenario
from facviz.model.terrain import Raster
from facviz.model.tolerance import TIE
from facviz.planning.extent import KM_PER_DEGREE, corners_of, padded_bounds
from facviz.radio.interference import Quality
from facviz.radio.paths import Paths

_CELLS = 40_000
_NEAREST_KM = 0.01
_MOST_LINKS = 4_000_000


def has_signal_map(run: Run) -> bool:
    return uses_radio(run) and run.scenario.space == "earth"


def has_footprints(run: Run) -> bool:
    """Whether what a site covers follows the terrain or its antennas."""
    return has_signal_map(run) and radio.is_per_link(run.scenario)


@dataclass(frozen=True, eq=False)
class SignalMap:
    """`level` holds the strongest dBm in each cell, NaN where it is not known.

    `closes[i]` marks the cells that transmitter i covers. `server` is the strongest of those in a
    cell, or -1 in a shadow. `sector` numbers its antenna among all that send. `chance` is that of
    a signal, and the `paths` lead to the cells.
    """

    senders: Transmitters
    level: Raster
    closes: Bools
    server: Ints
    in_area: Bools | None
    chance: Floats
    sector: Ints
    sector_closes: Bools
    paths: Paths

    @cached_property
    def cell_km2(self) -> Floats:
        grid = self.level
        lats = grid.north - grid.lat_step * np.arange(len(grid.values))
        sizes = grid.lat_step * grid.lon_step * KM_PER_DEGREE**2 * np.cos(np.radians(lats))
        return np.broadcast_to(sizes[:, None], grid.values.shape)

    @cached_property
    def quality(self) -> Quality:
        (sector, sinr_db, mbps), shape = quality_at(self.senders, self.paths), self.server.shape
        return Quality(sector.reshape(shape), sinr_db.reshape(shape), mbps.reshape(shape))

    def sector_footprint(self, number: int) -> Any:
        """Return the ground that one sector covers, as a Shapely multipolygon."""
        import shapely
        from rasterio import Affine, features

        grid, cells = self.level, self.sector_closes[number]
        west, _, _, north = grid.bounds
        transform = Affine(grid.lon_step, 0, west, 0, -grid.lat_step, north)
        outlines = features.shapes(cells.astype(np.uint8), cells, transform=transform)
        parts: list[Any] = [shapely.geometry.shape(shape) for shape, _ in outlines]
        whole = shapely.MultiPolygon(
            list(shapely.get_parts(cut_at_date_line(shapely.MultiPolygon(parts))))
        )
        return shapely.orient_polygons(shapely.transform(whole, lambda xy: xy.round(6)))


@lru_cache(maxsize=4)
def signal_map(run: Run) -> SignalMap:
    scenario, senders = run.scenario, transmitters_of(run)
    grid, points = _grid(scenario, len(senders.rows))
    paths = Paths(scenario, points, _NEAREST_KM)
    reach = reach_of(run, paths)
    closes = np.zeros((len(senders.rows), len(points)), dtype=bool)
    by_sector = np.zeros((len(senders.sectors(scenario)), len(points)), dtype=bool)
    level, serving = np.full(len(points), np.nan), np.full(len(points), -np.inf)
    (server, sector), chance = np.full((2, len(points)), -1), np.zeros(len(points))
    for cells, number, signal in senders.best_signals(paths, strongest=True):
        covers = (signal.spare >= -ROUNDING_DB) & reach(int(senders.rows[signal.sender]))[cells]
        by_sector[number, cells[covers]] = closes[signal.sender, cells[covers]] = True
        won = cells[wins := covers & (signal.level > serving[cells])]
        serving[won], server[won], sector[won] = signal.level[wins], signal.sender, number
        heard = np.where(signal.level > -np.inf, signal.level, np.nan)
        level[cells] = np.fmax(level[cells], heard)
        chance[cells] = np.fmax(chance[cells], signal.sector.chance(signal.spare))
    shape, in_area = grid.values.shape, None
    if scenario.area:
        import shapely

        outline = shapely.geometry.shape(dict(scenario.area))
        lons = (points[:, 0] + 180) % 360 - 180
        in_area = np.asarray(shapely.intersects_xy(outline, lons, points[:, 1])).reshape(shape)
    return SignalMap(
        senders,
        replace(grid, values=level.reshape(shape).astype(np.float32)),
        closes.reshape(-1, *shape),
        server.reshape(shape),
        in_area,
        chance.reshape(shape),
        sector.reshape(shape),
        by_sector.reshape(-1, *shape),
        paths,
    )


def prepare_signal_map(run: Run, deadline: Deadline) -> None:
    """Work out the map's losses with progress, so that `signal_map` finds them ready."""
    senders = transmitters_of(run)
    paths = _cell_paths(run.scenario, senders)
    if shows_interference(run):
        quality_at(senders, paths, deadline)
    deque(senders.best_signals(paths, deadline, strongest=True), maxlen=0)


def prepare_interference(run: Run, deadline: Deadline) -> None:
    """Work out the losses behind the SINR of the clients and of the map, with progress."""
    senders = transmitters_of(run)
    quality_at(senders, Paths(run.scenario), deadline)
    if has_signal_map(run):
        quality_at(senders, _cell_paths(run.scenario, senders), deadline)


def prepare_reception(run: Run, deadline: Deadline) -> None:
    """Work out the losses behind each client's level, sector and SINR, with progress."""
    if has_interference(run) or radio.has_antennas(run.scenario):
        quality_at(transmitters_of(run), Paths(run.scenario), deadline)


def _cell_paths(scenario: Scenario, senders: Transmitters) -> Paths:
    return Paths(scenario, _grid(scenario, len(senders.rows))[1], _NEAREST_KM)


def _grid(scenario: Scenario, senders: int) -> tuple[Raster, Floats]:
    """Square cells over the terrain, so that a site that moves leaves the others' losses valid."""
    if scenario.terrain and not radio.is_flat(scenario):
        west, south, east, north = scenario.terrain.heights.bounds
    else:
        west, south, east, north = padded_bounds(corners_of(scenario), 0.1, 1.0)
    cells = _CELLS if senders * _CELLS <= _MOST_LINKS else max(_MOST_LINKS // senders, 400)
    aspect = (east - west) * math.cos(math.radians((south + north) / 2)) / (north - south)
    columns = min(max(round(math.sqrt(cells * aspect)), 2), cells // 2)
    rows = cells // columns
    across, down = (east - west) / columns, (north - south) / rows
    grid = Raster(np.empty((rows, columns)), west + across / 2, north - down / 2, across, down)
    places = np.meshgrid(
        grid.west + across * np.arange(columns), grid.north - down * np.arange(rows)
    )
    return grid, np.stack(places, axis=-1).reshape(-1, 2)


def covered_on_terrain(run: Run, deadline: Deadline | None = None) -> Bools:
    """Return the clients that a flat-ground plan's sites reach over the terrain, at its powers."""
    scenario = on_terrain(run.scenario)
    senders = transmitters_of(run, scenario)
    reach, paths = scenario.sites.numbers("max_radius") * (1 + TIE), Paths(scenario)
    covered = np.zeros(len(paths), dtype=bool)
    for ends, signal in senders.signals_above(paths, 0.0, deadline):
        row = int(senders.rows[signal.sender])
        is_near = paths.among(ends).lengths(row) <= reach[row]
        covered[ends[is_near & (signal.spare >= -ROUNDING_DB)]] = True
    return covered


def on_terrain(scenario: Scenario) -> Scenario:
    """Return the scenario with the terrain model for every site."""
    for row, extra in scenario.sites.extras.items():
        if "model" in (extra.get("radio") or {}):
            scenario = radio.with_settings(scenario, {"model": None}, scenario.sites.ids[row])
    return radio.with_settings(scenario, {"model": "terrain"})
