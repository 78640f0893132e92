"""One region's subproblem: some sites, and the clients they reach, each of whom pays only once."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.tolerance import CHECK
from facviz.problems.disk.bounds import region_loops as loops
from facviz.problems.disk.bounds.mip import add_nested_disks
from facviz.problems.disk.bounds.params import RegionParams
from facviz.problems.disk.bounds.region_loops import Links
from facviz.solvers.by_client import chosen_lists
from facviz.solvers.covering import add_cover_rows
from facviz.solvers.highs import sparse
from facviz.solvers.jit import compiled
from facviz.solvers.mip import Program
from facviz.solvers.subgradient import VOLUME, Ascent, Evaluation

_Loop = TypeVar("_Loop", bound=Callable[..., Any])

# The search has found a plan already, and the models are too small to repay strong branching.
_PROOF_ONLY: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
}


class Region:
    """Its `links` number the `sites` and `clients` by their places here, and so do its arrays.

    It remembers its recent best `plans`, since one of them is usually best again.
    """

    def __init__(self, links: Links, sites: Ints, clients: Ints, params: RegionParams) -> None:
        self.links, self.sites, self.clients, self.params = links, sites, clients, params
        self.plans = np.zeros((1, len(sites)), np.int64)
        self._random = np.random.default_rng(0)

    def part(self, sites: Ints) -> Self:
        start, own = chosen_lists(self.links.start, sites)
        clients, client = np.unique(self.links.client[own], return_inverse=True)
        links = Links(start, client.astype(np.int32), self.links.price[own])
        return type(self)(links, sites, clients.astype(np.int64), self.params)

    @cached_property
    def site(self) -> Ints:
        """The site of each link."""
        return np.repeat(np.arange(len(self.sites)), np.diff(self.links.start))

    @cached_property
    def rank(self) -> Ints:
        """The size of each link's disk."""
        return np.asarray(np.arange(len(self.site)) + 1 - self.links.start[self.site])

    def holders(self, plan: Ints) -> Ints:
        """Return how many disks hold each client."""
        inside = self.links.client[self.rank <= plan[self.site]]
        return np.bincount(inside, minlength=len(self.clients))

    def shares_of(self, plans: Ints) -> Floats:
        """Return the share of the plans that buy each link."""
        start, count = self.links.start[:-1], len(self.site) + 1
        begun = np.bincount(start, minlength=count) * len(plans)
        ended = np.bincount((start + plans).ravel(), minlength=count)
        return np.asarray((begun - ended).cumsum()[:-1] / len(plans))

    def remember(self, plan: Ints) -> None:
        self.plans = np.vstack([plan, self.plans[: self.params.remembered_plans - 1]])

    def relaxed(self, offers: Floats) -> tuple[float, Ints, Floats]:
        """Return the value if every disk were paid in full, with its plan and holders."""
        plan, held = np.empty(len(self.sites), np.int64), np.zeros(len(self.clients))
        return self._loop(loops.choose_alone)(self.links, offers, plan, held), plan, held

    def estimate(self, offers: Floats, tries: int) -> tuple[float, Floats]:
        """Search for a good plan, which then leads the `plans`. Return its value and its clients.

        The value is no bound, as there may be a better plan.
        """
        cheapest_of, held = self._loop(loops.cheapest_of), np.zeros(len(self.clients))
        best, known = cheapest_of(self.links, offers, self.plans, held)
        plan = self.plans[best].copy()
        draws = self._random.random((tries, loops.DRAWS_A_TRY + len(self.sites)))
        if self._loop(loops.search)(self.links, offers, plan, draws) < known - CHECK * abs(known):
            self.remember(plan)
            held[:] = 0
            return cheapest_of(self.links, offers, self.plans[:1], held)[1], held
        self.plans[: best + 1] = np.roll(self.plans[: best + 1], 1, axis=0)
        return known, held

    def prove(self, offers: Floats, start: Floats, deadline: Deadline) -> float:
        """Return a lower bound on the value, which is the least value if there is time.

        `start` is a guess of the LP's duals.
        """
        total = float(offers.sum())
        known = total + self.estimate(offers, self.params.tries_before_proof)[0]
        duals = self._ascend(offers, np.minimum(start, offers), known, deadline)
        if duals.value >= known or deadline.spent:
            return min(duals.value, known) - total
        levels = self._levels(offers, duals.multipliers, known * (1 + CHECK) - duals.value)
        program = Program(known, **_PROOF_ONLY)
        disks = add_nested_disks(program, self.site[levels], self.links.price[levels])
        program.make_integer(disks[self._is_decisive(levels)])
        count, rows, columns, penalties = self._merged_clients(levels, offers)
        add_cover_rows(program, count, rows, disks[columns], program.add_variables(penalties))
        search = program.branch_and_bound(deadline.silent(), cutoff=True)
        if search.values is not None:
            plan, chosen = np.zeros_like(self.plans[0]), levels[search.chosen(disks)]
            np.maximum.at(plan, self.site[chosen], self.rank[chosen])
            self.remember(plan)
        return min(max(search.bound, duals.value), known) - total

    def _ascend(
        self, offers: Floats, start: Floats, known: float, deadline: Deadline
    ) -> Evaluation:
        """Approach the LP of the subproblem, in which a client's offer is its penalty."""

        def evaluate(duals: Floats) -> Evaluation:
            value, _, held = self.relaxed(duals)
            return Evaluation(duals, value + float(duals.sum()), 1 - held, np.empty(0))

        params = replace(VOLUME, most_steps=self.params.steps_before_proof)
        return Ascent(evaluate, evaluate(start), params, offers, offers).run(
            known, deadline.silent()
        )

    def _levels(self, offers: Floats, duals: Floats, gap: float) -> Ints:
        """Return the links whose disks a best plan can use.

        A smaller disk dominates one whose further clients offer less than its further price. And
        buying a disk lifts the Lagrangian by its reduced cost, less the least of its site.
        """
        links, is_level = self.links, np.empty(len(self.site), bool)
        self._loop(loops.mark_undominated)(links, offers, is_level)
        paid = np.append(0.0, duals[links.client].cumsum())
        reduced = links.price - (paid[1:] - paid[links.start[self.site]])
        least = np.zeros(len(self.sites))
        np.minimum.at(least, self.site, reduced)
        return np.flatnonzero(is_level & (reduced - least[self.site] <= gap))

    def _is_decisive(self, levels: Ints) -> Bools:
        """Return each site's smallest disk, and each that is a whole `price_step` above it.

        Only these are integer. That is a relaxation which loses next to nothing, and is several
        times as quick.
        """
        sites = self.site[levels]
        prices = np.maximum(self.links.price[levels], np.finfo(float).tiny)
        first = sites.searchsorted(sites)
        steps = (np.log(prices) - np.log(prices[first])) // np.log(self.params.price_step)
        return np.asarray((np.diff(steps, prepend=0) > 0) | (first == np.arange(len(levels))))

    def _merged_clients(self, levels: Ints, offers: Floats) -> tuple[int, Ints, Ints, Floats]:
        """Make one row of all the clients that the same disks hold, with the sum of their offers.

        Return the number of rows, the entries' rows and places in `levels`, and those sums.
        """
        links = np.flatnonzero(offers[self.links.client] > 0)
        smallest = levels.searchsorted(links)
        is_held = np.append(self.site[levels], -1)[smallest] == self.site[links]
        entries = self.links.client[links[is_held]], smallest[is_held], 1.0
        held_by = sparse((len(offers), len(levels)), entries).tocsr()
        kinds: dict[bytes, int] = {}
        lists = np.split(held_by.indices, held_by.indptr[1:-1])
        kind = np.array([kinds.setdefault(own.tobytes(), len(kinds)) for own in lists])
        rows, columns = held_by[np.unique(kind, return_index=True)[1]].nonzero()
        sums = np.bincount(kind, offers).astype(float)
        return len(kinds), rows.astype(np.int64), columns.astype(np.int64), sums

    def _loop(self, function: _Loop) -> _Loop:
        return compiled(function, when=self.params.is_compiled)
