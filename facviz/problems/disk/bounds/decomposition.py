"""Disk cover on sparse links, as nearly separate regions that the clients' offers join.

Relax "client j is covered" with an offer yⱼ, as the Lagrangian does, but let a client pay only
once in each region of sites:

    L(y, λ) = Σⱼ yⱼ − λ × allowance + Σ over regions of the least (price of disks − offers to them)

That is a lower bound for 0 ≤ yⱼ ≤ penaltyⱼ + λ × demandⱼ, where λ is the price of unserved demand.
With a region for each site, its maximum is the LP's. Larger regions lift it, because each must buy
whole disks. Their gains add up, whereas one tree over all of them would multiply their branches.

A local search in each region steers the subgradient ascent. Only what HiGHS then proves counts.
"""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from facviz.model.arrays import Floats, Ints
from facviz.model.deadline import Deadline, usable_cores
from facviz.problems.disk.bounds.duals import demand_rate
from facviz.problems.disk.bounds.lp import Relaxation
from facviz.problems.disk.bounds.partition import partition
from facviz.problems.disk.bounds.region import Region
from facviz.problems.disk.instance import DiskProblem
from facviz.solvers.subgradient import Ascent, Evaluation, SubgradientParams

_Subproblems = Callable[[Floats], tuple[float, Floats]]
"""From the offers to the sum of the regions' values, and how many regions hold each client."""


class Decomposition:
    """`offers` are y and `rate` is λ. The `whole` is one region of all sites and clients.

    Once it is relaxed, `duals` are near the LP's, which buys about `shares` of each link.
    """

    def __init__(self, problem: DiskProblem, whole: Region, size: float) -> None:
        """`size` is a rough guess of the optimum."""
        self.problem, self.whole, self.params = problem, whole, whole.params
        # A client that offered more than a disk for it alone would just buy that disk.
        self._alone = np.full(len(problem.clients), np.inf)
        np.minimum.at(self._alone, whole.links.client, whole.links.price)
        self.rate = size / (float(problem.demand.sum()) or 1.0) if problem.cover < 1 else 0.0
        self.duals = self.offers = np.zeros(len(problem.clients))
        self.shares = np.zeros(len(whole.links.price))
        self.regions: list[Region] = []

    def limits(self, rate: float) -> Floats:
        """Return the most that each client offers, when a unit of unserved demand costs `rate`."""
        penalties = self.problem.penalty + rate * self.problem.demand
        return np.asarray(np.minimum(penalties, self._alone))

    def relax(self, relaxation: Relaxation, cost: float, deadline: Deadline) -> None:
        """Go on from the relaxation's duals, and give it better ones. `cost` is that of a plan."""
        params, value = self.params, -math.inf
        self.rate = demand_rate(self.problem, relaxation.duals) or self.rate
        self.offers = np.minimum(relaxation.duals, self.limits(self.rate))
        plans: deque[Ints] = deque(maxlen=params.averaged_plans)

        def by_sites(offers: Floats) -> tuple[float, Floats]:
            value, plan, held = self.whole.relaxed(offers)
            plans.append(plan)
            return value, held

        for _ in range(params.most_relaxing_runs):
            earlier, value = value, self._ascend(by_sites, cost, params.relaxing, deadline)
            relaxation.offer(self.offers, value)
            if deadline.spent or value - earlier <= params.least_gain * abs(value):
                break
        self.duals, self.shares = self.offers, self.whole.shares_of(np.array(plans))

    def split(self, most_disks: float, plan: Ints) -> None:
        """Form regions in which the LP buys up to `most_disks`, and start each from the `plan`."""
        region = partition(self.whole, self.shares, self.duals, most_disks)
        parts = (self.whole.part(np.flatnonzero(region == each)) for each in np.unique(region))
        self.regions = [part for part in parts if len(part.clients)]
        for part in self.regions:
            part.remember(plan[part.sites])

    def ascend(self, cost: float, deadline: Deadline, effort: float = 1.0) -> None:
        """Fit the offers to the regions. `effort` multiplies the tries of their searches."""
        params = self.params

        def by_regions(offers: Floats, tries: int = params.tries_a_step) -> tuple[float, Floats]:
            value, holders = 0.0, np.zeros(len(offers))
            for region in self.regions:
                own, held = region.estimate(offers[region.clients], round(tries * effort))
                holders[region.clients] += held
                value += own
            return value, holders

        # A value that the search overrated would stay the best, so the ascent starts afresh.
        for left in range(params.runs, 0, -1):
            if not deadline.spent:
                deadline.report(f"Pricing the clients of {len(self.regions)} regions")
                by_regions(self.offers, params.tries_between_runs)
                self._ascend(by_regions, cost, params.ascending, deadline.share(1 / left).silent())

    def prove(self, deadline: Deadline) -> float:
        """Return a lower bound, which is L(y, λ) if there is time."""
        regions = sorted(self.regions, key=lambda region: len(region.links.price))
        threads = min(usable_cores(), self.params.most_threads)

        def prove(place: int) -> float:
            region = regions[place]
            turn = deadline.share(min(1.0, self.params.turns * threads / (len(regions) - place)))
            return region.prove(self.offers[region.clients], self.duals[region.clients], turn)

        values = [self._constant(self.offers, self.rate)]
        with ThreadPoolExecutor(threads) as pool:
            for done, value in enumerate(pool.map(prove, range(len(regions))), 1):
                deadline.report(f"Proving the regions: {done} of {len(regions)}")
                values.append(value)
        return math.fsum(values)

    def _constant(self, offers: Floats, rate: float) -> float:
        # If the demand out of reach is just the allowance, rounding could pay for any rate.
        spared = rate * self.problem.most_unserved if rate else 0.0
        return float(offers.sum() + self.problem.sunk.sum()) - spared

    def _ascend(
        self, solve: _Subproblems, cost: float, steps: SubgradientParams, deadline: Deadline
    ) -> float:
        """Move the offers and the rate, and return their value.

        The multipliers are each offer's share of its limit, and then the rate. So an offer that
        is at its limit follows the rate.
        """
        problem = self.problem

        def evaluate(at: Floats) -> Evaluation:
            limits = self.limits(rate := float(at[-1]))
            value, held = solve(offers := at[:-1] * limits)
            short, by_rate = 1 - held, 0.0
            if problem.cover < 1:
                following = at[:-1] * problem.demand * (limits < self._alone)
                by_rate = float((following * short).sum()) - problem.most_unserved
            slope = np.append(limits * short, by_rate)
            return Evaluation(at, value + self._constant(offers, rate), slope, np.empty(0))

        limits, offers = self.limits(self.rate), self.offers
        inverse = np.divide(1.0, limits, out=np.zeros(len(limits)), where=limits > 0)
        # An offer moves in proportion to its size, and one of 0 as if it were half the mean.
        sizes = np.minimum(offers + (offers.mean() / 2 or math.inf), limits)
        scale = np.append(sizes * inverse * inverse, self.rate / (sizes.sum() or 1.0) * self.rate)
        most = np.append(np.ones(len(limits)), np.inf)
        first = evaluate(np.minimum(np.append(offers * inverse, self.rate), most))
        best = Ascent(evaluate, first, steps, most, scale).run(cost, deadline)
        self.rate = float(best.multipliers[-1])
        self.offers = best.multipliers[:-1] * self.limits(self.rate)
        return best.value
