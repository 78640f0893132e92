"""The Lagrangian bound: drop "serve each client once", and let it pay λⱼ to whoever serves it.

What is left is a continuous knapsack for each site, at each of its radii where those cost, and a
choice of sites. That is as strong as the LP, and stronger where a radius costs.

G. Cornuéjols, R. Sridharan and J. M. Thizy, "A comparison of heuristics and relaxations for the
capacitated plant location problem", European Journal of Operational Research 50(3), 1991.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.outcome import Bound, BoundKind
from facviz.model.tolerance import difference
from facviz.problems.limits.instance import LimitedProblem
from facviz.solvers.jit import compiled
from facviz.solvers.selection import best_selection
from facviz.solvers.subgradient import VOLUME, Ascent, Evaluation

SMALL = 2_500
"""Up to this many pairs HiGHS settles a problem sooner than a loop is compiled."""


@dataclass(frozen=True, eq=False)
class Relaxation(Evaluation):
    """`prices` are the budget's and the allowance's. `toll` is each site's price of capacity."""

    prices: Floats
    profit: Floats
    toll: Floats


class Lagrangian:
    def __init__(self, problem: LimitedProblem) -> None:
        self.problem = problem
        self._first, clients, costs = problem.by_site
        sizes = np.array(problem.demand), np.array(problem.capacity)
        pack = compiled(_pack, when=problem.size > SMALL)
        self._pack = partial(pack, self._first, clients, costs, *sizes, problem.terms.pays_radius)

    def at(self, multipliers: Floats) -> Relaxation:
        terms, optional = self.problem.terms, self.problem.optional
        unserved, demand_price = np.zeros(len(multipliers)), 0.0
        if terms.cover < 1:
            saved = multipliers - terms.penalty
            unserved, demand_price, _ = best_selection(
                saved, 0, len(saved), terms.demand, terms.allowance
            )
        # A multiplier above this would only be paid back for leaving the client unserved.
        paid = np.minimum(multipliers, terms.penalty + demand_price * terms.demand)
        served, ends = np.zeros(len(paid)), self._first[1:].copy()
        everywhere = np.full(len(ends), -1.0)
        gains, toll = self._pack(paid, ends, everywhere, served)
        profit, openings = gains - terms.fixed, terms.required.astype(float)
        choice = profit[optional], *terms.site_range, terms.prices[optional], terms.budget_left
        openings[optional], budget_price, most = best_selection(*choice)
        self._pack(paid, ends, openings, served)
        opening = float(terms.fixed[optional] @ openings[optional])
        deducted = most + opening + float(gains[terms.required].sum())
        deducted += demand_price * terms.allowance if demand_price else 0.0
        total = float(paid.sum() + terms.fixed[terms.required].sum()) + opening
        value = difference(total, deducted) if total > deducted else total - deducted
        prices = np.array([budget_price, demand_price])
        profit = profit - budget_price * terms.prices
        return Relaxation(paid, value, 1 - served - unserved, openings, prices, profit, toll)

    def bound(self, multipliers: Floats, kind: BoundKind, openings: Floats | None) -> Bound:
        relaxed = self.at(multipliers)
        certificate = {"multipliers": relaxed.multipliers, "prices": relaxed.prices}
        return Bound(max(relaxed.value, 0.0), kind, None, openings, certificate=certificate)

    def ascend(
        self, upper_bound: float, deadline: Deadline, is_enough: Callable[[float], bool]
    ) -> Bound:
        """The first multipliers are the `upper_bound`, shared by demand."""
        terms = self.problem.terms
        highest = terms.penalty if terms.cover == 1 else np.full(len(terms.demand), np.inf)
        scale = terms.demand + 0.1 * (terms.demand.mean() or 1.0)
        first = self.at(np.minimum(upper_bound * scale / scale.sum(), highest))
        if np.isfinite(highest).all():  # the penalties are best where every site fills up
            first = max(first, self.at(np.array(highest)), key=lambda each: each.value)
        ascent = Ascent(self.at, first, VOLUME, highest, scale)
        best = ascent.run(upper_bound, deadline, is_enough)
        return self.bound(best.multipliers, "dual", ascent.openings)

    def reduced_costs(self, multipliers: Floats, *, whole: bool) -> tuple[float, Floats]:
        """Return the bound and, by pair, the least that a link adds to it.

        With `whole`, the link carries all of its client's demand.
        """
        problem, terms, relaxed = self.problem, self.problem.terms, self.at(multipliers)
        ranked, most = np.sort(relaxed.profit[problem.optional])[::-1], terms.site_range[1]
        displaced = max(ranked[most - 1], 0.0) if 0 < most <= len(ranked) else 0.0
        if 0 < (fewest := terms.site_range[0]) <= len(ranked):
            displaced = min(displaced, ranked[fewest - 1])
        opening = np.where(terms.required, 0.0, np.maximum(displaced - relaxed.profit, 0.0))
        added = np.where(problem.links, opening[problem.pairs.site], np.inf)
        if whole and not terms.pays_radius:
            tolls = problem.by_pair(terms.demand) * relaxed.toll[problem.pairs.site]
            charged = problem.pairs.cost + tolls
            added += np.maximum(charged - problem.by_pair(relaxed.multipliers), 0.0)
        return relaxed.value, added

    def worth_keeping(self, multipliers: Floats, upper_bound: float) -> Bools:
        """Return the links that a plan cheaper than `upper_bound` could use."""
        terms, pairs = self.problem.terms, self.problem.pairs
        value, added = self.reduced_costs(multipliers, whole=not terms.split)
        kept: Bools = added <= upper_bound - value + 1e-9 * (upper_bound + multipliers.sum())
        if terms.pays_radius or not terms.split:
            kept &= pairs.cost + terms.fixed[pairs.site] <= upper_bound * (1 + 1e-9)
        return kept


def _pack(
    first: Ints,
    clients: Ints,
    costs: Floats,
    demand: Floats,
    capacity: Floats,
    pays_radius: bool,
    multipliers: Floats,
    ends: Ints,
    openings: Floats,
    served: Floats,
) -> tuple[Floats, Floats]:
    """Solve the knapsack of each site whose opening is not 0, on its links up to `ends`.

    Return the gains and the tolls, and move `ends` to the best radius. A site with a positive
    opening adds what it takes to `served`.
    """
    gains, tolls, held = np.zeros(len(ends)), np.zeros(len(ends)), np.zeros(len(demand))
    for site in range(len(ends)):
        if openings[site] == 0:
            continue
        heap = [(np.inf, -1)]
        value, residual, end = 0.0, capacity[site], first[site]
        for link in range(first[site], ends[site]):
            client = clients[link]
            offer = multipliers[client] - (0.0 if pays_radius else costs[link])
            if offer <= 0 or (
                residual <= 0 and demand[client] > 0 and offer <= heap[0][0] * demand[client]
            ):
                continue
            value += offer
            if demand[client] > 0:
                heapq.heappush(heap, (offer / demand[client], client))
                held[client], residual = demand[client], residual - demand[client]
            elif openings[site] > 0:
                served[client] += openings[site]
            while residual < 0 and len(heap) > 1:
                rate, last = heap[0]
                out = min(held[last], -residual)
                value, residual, tolls[site] = value - rate * out, residual + out, rate
                held[last] -= out
                if held[last] <= 0:
                    heapq.heappop(heap)
            if not pays_radius:
                gains[site], end = value, link + 1
            elif value - costs[link] > gains[site]:
                gains[site], end = value - costs[link], link + 1
        ends[site] = end
        if residual <= 0 and len(heap) > 1:
            tolls[site] = heap[0][0]
        for _, client in heap:
            if client >= 0 and openings[site] > 0:
                served[client] += openings[site] * held[client] / demand[client]
    return gains, tolls
