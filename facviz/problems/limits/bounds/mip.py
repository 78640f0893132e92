"""The strong formulation on a set of links: xᵢⱼ serves j from i, yᵢ opens i, uⱼ leaves j unserved.

    Σᵢ xᵢⱼ + uⱼ = 1      xᵢⱼ ≤ yᵢ      Σⱼ demandⱼ xᵢⱼ ≤ capacityᵢ yᵢ

Where a radius costs, xᵢⱼ ≤ zᵢⱼ, which says that i reaches j. A site's z fall with distance, and
each costs the step from the one before.
"""

import math

import numpy as np

from facviz.model.arrays import Bools, Floats
from facviz.model.deadline import Deadline
from facviz.model.outcome import Solution
from facviz.model.tolerance import TIE
from facviz.problems.limits.instance import Allocation, LimitedProblem
from facviz.solvers.mip import MipResult, Program

_HUGE = 500.0  # times the cost to beat
_LEAST_UNIT = 1e-6
_MOST_CUTS = 20


class LimitedModel:
    """With `divisible`, clients may be split even where the terms keep them whole."""

    def __init__(
        self,
        problem: LimitedProblem,
        links: Bools,
        upper_bound: float,
        *,
        integer: bool = True,
        divisible: bool = False,
    ) -> None:
        terms, demand = problem.terms, problem.demand
        places = np.flatnonzero(links)
        self._places = places[np.lexsort((problem.pairs.cost[places], problem.pairs.site[places]))]
        self.problem, (self.clients, self.sites) = problem, problem.ends(self._places)
        clients, sites, size = self.clients, self.sites, len(terms.fixed)
        costs = problem.pairs.cost[self._places]
        sunk = float(terms.fixed[terms.required].sum())
        self.program = program = Program(max(upper_bound, sunk), offset=sunk)
        may_open = np.isin(np.arange(size), problem.optional) | terms.required
        opening = np.where(terms.required, 0.0, terms.fixed)
        self.y = y = program.add_variables(opening, terms.required, may_open, integer=integer)
        self.x = x = program.add_variables(0 * costs if terms.pays_radius else costs)
        # A sliver of a huge client can be worth leaving out, and the program caps huge costs. So
        # its u is counted in a smaller unit, whose penalty is below the cap.
        self.u_unit = np.ones(len(demand))
        if terms.split:
            huge = np.isfinite(terms.penalty) & (terms.penalty > _HUGE * program.stake)
            self.u_unit[huge] = np.maximum(_HUGE * program.stake / terms.penalty[huge], _LEAST_UNIT)
        self.u = u = program.add_variables(terms.penalty * self.u_unit, upper=1 / self.u_unit)
        self.keeps_whole = integer and terms.has_capacities and not (divisible or terms.split)
        if integer and terms.has_capacities and not divisible:
            program.make_integer(x[(demand[clients] == 0) | (not terms.split)])
        unserved = np.arange(len(u)), u, self.u_unit
        program.constrain(len(u), (clients, x, 1.0), unserved, lower=1.0, upper=1.0)
        self.z = above = y[sites]
        if terms.pays_radius:
            is_first = np.diff(sites, prepend=-1) != 0
            steps = np.where(is_first, costs, np.diff(costs, prepend=0.0))
            self.z = program.add_variables(steps, integer=integer)
            program.at_most(self.z, np.where(is_first, above, self.z - 1))
        program.at_most(x, self.z)
        could_fill = np.bincount(sites, demand[clients], size) > terms.capacity
        if could_fill.any():
            row, bound = could_fill.cumsum() - 1, could_fill[sites]
            unit = np.where(terms.capacity > 0, terms.capacity, demand.max())
            loads = row[sites[bound]], x[bound], demand[clients[bound]] / unit[sites[bound]]
            rooms = row[could_fill], y[could_fill], -1.0 * (terms.capacity[could_fill] > 0)
            program.constrain(int(could_fill.sum()), loads, rooms, upper=0.0)
        if terms.least_served > 0 and integer:  # implied, but the solver makes good cuts of it
            shares = np.minimum(terms.capacity / terms.least_served, 1.0)
            program.constrain(1, (0, y, shares), lower=1 - 1e-9)
        fewest, most = terms.site_range
        program.constrain(1, (0, y[~terms.required], 1.0), lower=fewest, upper=most)
        if 0 < terms.budget_left < math.inf:
            prices = terms.prices[problem.optional] / terms.budget_left
            program.constrain(1, (0, y[problem.optional], prices), upper=1.0)
        if terms.cover < 1 and demand.any():
            total = demand.sum()
            program.constrain(
                1, (0, u, self.u_unit * demand / total), upper=terms.allowance / total
            )

    def solve_lp(self, deadline: Deadline) -> tuple[float, Floats, Floats] | None:
        """Return the optimum, the clients' duals and the openings."""
        result = self.program.solve_lp(deadline)
        if result.status != "optimal" or result.duals is None or result.values is None:
            return None
        return result.objective, np.maximum(result.duals[: len(self.u)], 0.0), result.values[self.y]

    def branch_and_bound(
        self, known: Solution | None, deadline: Deadline, gap: float = 0.0
    ) -> tuple[Allocation | None, MipResult]:
        """Search from the plan `known`, whose links must be in the model."""
        problem = self.problem
        self.program.configure(mip_rel_gap=gap)
        start = None if known is None else self._point(known)
        search = self.program.branch_and_bound(deadline, start)
        for _ in range(_MOST_CUTS):
            if deadline.spent or not self._cut_overload(search):
                break
            search = self.program.branch_and_bound(deadline, start)
        if search.values is None:
            return None, search
        reached = search.chosen(self.z)
        if not problem.terms.has_capacities:
            allowed = np.zeros_like(problem.links)
            allowed[self._places[reached]] = True
            return problem.cheapest_links(allowed), search
        used = self.clients[reached], self.sites[reached], search.values[self.x[reached]]
        return Allocation(*used), search

    def _cut_overload(self, search: MipResult) -> bool:
        """Forbid a set of clients that fits its site only within the solver's tolerance."""
        if search.values is None or not self.keeps_whole:
            return False
        problem = self.problem
        demand = problem.demand[self.clients] * search.chosen(self.x)
        loads = np.bincount(self.sites, demand, len(problem.capacity))
        overloaded = np.flatnonzero(loads > problem.capacity * (1 + 2 * TIE))
        for site in overloaded.tolist():
            together = self.x[(self.sites == site) & (demand > 0)]
            self.program.constrain(1, (0, together, 1.0), upper=len(together) - 1)
        return bool(len(overloaded))

    def _point(self, known: Solution) -> Floats:
        problem, plan = self.problem, self.problem.allocation(known)
        point, fractions = np.zeros(self.program.column_count), np.zeros(len(problem.links))
        fractions[problem.places(plan.clients, plan.sites)] = plan.fractions
        point[self.y[known.open]] = 1.0
        point[self.x] = fractions[self._places]
        served = np.bincount(plan.clients, plan.fractions, len(self.u))
        point[self.u] = np.maximum(1 - served, 0.0) / self.u_unit
        if problem.terms.pays_radius:
            last, used = np.full(len(self.y), -1), np.flatnonzero(point[self.x])
            np.maximum.at(last, self.sites[used], used)
            point[self.z] = np.arange(len(self.z)) <= last[self.sites]
        return point
