"""Branch and bound for disk cover, with reduced-cost fixing and lazy client rows.

uᵢₖ is 1 if site i reaches at least its k-th radius, whose price is pᵢₖ.

minimise  Σ (pᵢₖ − pᵢ,ₖ₋₁) × uᵢₖ + Σ penaltyⱼ × wⱼ
with      Σᵢ u at the first radius of i that holds j + wⱼ ≥ 1   for each client j
          uᵢₖ ≤ uᵢ,ₖ₋₁, and the LP's limit on unserved demand
"""

import numpy as np

from facviz.model.arrays import Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.memory import room_for
from facviz.model.tolerance import CHECK
from facviz.problems.disk.bounds.duals import Payers, dual_value, made_feasible
from facviz.problems.disk.bounds.lp import Relaxation
from facviz.problems.disk.bounds.row_generation import cheapest_growth, most_violated
from facviz.solvers.covering import add_cover_rows
from facviz.solvers.mip import Program

MOST_DISKS = room_for(4_000)
"""HiGHS takes a few kilobytes for each, so a larger model would not fit in memory."""


def add_nested_disks(program: Program, sites: Ints, prices: Floats) -> Ints:
    """Add a variable u for each disk, not yet integer. They come in order of site and radius."""
    outer, increments = np.flatnonzero(sites[1:] == sites[:-1]) + 1, prices.copy()
    increments[outer] -= prices[outer - 1]
    disks = program.add_variables(increments)
    program.at_most(disks[outer], disks[outer - 1])
    return disks


class IntegerModel:
    """A binary variable for each disk says that its site reaches at least so far.

    A client's row then has one entry a site. Any plan costs at least the value of the feasible
    `duals` plus the slacks of its disks, so a disk whose slack exceeds the gap is left out.
    `bound` is the most that any solve has proven.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self.problem = problem = relaxation.problem
        self.duals = made_feasible(problem, relaxation.duals)
        self.bound = self._dual_value = dual_value(problem, self.duals)
        self.clients = np.union1d(relaxation.clients, np.flatnonzero(self.duals))
        self.is_too_big = False

    def solve(self, known: Floats, cost: float, deadline: Deadline) -> tuple[Floats | None, bool]:
        """Look for a plan cheaper than the `known` one, which has this `cost`.

        Return it, and whether it misses clients, who have then joined the model for another solve.
        """
        problem = self.problem
        sites, radii = self._promising_disks(cost * (1 + CHECK) - self._dual_value)
        self.is_too_big = len(sites) > MOST_DISKS
        if self.is_too_big:
            return None, False
        program = Program(cost, offset=float(problem.sunk.sum()))
        start = self._build(program, sites, radii, known)
        # A part of the search tree may hold no plan as cheap as the known one, and be infeasible.
        search = program.branch_and_bound(deadline, start, cutoff=True)
        self.bound = max(self.bound, search.bound_for(cost))
        if search.values is None:
            return None, False
        plan, chosen = problem.bare_plan.copy(), search.chosen(np.arange(len(sites)))
        np.maximum.at(plan, sites[chosen], radii[chosen])
        if not search.complete or self.bound >= cost:
            return plan, False
        missed = np.setdiff1d(np.flatnonzero(problem.assign(plan) < 0), self.clients)
        self._take_in(missed, plan)
        return plan, len(missed) > 0

    def _take_in(self, missed: Ints, plan: Floats) -> None:
        problem = self.problem
        if len(missed) > len(self.clients) / 4:
            paid = problem.prices(np.arange(len(plan)), plan)
            site, _, extra = cheapest_growth(problem, paid, missed)
            violated = most_violated(problem, missed, site, extra, len(self.clients))
            stride = -(-4 * len(missed) // (len(self.clients) + 4))
            worst = np.argsort(-extra, kind="stable")[::stride]
            missed = missed[np.union1d(violated, worst)]
        self.clients = np.union1d(self.clients, missed)

    def _promising_disks(self, gap: float) -> tuple[Ints, Floats]:
        """Return their sites and radii, in order of site and then of radius."""
        sites, radii = [self.clients[:0]], [np.empty(0)]
        for block, needed in self.problem.blocks(self.problem.sites, self.clients):
            payers = Payers(self.problem, block, self.clients, needed)
            keep = payers.slack(self.duals) <= gap
            keep[:, :-1] &= payers.radii[:, :-1] < payers.radii[:, 1:]
            sites.append(np.repeat(block, keep.sum(axis=1)))
            radii.append(payers.radii[keep])
        return np.concatenate(sites), np.concatenate(radii)

    def _build(self, program: Program, sites: Ints, radii: Floats, known: Floats) -> Floats:
        """State the model, and return the known plan as values of its variables."""
        problem, clients = self.problem, self.clients
        program.make_integer(add_nested_disks(program, sites, problem.prices(sites, radii)))
        optional = np.flatnonzero(np.isfinite(problem.penalty[clients]))
        unserved = program.add_variables(problem.penalty[clients[optional]])
        rows, columns = [optional[:0]], [optional[:0]]
        for site, first, count in zip(
            *np.unique(sites, return_index=True, return_counts=True), strict=True
        ):
            needed = problem.radii_needed(np.array([site]), clients)[0]
            smallest = np.searchsorted(radii[first : first + count], needed)
            rows.append(np.flatnonzero(smallest < count))
            columns.append(first + smallest[rows[-1]])
        row, column = np.concatenate(rows), np.concatenate(columns)
        add_cover_rows(program, len(clients), row, column, unserved, optional)
        if problem.cover < 1:
            mean = float(problem.demand.mean()) or 1.0
            demands = problem.demand[clients[optional]] / mean
            program.constrain(1, (0, unserved, demands), upper=problem.allowance / mean)
        left_out = problem.assign(known)[clients[optional]] < 0
        return np.append(radii <= known[sites], left_out).astype(float)
