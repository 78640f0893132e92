"""Simulated annealing on whole clients. Under split demand, large clients are cut into pieces."""

import math

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.outcome import Solution
from facviz.model.tolerance import TIE
from facviz.problems.limits.bounds.lagrangian import SMALL
from facviz.problems.limits.instance import Allocation, LimitedProblem
from facviz.problems.limits.pairs import Pairs, of_clients
from facviz.problems.limits.params import AnnealingParams
from facviz.problems.limits.routines.ruin_and_recreate import Tables, anneal
from facviz.solvers.jit import compiled

_CHUNK_SECONDS = 0.05
_DRAWS = 100_003


def _nearest_first(pairs: Pairs, is_usable: Bools) -> tuple[Ints, NDArray[np.int32]]:
    """Return where each client's usable sites begin, and those sites."""
    lists = []
    for own in map(slice, pairs.start[:-1].tolist(), pairs.start[1:].tolist()):
        sites = pairs.site[own][pairs.distance[own].argsort(kind="stable")]
        lists.append(sites[is_usable[sites]])
    return np.cumsum([0, *map(len, lists)]), np.concatenate(lists)


class Annealer:
    """`best` holds each piece's site in the best state so far, which may not be feasible yet."""

    def __init__(self, problem: LimitedProblem, params: AnnealingParams) -> None:
        self.problem, self.params, terms = problem, params, problem.terms
        pieces = np.ones(len(terms.demand), dtype=np.int64)
        sizes = terms.capacity[(terms.capacity > 0) & (terms.capacity < np.inf)]
        if terms.split and sizes.size:
            wanted = np.ceil(terms.demand * params.pieces_to_a_site / np.median(sizes))
            pieces = np.clip(wanted, 1, 10 * params.pieces_to_a_site).astype(np.int64)
        self._owner = np.repeat(np.arange(len(pieces)), pieces)
        self._fraction = 1 / pieces[self._owner]
        pairs = problem.pairs
        if pieces.max() > 1:
            pairs = of_clients(pairs, self._owner)
            if not terms.pays_radius:
                pairs.cost[:] *= np.repeat(self._fraction, np.diff(pairs.start))
        unit = float(terms.demand.mean()) or 1.0
        is_usable = terms.required.copy()
        is_usable[problem.optional] = True
        largest_cost = terms.fixed.max() + pairs.cost.max(initial=0.0, where=pairs.cost < np.inf)
        largest_cost += terms.penalty.max(initial=0.0, where=np.isfinite(terms.penalty))
        self._tables = Tables(
            pairs,
            *_nearest_first(pairs, is_usable),
            terms.demand[self._owner] * self._fraction / unit,
            terms.penalty[self._owner] * self._fraction,
            terms.capacity * (1 + TIE) / unit,
            np.array(terms.fixed),
            np.array(terms.prices),
            np.array(terms.required),
            is_usable.cumsum().astype(float),
            terms.pays_radius,
            int(terms.most_sites or len(terms.fixed)),
            terms.budget * (1 + TIE),
            terms.allowance / unit,
            10 * float(largest_cost) or 1.0,
        )
        self._anneal = compiled(anneal, when=problem.size > SMALL)
        self._random, self.best = np.random.default_rng(0), np.full(len(self._owner), -1)
        self._objective = self._advance(self.best.copy(), self.best, 1, 0.0)

    @property
    def allocation(self) -> Allocation:
        placed = self.best >= 0
        return Allocation(self._owner[placed], self.best[placed], self._fraction[placed])

    def favour(self, openings: Floats) -> None:
        """Draw the sites to open by the relaxation's fractions."""
        weights = np.diff(self._tables.cumulative_weight, prepend=0.0) > 0
        cumulative = (weights * (np.sqrt(np.maximum(openings, 0.0)) + 1 / weights.size)).cumsum()
        self._tables = self._tables._replace(cumulative_weight=cumulative)

    def adopt(self, plan: Solution) -> None:
        """Go on from this plan, if it is better and its clients are whole."""
        if not self.problem.terms.split:
            self.consider(plan.assignment)

    def consider(self, assignment: Ints) -> None:
        """Go on from these whole clients, if that is better. They keep the limits."""
        self._keep(assignment[self._owner])

    def resume(self, earlier: Solution, iterations: int, deadline: Deadline) -> None:
        """Mend a plan that was made under other rules, and go on from it if it is then better.

        It loses the links that are gone, the overloaded sites, and the least used of too many.
        """
        tables, site_of = self._tables, earlier.assignment[self._owner]
        places = self.problem.places(self._owner, site_of)
        site_of[(places < 0) | ~self.problem.links[places]] = -1
        served, size = site_of >= 0, len(tables.price)
        loads = np.bincount(site_of[served], tables.demand[served], size)
        used = np.unique(site_of[served])
        used = used[loads[used] <= tables.capacity[used]]
        optional = used[~tables.required[used]]
        optional = optional[np.argsort(-loads[optional], kind="stable")]
        optional = optional[: tables.most_sites - int(tables.required.sum())]
        spent = tables.price[tables.required].sum() + tables.price[optional].cumsum()
        kept = np.append(used[tables.required[used]], optional[spent <= tables.budget])
        site_of[~np.isin(site_of, kept)] = -1
        self.run(iterations, deadline, start=site_of, heat=0.0)

    def round_off(self, plan: Allocation, iterations: int, deadline: Deadline) -> None:
        """Make whole clients of a divided plan, and anneal them among its sites alone."""
        everywhere, site_of = self._tables, np.full(len(self.best), -1)
        is_whole = plan.fractions > 1 - 1e-6
        site_of[plan.clients[is_whole]] = plan.sites[is_whole]
        is_used = np.isin(np.arange(len(everywhere.price)), plan.sites) | everywhere.required
        self._tables = everywhere._replace(price=np.where(is_used, 0.0, np.inf), budget=0.0)
        self.run(iterations, deadline, start=site_of, heat=0.3)
        self._tables = everywhere

    def run(
        self, iterations: int, deadline: Deadline, *, start: Ints | None = None, heat: float = 1.0
    ) -> None:
        """Cool from `start` or the best state, over these iterations or the time that there is."""
        site_of = self.best.copy() if start is None else start
        best, done, chunk = site_of.copy(), 0, 2
        hot, cold = self.params.hot, self.params.cold
        sites = max(1, len(np.unique(self.best)) - 1)
        scale = heat * min(self._objective, self.problem.typical_cost * sites) / sites
        scale *= self.params.hotter_for_radii if self._tables.pays_radius else 1.0
        while done < iterations and not deadline.spent:
            before = deadline.elapsed
            progress = max(done / iterations, before / deadline.seconds)
            self._advance(site_of, best, chunk, scale * hot * (cold / hot) ** progress)
            done += chunk
            is_quick = deadline.elapsed - before < _CHUNK_SECONDS
            chunk = min(chunk * 2 if is_quick else chunk, math.ceil(iterations / 30))
        self._keep(best)

    def _keep(self, state: Ints) -> None:
        if (objective := self._advance(state, state, 0, 0.0)) < self._objective:
            self.best, self._objective = state, objective

    def _advance(self, site_of: Ints, best: Ints, iterations: int, temperature: float) -> float:
        draws = self._random.random(min(_DRAWS, 1 + iterations * 3 * (len(site_of) + 20)))
        return self._anneal(self._tables, site_of, best, iterations, temperature, draws)
