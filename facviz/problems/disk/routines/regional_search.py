"""Search and prove region by region, in stages with larger and larger regions."""

import math
from collections.abc import Callable

import numpy as np

from facviz.model.arrays import Floats
from facviz.model.compiling import clock
from facviz.model.deadline import Deadline
from facviz.model.outcome import Instance
from facviz.problems.disk.bounds.decomposition import Decomposition
from facviz.problems.disk.bounds.params import RegionParams
from facviz.problems.disk.bounds.region import Region
from facviz.problems.disk.bounds.region_loops import Links
from facviz.problems.disk.params import RegionalSearchParams
from facviz.problems.disk.routines.candidates import Disks

_SHORTEST_SECONDS = 1e-3

_Adopt = Callable[[Floats], None]
"""Takes a plan that may leave out a few clients too many, and completes it."""


class RegionalSearch:
    """Relax the `decomposition` first. Then `split` before each `stage`."""

    def __init__(self, instance: Instance, disks: Disks, size: float) -> None:
        """`size` is a rough guess of the optimum."""
        problem, count = disks.problem, int(disks.start[-1])
        clients, sites = disks.all_orders[:count].astype(np.int32), np.arange(len(problem.power))
        links = Links(disks.start, clients, disks.all_prices[:count])
        whole = Region(links, sites, problem.clients, instance.tuning(RegionParams))
        self.decomposition = Decomposition(problem, whole, size)
        self._disks, self.params = disks, instance.tuning(RegionalSearchParams)
        self._random = np.random.default_rng(0)
        self._most_disks = self._proof_seconds = self._other_seconds = 0.0

    def split(self, plan: Floats, deadline: Deadline) -> bool:
        """Form the next stage's regions, and return whether that stage is worth running."""
        decomposition, sizes = self.decomposition, self._disks.sizes(plan)
        before = len(decomposition.regions) or math.inf
        for most_disks in self._sizes_to_try(deadline):
            decomposition.split(most_disks, sizes)
            if len(decomposition.regions) >= self.params.fewest_regions:
                self._most_disks = most_disks
                return len(decomposition.regions) < before
        return False

    def _sizes_to_try(self, deadline: Deadline) -> list[float]:
        """Return sizes for the regions, from the largest that there is time to prove."""
        params, decomposition = self.params, self.decomposition
        if not self._most_disks:
            disks = float(decomposition.shares[decomposition.whole.rank == 1].sum())
            return [max(params.first_disks, disks / params.most_regions)]
        spare = max(deadline.remaining - self._other_seconds, 0.0) * params.proving_share
        times = spare / max(self._proof_seconds, _SHORTEST_SECONDS)
        growth = times ** (1 / params.effort_exponent)
        if growth > params.growth * params.least_growth**2:  # which leaves time for a further stage
            growth = params.growth
        steps = int(math.log(max(growth, 1.0), params.least_growth))
        return [self._most_disks * growth / params.least_growth**step for step in range(steps)]

    def stage(self, cost: float, adopt: _Adopt, deadline: Deadline) -> float:
        """Fit the offers and return their bound. `adopt` is given the plans that they lead to."""
        decomposition, started = self.decomposition, clock()
        effort = max(1.0, self._most_disks / self.params.easy_disks)
        decomposition.ascend(cost, deadline.share(0.3), effort)
        proving = clock()
        bound = decomposition.prove(deadline.share(0.95))
        self._proof_seconds = clock() - proving
        self.sweep(self._joined(), adopt, deadline.share(0.3))
        self._other_seconds = clock() - started - self._proof_seconds
        return bound

    def sweep(self, start: Floats, adopt: _Adopt, deadline: Deadline) -> None:
        """Search one region after another with the rest held still, and do so several times.

        An unserved client costs its limit. Each sweep has a slightly different price of demand,
        as a cheap plan may have one mast more or fewer.
        """
        decomposition, params, plan = self.decomposition, self.params, self._disks.sizes(start)
        holders = decomposition.whole.holders(plan)
        for spread in np.linspace(0.0, params.rate_spread, params.sweeps):
            rate = decomposition.rate * self._random.lognormal(0.0, spread)
            limits = decomposition.limits(rate)
            for region in decomposition.regions:
                if deadline.spent:
                    return
                holders[region.clients] -= region.holders(plan[region.sites])
                region.remember(plan[region.sites])
                region.estimate((limits * (holders == 0))[region.clients], params.tries_a_sweep)
                plan[region.sites] = region.plans[0]
                holders[region.clients] += region.holders(plan[region.sites])
            deadline.report("Searching region by region")
            adopt(self._disks.plan(plan))

    def _joined(self) -> Floats:
        """Return the plan that is made of each region's best."""
        plan = np.zeros(len(self.decomposition.whole.sites), np.int64)
        for region in self.decomposition.regions:
            plan[region.sites] = region.plans[0]
        return self._disks.plan(plan)
