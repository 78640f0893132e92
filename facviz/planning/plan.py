"""A run as a planner reads it."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from facviz import radio
from facviz.engine.result import Run
from facviz.engine.solving import run_algorithm
from facviz.model.arrays import Bools, Floats
from facviz.model.deadline import Deadline, Progress
from facviz.model.options import Role
from facviz.model.outcome import Solution
from facviz.model.scenario import Scenario
from facviz.model.units import WATTS
from facviz.model.wording import number
from facviz.planning.area_target import is_area_target, meet_area_target
from facviz.planning.backhaul import without_chain
from facviz.planning.coverage import Coverage, coverage_of
from facviz.planning.goals import Goal, words_for
from facviz.planning.signal import has_footprints, prepare_signal_map
from facviz.problems.catalog import GIVEN
from facviz.problems.common.money import in_money

_WATTS = ((1e3, "kW"), (1.0, "W"), (1e-3, "mW"), (1e-6, "µW"))


@dataclass(frozen=True)
class SiteInUse:
    """`dbm` and `watts` are the transmit power, where there is a radio model."""

    row: int
    id: str
    clients: int
    demand: float
    radius: float | None
    dbm: float | None
    watts: float | None
    copies: int = 1
    capacity: float | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """`token` tells this plan from any other, for caches.

    `posed` is the scenario as it was asked, where an area target has added points to the run's.
    """

    run: Run
    goal: Goal
    coverage: Coverage | None
    posed: Scenario | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(8))

    @classmethod
    def of(cls, run: Run, posed: Scenario | None = None) -> Self:
        return cls(run, words_for(run.entry), coverage_of(run), posed)

    @classmethod
    def mapped(cls, run: Run, deadline: Deadline, posed: Scenario | None = None) -> Self:
        """As `of`, but the `deadline` hears of the losses for its map, and all are then ready."""
        if has_footprints(run):
            prepare_signal_map(run, deadline)
        return cls.of(run, posed)

    @property
    def scenario(self) -> Scenario:
        return self.run.scenario

    @property
    def is_given(self) -> bool:
        """Whether the user made it, and facviz only scored it."""
        return self.run.entry.method == GIVEN

    @cached_property
    def in_watts(self) -> bool:
        return self.goal.takes_radio(self.run.instance.settings) and radio.is_on(self.scenario)

    @cached_property
    def money(self) -> dict[str, Floats]:
        """`Run.site_money`, in the order of `sites`."""
        places = np.searchsorted(self.run.outcome.solution.open, [site.row for site in self.sites])
        return {name: column[places] for name, column in self.run.site_money.items()}

    @cached_property
    def in_money(self) -> bool:
        """Whether what is paid is money alone, and no travel."""
        return self.goal.covers and bool(self.run.site_money)

    @property
    def has_price_settings(self) -> bool:
        return in_money(self.run.instance.settings)

    @property
    def maximises_coverage(self) -> bool:
        return self.run.entry.problem.maximises_coverage

    @property
    def cost_in_watts(self) -> bool:
        return self.in_watts and self.goal.chooses_radii and not self.in_money

    @property
    def has_capacities(self) -> bool:
        return "site_loads" in self.run.details

    @cached_property
    def per_link(self) -> bool:
        """Whether each link has its own loss. A site's radius is then its farthest client's."""
        return self.in_watts and self.run.instance.scenario.unit == WATTS

    @cached_property
    def stranded(self) -> list[int] | None:
        """The sites with no chain to fibre, where some site has fibre and the plan ignores that."""
        return without_chain(self.run)

    @cached_property
    def connections(self) -> int:
        """How many sites a covered client has within reach, at the least."""
        return (self.goal.covers and self.run.setting(Role.REDUNDANCY)) or 1

    @cached_property
    def served(self) -> Bools:
        return np.asarray(self.run.outcome.solution.assignment >= 0)

    @cached_property
    def weights(self) -> Floats:
        """Each client's share of all the demand given. With no demand, all count the same."""
        demand, total = self.scenario.clients.demand, self.run.demand_total
        return demand / total if total else np.full(len(demand), 1 / self.client_count)

    @property
    def client_count(self) -> int:
        """All the clients that the user gave, with those left out as out of reach."""
        clients = self.scenario.clients
        return len(clients) + (clients.left_out.points if clients.left_out else 0)

    @property
    def share_served(self) -> float:
        if total := self.run.demand_total:
            return self.run.demand_covered / total
        return int(self.served.sum()) / self.client_count

    @cached_property
    def trips(self) -> Floats:
        """Each client's distance to its site, or 0 if it has none."""
        sites = self.run.outcome.solution.assignment
        apart = self.scenario.distances.between(np.maximum(sites, 0), np.arange(len(sites)))
        return np.where(self.served, apart, 0.0)

    @cached_property
    def sites(self) -> list[SiteInUse]:
        """The sites that are on, with the busiest first."""
        scenario, solution = self.scenario, self.run.outcome.solution
        at, size = solution.assignment[self.served], len(scenario.sites)
        amounts = scenario.clients.demand[self.served]
        if self.run.splits_demand:
            _, at, amounts = solution.amounts(scenario.clients.demand)
        clients, demand = (
            np.bincount(at, minlength=size).tolist(),
            np.bincount(at, amounts, size).tolist(),
        )
        loads = self.run.details.get("site_loads", {})
        sent = self.run.details.get("transmit", {})
        sites, copies = [], self.run.copies
        for place, row in enumerate(solution.open.tolist()):
            name = scenario.sites.ids[row]
            radius = None if solution.radii is None else float(solution.radii[place])
            if radius is not None and self.per_link:
                radius = float(self.trips[solution.assignment == row].max(initial=0))
            dbm, watts = (sent.get(name, {}).get(unit) for unit in ("dbm", "watts"))
            sites.append(
                SiteInUse(
                    row,
                    name,
                    clients[row],
                    demand[row],
                    radius,
                    dbm,
                    watts,
                    copies.get(name, 1),
                    loads.get(name, {}).get("capacity"),
                )
            )
        return sorted(sites, key=lambda site: -site.demand)

    def distance_text(self, distance: float) -> str:
        return f"{number(distance, 3)} {distance_unit(self.scenario)}".rstrip()

    def cost_text(self, cost: float) -> str:
        if self.cost_in_watts:
            return watts_text(cost)
        return self.distance_text(cost) if self.goal.cost_is_distance else number(cost)


def watts_text(watts: float) -> str:
    size, unit = next((step for step in _WATTS if abs(watts) >= step[0]), _WATTS[1])
    return f"{number(watts / size)} {unit}"


def make_plan(
    scenario: Scenario, goal: Goal, deadline: Deadline, start: Solution | None = None
) -> Plan:
    """A goal's methods prove their own bounds, so no LP has to follow.

    `start` is an earlier plan on the same sites, from which a search may go on.
    """

    def tell(progress: Progress) -> None:
        message = progress.message if progress.preparing else "Searching for the best plan"
        if deadline.on_progress:
            deadline.on_progress(replace(progress, message=message))

    in_plain_words = replace(deadline, on_progress=tell)

    def solve(points: Scenario, part: Deadline) -> Run:
        return run_algorithm(points, goal.method(scenario), {}, part, start)

    if goal.share and is_area_target(scenario, goal.share):
        run, posed = meet_area_target(scenario, goal.share, solve, in_plain_words), scenario
    else:
        run, posed = solve(scenario, in_plain_words), None
    return Plan.mapped(run, deadline.unstoppable(), posed)


def distance_unit(scenario: Scenario) -> str:
    return scenario.distance_unit
