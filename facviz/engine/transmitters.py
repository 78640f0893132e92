"""The sites and sectors that send in a radio plan, and the signal of each."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from facviz import radio
from facviz.engine.result import Run
from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.options import Role
from facviz.model.scenario import Scenario
from facviz.model.tolerance import TIE
from facviz.radio.paths import Paths
from facviz.radio.sectors import sector_names

ROUNDING_DB = 1e-6

_TASK = "Mapping the signal"
_SPARE_DB_TRIED = (0.0, -12.0, -25.0, -40.0, -math.inf)


class SendingSector(NamedTuple):
    """`place` is its number among the sectors of the site in `row`, from 0."""

    name: str
    row: int
    place: int
    link: radio.Link


class Signal(NamedTuple):
    """One sector's dBm at each place, and the dB beyond its margin in the weaker direction.

    `sender` is its site's place among the transmitters.
    """

    sender: int
    sector: radio.Link
    level: Floats
    spare: Floats


@dataclass(frozen=True, eq=False)
class Transmitters:
    """The rows of the sites that send, with their links and their power in dBm."""

    rows: Ints
    links: list[radio.Link]
    dbm: Floats

    def signals(self, paths: Paths, deadline: Deadline | None = None) -> Iterator[Signal]:
        """Yield a site's sectors in their order, and the sites in theirs."""
        losses = paths.losses(self.rows, self.links, deadline, _TASK)
        for place, (row, link) in enumerate(zip(self.rows.tolist(), self.links, strict=True)):
            through = paths.through_sectors(row, link, losses[place], deadline)
            for sector, own in zip(link.sectors, through, strict=True):
                yield self.signal(place, sector, own)

    def best_signals(
        self, paths: Paths, deadline: Deadline | None = None, *, strongest: bool = False
    ) -> Iterator[tuple[Ints, int, Signal]]:
        """Yield signals at some places, each with those and the number of its sector.

        They include every link that closes, and each place's link with most to spare and, if asked,
        its `strongest`. Weaker links are traced only to the places that have no better one.
        """
        left, best = np.arange(len(paths)), np.full(len(paths), -np.inf)
        for least in _SPARE_DB_TRIED:
            found = self.signals_above(paths.among(left), least, deadline, strongest=strongest)
            for number, (ends, signal) in enumerate(found if len(left) else ()):
                best[left[ends]] = np.fmax(best[left[ends]], signal.spare)
                yield left[ends], number, signal
            left = left[best[left] < least - ROUNDING_DB]

    def signals_above(
        self,
        paths: Paths,
        spare_db: float,
        deadline: Deadline | None = None,
        *,
        strongest: bool = False,
    ) -> Iterator[tuple[Ints, Signal]]:
        """Yield `signals`, each with its places: where it has `spare_db`, and perhaps some more."""
        beyond = np.full(len(self.rows), -np.inf)
        for place, link in enumerate(self.links):
            for sector in link.sectors:
                edge = self.signal(place, sector, np.array([sector.max_loss_db]))
                spare = edge.level - sector.threshold_dbm if strongest else edge.spare
                beyond[place] = max(beyond[place], spare[0] - spare_db)
        found = paths.within(self.rows, self.links, beyond, deadline, _TASK)
        for place, (ends, through) in enumerate(found):
            for sector, own in zip(self.links[place].sectors, through, strict=True):
                yield ends, self.signal(place, sector, own)

    def signal(self, place: int, sector: radio.Link, losses: Floats) -> Signal:
        dbm = self.dbm[place] + (sector.max_dbm - self.links[place].max_dbm)
        level = dbm + sector.gains_db - losses
        spare = np.minimum(level - sector.threshold_dbm, sector.uplink_loss_db - losses)
        return Signal(place, sector, level, spare)

    def sectors(self, scenario: Scenario) -> list[SendingSector]:
        """They are in the order of the `signals`."""
        found = []
        for row, link in zip(self.rows.tolist(), self.links, strict=True):
            names = sector_names(scenario.sites.ids[row], link)
            for place, sector in enumerate(link.sectors):
                found.append(SendingSector(names[place], row, place, sector))
        return found


def transmitters_of(run: Run, scenario: Scenario | None = None) -> Transmitters:
    """`scenario` gives the same sites other settings. With no power, they send fully."""
    scenario, sent = scenario or run.scenario, run.details.get("transmit", {})
    rows, links, powers = [], [], []
    for row in run.outcome.solution.open.tolist():
        link = radio.link_of(scenario, row)
        dbm = sent.get(scenario.sites.ids[row], {"dbm": link.max_dbm})["dbm"]
        if dbm is not None:
            rows.append(row)
            links.append(link)
            powers.append(dbm)
    return Transmitters(np.array(rows, dtype=np.int64), links, np.array(powers, dtype=float))


def uses_radio(run: Run) -> bool:
    goal = run.entry.problem.goal
    return bool(goal and goal.takes_radio(run.instance.settings)) and radio.is_on(run.scenario)


def reach_of(run: Run, paths: Paths) -> Callable[[int], Bools]:
    """Return a function that marks the places within the greatest radius of a site, by its row."""
    reach = run.scenario.sites.numbers("max_radius")
    if (radius := run.setting(Role.LENGTH)) is not None:
        reach = np.minimum(reach, radius)
    everywhere = np.ones(len(paths), dtype=bool)
    return lambda row: (
        everywhere if np.isinf(reach[row]) else paths.lengths(row) <= reach[row] * (1 + TIE)
    )
