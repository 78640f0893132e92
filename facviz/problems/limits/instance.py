"""The terms as a table of pairs, and a plan as an allocation."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.memory import room_for
from facviz.model.outcome import Solution
from facviz.model.tolerance import TIE
from facviz.problems.limits.pairs import pairs_of
from facviz.problems.limits.terms import Terms

MOST_PAIRS = room_for(bytes_each=80)

_NEGLIGIBLE = 1e-9

_Number = TypeVar("_Number", np.int64, np.float64, np.bool_)


@dataclass(frozen=True, eq=False)
class Allocation:
    """Each of `clients` has the share `fractions` of its demand served by the one of `sites`."""

    clients: Ints
    sites: Ints
    fractions: Floats


class LimitedProblem:
    """A set of links is a mask over the `pairs`. `size` counts all clients times all sites."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.pairs = terms, pairs_of(terms)
        self.demand, self.capacity = terms.demand, terms.capacity
        self.size = len(self.demand) * len(self.capacity)
        allowed = ~terms.scenario.sites.forbidden & (terms.prices <= terms.budget_left)
        self.optional = np.flatnonzero(allowed & ~terms.required)
        self.pairs.cost[(~allowed & ~terms.required)[self.pairs.site]] = np.inf

    @cached_property
    def links(self) -> Bools:
        return np.isfinite(self.pairs.cost)

    @cached_property
    def by_site(self) -> tuple[Ints, Ints, Floats]:
        """Where each site's links begin, and their clients and costs, from the cheapest."""
        from scipy.sparse import csr_array

        pairs, shape = self.pairs, (len(self.demand), len(self.capacity))
        turned = csr_array((pairs.cost, pairs.site, pairs.start.astype(np.int32)), shape).tocsc()
        count, first = int(self.links.sum()), np.zeros(shape[1] + 1, dtype=np.int64)
        clients, costs = np.empty(count, dtype=np.int64), np.empty(count)
        for site, own in enumerate(map(slice, turned.indptr[:-1], turned.indptr[1:])):
            unsorted = turned.data[own]
            order = np.argsort(unsorted, kind="stable")[: np.isfinite(unsorted).sum()]
            first[site + 1] = first[site] + len(order)
            span = slice(first[site], first[site + 1])
            clients[span], costs[span] = turned.indices[own][order], unsorted[order]
        return first, clients, costs

    def ends(self, places: Ints) -> tuple[Ints, Ints]:
        """Return the clients and the sites of these pairs."""
        clients = self.pairs.start.searchsorted(places, side="right") - 1
        return clients, self.pairs.site[places].astype(np.int64)

    def places(self, clients: Ints, sites: Ints) -> Ints:
        """Return where these pairs are, or -1 for one that is not held."""
        if self.pairs.width:
            return self.pairs.start[clients] + sites
        places = self._keys.searchsorted(wanted := clients * len(self.capacity) + sites)
        return np.where(self._keys[places] == wanted, places, -1)

    @cached_property
    def _keys(self) -> Ints:
        """A rising number for each pair, and a last one above them all."""
        firsts = self.by_pair(np.arange(len(self.demand)) * len(self.capacity))
        return np.append(firsts + self.pairs.site, self.size)

    def by_pair(self, by_client: NDArray[_Number]) -> NDArray[_Number]:
        return np.repeat(by_client, np.diff(self.pairs.start))

    def least_by_client(self, by_pair: Floats) -> Floats:
        least, is_held = np.full(len(self.demand), np.inf), np.diff(self.pairs.start) > 0
        least[is_held] = np.minimum.reduceat(by_pair, self.pairs.start[:-1][is_held])
        return least

    def paid_for(self, plan: Allocation, idle: float) -> Floats:
        """Return the cost of each site's costliest link, or `idle` if that is more."""
        paid = np.full(len(self.capacity), idle)
        np.maximum.at(paid, plan.sites, self.pairs.cost[self.places(plan.clients, plan.sites)])
        return paid

    @cached_property
    def typical_cost(self) -> float:
        """A scale for the costs while there is no plan."""
        alone = self.least_by_client(self.pairs.cost + self.terms.fixed[self.pairs.site])
        cheapest = np.minimum(alone, self.terms.penalty)
        return float(cheapest[np.isfinite(cheapest)].sum()) or 1.0

    def allocation(self, solution: Solution) -> Allocation:
        clients, sites, amounts = solution.amounts(self.demand)
        whole = self.demand[clients]
        fractions = np.divide(amounts, whole, out=np.ones(len(whole)), where=whole > 0)
        return Allocation(clients, sites, fractions)

    def cheapest_links(self, allowed: Bools) -> Allocation:
        """With no capacities, each client takes its best of the `allowed` links."""
        pairs, places = self.pairs, np.flatnonzero(allowed & self.links)
        clients, sites = self.ends(places)
        costs = pairs.cost[places] * (self.terms.surcharge is not None)
        order = np.lexsort((pairs.distance[places], costs, clients))
        best = order[np.unique(clients[order], return_index=True)[1]]
        best = best[costs[best] <= self.terms.penalty[clients[best]]]
        return Allocation(clients[best], sites[best], np.ones(len(best)))

    def solution(self, plan: Allocation | None) -> Solution | None:
        """Price the allocation, or return None if it breaks a limit."""
        if plan is None:
            return None
        terms, plan = self.terms, self._nearer(self._cleaned(plan))
        clients, sites, size = plan.clients, plan.sites, len(self.capacity)
        amounts = plan.fractions * self.demand[clients]
        is_whole = np.abs(amounts - amounts.round()) < 1e-11 * amounts
        amounts = np.where(is_whole, amounts.round(), amounts)
        unserved = 1 - np.bincount(clients, plan.fractions, len(self.demand))
        out = np.flatnonzero(unserved > 10 * _NEGLIGIBLE)
        opened = np.union1d(sites, np.flatnonzero(terms.required))
        slack = 5 * _NEGLIGIBLE if terms.split else 2 * TIE  # whole clients carry no solver's noise
        if (
            (np.bincount(sites, amounts, size) > self.capacity * (1 + slack)).any()
            or np.isinf(terms.penalty[out]).any()
            or self.demand[out] @ unserved[out] > terms.allowance + _NEGLIGIBLE * self.demand.sum()
            or len(opened) > (terms.most_sites or size)
            or terms.prices[opened].sum() > terms.budget * (1 + _NEGLIGIBLE)
        ):
            return None
        lengths, parts = self.pairs.distance[self.places(clients, sites)], dict[str, float]()
        radii = terms.reach[opened] if terms.has_disks else None
        if terms.pays_radius:
            farthest = terms.least_radius.copy()
            np.maximum.at(farthest, sites, lengths)
            radii = np.minimum(farthest, terms.reach)[opened]
            parts["power"] = float(terms.radius_cost(opened, radii).sum())
        if terms.opening.any():
            parts[terms.opening_name] = float(terms.opening[opened].sum())
        if terms.surcharge is not None:
            parts["connection"] = float(amounts @ lengths)
            if terms.surcharge.any():
                parts["serving"] = float(amounts @ terms.surcharge[sites])
        if len(out) and terms.penalty[out].any():
            parts[terms.penalty_name] = float(terms.penalty[out] @ unserved[out])
        assignment = np.full(len(self.demand), -1)
        rising = np.argsort(plan.fractions, kind="stable")
        assignment[clients[rising]] = sites[rising]
        shares = None
        if terms.split and len(sites):
            pairs = zip(clients.tolist(), sites.tolist(), strict=True)
            shares = dict(zip(pairs, amounts.tolist(), strict=True))
        return Solution(float(sum(parts.values())), opened, assignment, radii, shares, parts=parts)

    def _cleaned(self, plan: Allocation) -> Allocation:
        """Merge repeated links, drop a solver's noise, and keep a client of no demand whole."""
        size = len(self.capacity)
        pairs, place = np.unique(plan.clients * size + plan.sites, return_inverse=True)
        fractions = np.bincount(place, plan.fractions, len(pairs)).astype(float)
        clients, sites = np.divmod(pairs, size)
        divisible = self.terms.split & (self.demand[clients] > 0)
        fractions = np.where(divisible, fractions, fractions.round())
        kept = fractions > _NEGLIGIBLE / 10
        clients, sites, fractions = clients[kept], sites[kept], fractions[kept]
        served = np.bincount(clients, fractions)[clients]
        is_all = served > 1 - 10 * _NEGLIGIBLE
        return Allocation(clients, sites, fractions / np.where(is_all, served, 1))

    def _nearer(self, plan: Allocation) -> Allocation:
        """Where links are free, give a client the nearest open site that reaches it with room."""
        if self.terms.surcharge is not None or not len(plan.sites):
            return plan
        pairs, is_open = self.pairs, self.terms.required.copy()
        is_open[plan.sites] = True
        paid, reached = self.paid_for(plan, 0.0), np.flatnonzero(is_open[pairs.site])
        reached = reached[pairs.cost[reached] <= paid[pairs.site[reached]]]
        first, nearest = reached.searchsorted(pairs.start), np.full(len(self.demand), np.inf)
        np.minimum.at(nearest, self.ends(reached)[0], pairs.distance[reached])
        left = np.setdiff1d(np.arange(len(self.demand)), plan.clients)
        clients = np.append(plan.clients, left)
        sites = np.append(plan.sites, np.full(len(left), -1))
        fractions = np.append(plan.fractions, np.ones(len(left)))
        amounts = fractions * self.demand[clients]
        residual = self.capacity - np.bincount(plan.sites, amounts[sites >= 0], len(paid))
        for _ in range(3):
            now = np.where(sites < 0, np.inf, pairs.distance[self.places(clients, sites)])
            for link in np.flatnonzero(nearest[clients] < now * (1 - TIE)).tolist():
                own = reached[first[clients[link]] : first[clients[link] + 1]]
                has_room = residual[pairs.site[own]] >= amounts[link]
                fitting = np.where(has_room, pairs.distance[own], np.inf)
                if fitting.min() < now[link] * (1 - TIE):
                    residual[sites[link]] += amounts[link] * (sites[link] >= 0)
                    sites[link] = pairs.site[own[fitting.argmin()]]
                    residual[sites[link]] -= amounts[link]
        served = sites >= 0
        return self._cleaned(Allocation(clients[served], sites[served], fractions[served]))
