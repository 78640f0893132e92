"""A radio plan's SINR, rates and loads. They are reported about a plan, and are in no proof."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from facviz import radio
from facviz.engine.result import Run
from facviz.engine.transmitters import SendingSector, Transmitters, transmitters_of, uses_radio
from facviz.model.arrays import Bools, Floats
from facviz.model.deadline import Deadline
from facviz.model.notices import Notice
from facviz.model.scenario import Scenario
from facviz.model.wording import listing
from facviz.radio.interference import Quality, noise_milliwatts, quality
from facviz.radio.paths import Paths
from facviz.radio.presets import LORAWAN

MOST_TRACED = 2_000_000
FAINT_DB = 30.0
"""Among more profiles than that, a signal so far below the noise does not interfere."""

_ASKING = {"power_dbm", *(each.name for each in radio.SETTINGS if each.group == "traffic")}


@dataclass(frozen=True, eq=False)
class Interference:
    """`clients.sector` is a place in `sectors`, and so are the arrays' indices.

    A sector carries the `demand` that the plan covers and that has it as the strongest.
    `utilisation` is NaN without a figure for the traffic. The shares are of all the demand.
    """

    sectors: list[SendingSector]
    clients: Quality
    demand: Floats
    utilisation: Floats
    share_above_sinr: float
    share_above_rate: float

    @property
    def overloaded(self) -> Bools:
        return np.asarray(self.utilisation > 1)


def why_no_interference(scenario: Scenario) -> Notice | None:
    sectors = [sector for link in set(radio.links_of(scenario)) for sector in link.sectors]
    if any(sector.settings["preset"] in LORAWAN for sector in sectors):
        template = (
            "SINR, rates and loads are not worked out for LoRaWAN, whose devices send seldom and "
            "are heard below the noise."
        )
        return Notice("no-interference-for-lorawan", template)
    if not all(sector.settings["bandwidth_mhz"] for sector in sectors):
        template = "For SINR, rates and loads, choose a technology or set [radio.bandwidth_mhz]."
        return Notice("no-bandwidth", template)
    return None


def has_interference(run: Run) -> bool:
    return uses_radio(run) and why_no_interference(run.scenario) is None


def shows_interference(run: Run) -> bool:
    """Maps and reports have it once the scenario describes a real network."""
    if not has_interference(run):
        return False
    return any(
        link.has_antennas or _ASKING & link.given.keys() for link in radio.links_of(run.scenario)
    )


def skips_faint_links(senders: Transmitters, paths: Paths) -> bool:
    """Whether there are too many profiles to trace them all."""
    return sum(link.on_terrain for link in senders.links) * len(paths) > MOST_TRACED


def quality_at(senders: Transmitters, paths: Paths, deadline: Deadline | None = None) -> Quality:
    if not skips_faint_links(senders, paths):
        return _in_full(senders, paths, deadline)
    sectors = [sector for link in set(senders.links) for sector in link.sectors]
    thresholds = np.array([sector.threshold_dbm for sector in sectors])
    noise = 10 * np.log10([noise_milliwatts(sector) for sector in sectors])
    floor = float(np.where(np.isnan(noise), thresholds, noise).min()) - FAINT_DB
    is_heard = np.zeros(len(paths), dtype=bool)

    def levels() -> Iterator[tuple[radio.Link, Floats]]:
        spare_db = floor - thresholds.max()
        for ends, signal in senders.signals_above(paths, spare_db, deadline, strongest=True):
            level = np.full(len(paths), -np.inf)
            level[ends] = signal.level
            is_heard[ends[signal.level >= floor]] = True
            yield signal.sector, level

    found = quality(levels(), len(paths))
    if len(unheard := np.flatnonzero(~is_heard)):  # their strongest sector may have been skipped
        theirs = _in_full(senders, paths.among(unheard), deadline)
        for column, own in zip(found, theirs, strict=True):
            column[unheard] = own
    return found


def _in_full(senders: Transmitters, paths: Paths, deadline: Deadline | None) -> Quality:
    signals = senders.signals(paths, deadline)
    return quality(((each.sector, each.level) for each in signals), len(paths))


@lru_cache(maxsize=4)
def interference_of(run: Run) -> Interference:
    scenario, senders = run.scenario, transmitters_of(run)
    sectors, found = senders.sectors(scenario), quality_at(senders, Paths(scenario))
    demand, targets = scenario.clients.demand, radio.link_of(scenario).settings
    carried = (run.outcome.solution.assignment >= 0) & (found.sector >= 0)
    timed = carried & (found.mbps > 0)
    kbps = np.array([each.link.settings["traffic_kbps"] for each in sectors], dtype=float)
    seconds = np.bincount(found.sector[timed], demand[timed] / found.mbps[timed], len(sectors))
    total = run.demand_total or 1.0
    return Interference(
        sectors,
        found,
        np.bincount(found.sector[carried], demand[carried], len(sectors)).astype(float),
        seconds * kbps / 1000,
        float(demand @ (found.sinr_db >= targets["target_sinr_db"])) / total,
        float(demand @ (found.mbps >= targets["target_mbps"])) / total,
    )


def traffic_notices(run: Run, deadline: Deadline) -> list[Notice]:
    """Name the overloaded sectors, or say why the settings for interference had no effect."""
    given = {name for link in set(radio.links_of(run.scenario)) for name in link.given}
    if given.isdisjoint(_ASKING - {"power_dbm"}):
        return []
    if reason := why_no_interference(run.scenario):
        return [reason]
    if "traffic_kbps" not in given:
        return []
    quality_at(transmitters_of(run), Paths(run.scenario), deadline)  # traces with progress
    found = interference_of(run)
    names = [found.sectors[number].name for number in np.flatnonzero(found.overloaded)]
    template = (
        "The traffic overloads {sectors:count sector} ({names}). The plan and its proof do not "
        "count traffic."
    )
    return [Notice("overloaded", template, sectors=len(names), names=listing(names))] * bool(names)
