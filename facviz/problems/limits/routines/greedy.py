"""First plans that are built site by site, where placing client by client opens too many.

That is so on sparse links, where most sites reach few clients and a few reach many.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from facviz.model.arrays import Ints
from facviz.model.deadline import Deadline
from facviz.problems.limits.instance import LimitedProblem

_SURCHARGES = (100.0, 1e-3, 1.0, 3.0, 0.3, 10.0, 0.1)
"""For opening a site, in typical costs of one. The first needs the fewest sites."""


def greedy_plans(problem: LimitedProblem, deadline: Deadline) -> Iterator[Ints]:
    """Yield each client's site or -1. A plan keeps the limits, but may serve too few."""
    terms, costs = problem.terms, problem.by_site[2]
    is_limited = terms.site_range[1] < len(problem.optional) or terms.budget < np.inf
    typical = float(terms.fixed.mean() + costs.sum() / max(1, len(costs))) or 1.0
    for surcharge in _SURCHARGES if is_limited else (0.0,):
        yield _Greedy(problem, surcharge * typical).run(deadline)
        if deadline.spent:
            return


class _Greedy:
    """Opens or grows the site that serves more demand at the least cost for each unit."""

    def __init__(self, problem: LimitedProblem, surcharge: float) -> None:
        self.problem, self.terms = problem, problem.terms
        terms, demand = problem.terms, problem.demand
        self.site_of, self.room = np.full(len(demand), -1), np.array(problem.capacity)
        self.is_open, self.paid = terms.required.copy(), np.zeros(len(self.room))
        self.weight = demand + 1e-6 * (demand.mean() or 1.0)  # a client of no demand counts too
        self.saving = np.where(np.isinf(terms.penalty), 0.0, terms.penalty)
        has_budget = terms.budget < np.inf and terms.prices.any()
        shares = terms.prices / terms.prices.mean() if has_budget else 1.0
        self.surcharges = np.broadcast_to(surcharge * shares, len(self.room))

    def run(self, deadline: Deadline) -> Ints:
        terms = self.terms
        sites_left, budget_left = terms.site_range[1], terms.budget_left
        unserved = float(terms.demand.sum())
        heap = [(-np.inf, site) for site in terms.usable.tolist()]
        while heap and not deadline.spent:
            site = heapq.heappop(heap)[1]
            is_new = not self.is_open[site]
            if is_new and (sites_left < 1 or terms.prices[site] > budget_left):
                continue
            if not (move := self._best_move(site, only_owed=unserved <= terms.allowance)):
                continue
            rate, clients, paid = move
            # Rates only rise as clients are served, so one that is still the least is the best.
            if not heap or rate <= heap[0][0]:
                self.site_of[clients], self.paid[site], self.is_open[site] = site, paid, True
                self.room[site] -= (demand := float(terms.demand[clients].sum()))
                unserved, sites_left = unserved - demand, sites_left - is_new
                budget_left -= terms.prices[site] * is_new
                rate = -np.inf
            heapq.heappush(heap, (rate, site))
        return self.site_of

    def _best_move(self, site: int, *, only_owed: bool) -> tuple[float, Ints, float] | None:
        """Return its rate, the clients that it serves, and what the radius then costs.

        With `only_owed`, a move must serve a client that cannot be left out, or pay for itself.
        """
        terms, (first, clients, costs) = self.terms, self.problem.by_site
        links = np.arange(first[site], first[site + 1])
        links = links[self.site_of[clients[links]] < 0]
        links = links[terms.demand[clients[links]] <= self.room[site]]
        links = links[terms.demand[clients[links]].cumsum() <= self.room[site]]
        own, paid = clients[links], np.maximum(costs[links], self.paid[site])
        added = paid - self.paid[site] if terms.pays_radius else costs[links].cumsum()
        added = added - self.saving[own].cumsum() + terms.fixed[site] * (not self.is_open[site])
        is_wanted = (added < 0) | (np.isinf(terms.penalty[own]).cumsum() > 0) | (not only_owed)
        if not is_wanted.any():
            return None
        added += self.surcharges[site] * (not self.is_open[site])
        rates = added / self.weight[own].cumsum()
        rates[~is_wanted] = np.inf
        last = len(rates) - 1 - int(rates[::-1].argmin())
        return float(rates[last]), own[: last + 1], float(paid[last])
