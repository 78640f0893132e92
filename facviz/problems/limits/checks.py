"""Checks of a plan under hard limits, recomputed from the statement and the answer alone."""

import heapq
import math
from dataclasses import replace

import numpy as np

from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.outcome import Certificate, Check, Solution
from facviz.model.tolerance import CHECK, TIE, at_most
from facviz.model.wording import count, number
from facviz.problems.common.checks import check_cost, net, nonnegative
from facviz.problems.limits.statement import Statement

_SLACK = 1e-8
"""The share by which a load, or a client's amounts, may be off through rounding."""


def check_answer(terms: Statement, solution: Solution) -> list[Check]:
    clients, sites, amounts = solution.amounts(terms.demand)
    served = np.bincount(clients, amounts, len(terms.demand)).astype(float)
    unserved = np.where(solution.assignment < 0, 1.0, 0.0)
    short = served < terms.demand * (1 - _SLACK)
    unserved[short] = 1 - served[short] / terms.demand[short]
    loads = np.bincount(sites, amounts, len(terms.opening)).astype(float)
    fault = _link_fault(terms, solution, clients, sites, served, unserved)
    fault = fault or _site_fault(terms, solution, loads)
    if fault:
        return [Check("feasible", False, fault)]
    total = float(terms.opening[solution.open].sum())
    total += float(terms.penalty[unserved > 0] @ unserved[unserved > 0])
    if terms.surcharge is not None:
        lengths = terms.scenario.distances.between(sites, clients)
        total += float(amounts @ (lengths + terms.surcharge[sites]))
    if solution.radii is not None:
        total += float(_power_cost(terms, solution.open, solution.radii).sum())
    detail = f"{count(int((solution.assignment >= 0).sum()), 'client')} served within the limits"
    if len(limited := np.flatnonzero((loads > 0) & np.isfinite(terms.capacity))):
        row = limited[(loads[limited] / terms.capacity[limited]).argmax()]
        detail += (
            f"; the fullest, {terms.scenario.sites.describe(row)}, has {number(loads[row], 6)} of "
            f"{number(terms.capacity[row], 6)}"
        )
    cost = check_cost(total, solution)
    holds = cost.holds and not solution.copies
    return [Check("feasible", True, detail), replace(cost, holds=holds)]


def certified_bound(terms: Statement, certificate: Certificate) -> float:
    """Return the Lagrangian bound in which a client pays its multiplier to be served.

    Each site takes the most profitable clients that fit, in fractions, and the most profitable
    allowed number of sites opens. The budget and the unserved demand have a price each.
    """
    multipliers = nonnegative(certificate, "multipliers", len(terms.demand))
    budget_price, demand_price = nonnegative(certificate, "prices", 2)
    multipliers = np.minimum(multipliers, terms.penalty + demand_price * terms.demand)
    gains = np.zeros(len(terms.opening))
    for site in terms.usable.tolist():
        gains[site] = _most_collected(terms, site, multipliers)
    required, optional = terms.required, terms.usable[~terms.required[terms.usable]]
    fewest = _fewest_optional_sites(terms, optional)
    most = len(optional) if terms.most_sites is None else terms.most_sites - int(required.sum())
    budget_left = max(0.0, terms.budget * (1 + TIE) - float(terms.prices[required].sum()))
    optional = optional[terms.prices[optional] <= budget_left]
    idle = terms.opening + _power_cost(terms, np.arange(len(gains)), terms.least_radius)
    owed = idle + budget_price * terms.prices
    ranked = optional[np.argsort((owed - gains)[optional], kind="stable")]
    taken = ranked[: min(most, max(fewest, int((gains > owed)[optional].sum())))]
    deducted = gains[required].sum() + gains[taken].sum()
    deducted += budget_price * budget_left if budget_price else 0.0
    deducted += demand_price * _most_unserved(terms) if demand_price else 0.0
    return net(multipliers.sum() + idle[required].sum() + owed[taken].sum(), deducted)


def _most_unserved(terms: Statement) -> float:
    return math.inf if terms.cover >= 1 else (1 - terms.cover + TIE) * float(terms.demand.sum())


def _fewest_optional_sites(terms: Statement, optional: Ints) -> int:
    """Add the largest capacities to the required ones until the demand that must be served fits."""
    demand, room, added = terms.demand, float(terms.capacity[terms.required].sum()), 0
    needed = max(demand[np.isinf(terms.penalty)].sum(), demand.sum() - _most_unserved(terms))
    for capacity in sorted(terms.capacity[optional].tolist(), reverse=True):
        if room >= needed * (1 - 1e-9):
            break
        room, added = room + capacity, added + 1
    return added


def _power_cost(terms: Statement, rows: Ints, radii: Floats) -> Floats:
    if not terms.pays_radius:
        return np.zeros(len(radii))
    power, exponent = terms.power_law
    return np.asarray(power[rows] * radii ** exponent[rows])


def _is_beyond_reach(terms: Statement, rows: Ints, lengths: Floats) -> Bools:
    return np.isinf(lengths) | (lengths > terms.reach[rows] * (1 + TIE))


def _serving_costs(terms: Statement, site: int) -> tuple[Ints, Floats]:
    """Return the clients that the site can serve, and what each alone would add to its cost."""
    row, (clients, lengths) = np.array([site]), terms.scenario.distances.links_of(site)
    is_too_large = (terms.demand[clients] > terms.capacity[site] * (1 + TIE)) & (not terms.split)
    is_able = ~_is_beyond_reach(terms, row, lengths) & ~is_too_large
    clients, lengths, least = clients[is_able], lengths[is_able], terms.least_radius[row]
    if terms.surcharge is not None:
        costs = terms.demand[clients] * (lengths + terms.surcharge[site])
    else:
        radii = np.minimum(np.maximum(lengths, least), terms.reach[site])
        costs = _power_cost(terms, row, radii) - _power_cost(terms, row, least)
    return clients, costs.clip(min=0.0)


def _most_collected(terms: Statement, site: int, multipliers: Floats) -> float:
    clients, costs = _serving_costs(terms, site)
    offers = multipliers[clients] - (0.0 if terms.pays_radius else costs)
    payers = np.flatnonzero(offers > 0)
    offers, weights, capacity = (
        offers[payers],
        terms.demand[clients[payers]],
        float(terms.capacity[site]),
    )
    rates = np.divide(offers, weights, out=np.full(len(payers), np.inf), where=weights > 0)
    order = np.argsort(-rates)
    whole = order[weights[order].cumsum() <= capacity]
    most = float(offers[whole].sum())
    if len(whole) < len(order):
        most += (capacity - weights[whole].sum()) * rates[order[len(whole)]]
    if not terms.pays_radius:
        return most
    # Grow the radius client by client, and push the least profitable demand out as others come in.
    costs, held = costs[payers], list[tuple[float, float]]()
    outward = np.argsort(costs)
    best = collected = load = 0.0
    for cost, offer, weight, rate in zip(
        *(column[outward].tolist() for column in (costs, offers, weights, rates)), strict=True
    ):
        if most - cost <= best:
            break
        heapq.heappush(held, (rate, weight))
        collected, load = collected + offer, load + weight
        while load > capacity and held and held[0][0] < math.inf:
            rate, weight = heapq.heappop(held)
            out = min(weight, load - capacity)
            collected, load = collected - rate * out, load - out if out == weight else capacity
            if out < weight:
                heapq.heappush(held, (rate, weight - out))
        best = max(best, collected - cost)
    return best


def _link_fault(
    terms: Statement,
    solution: Solution,
    clients: Ints,
    sites: Ints,
    served: Floats,
    unserved: Floats,
) -> str:
    if solution.shares is not None and not terms.split:
        return "demand is divided, and split is false"
    radius = np.full(len(terms.opening), -1.0)
    radius[solution.open] = math.inf if solution.radii is None else solution.radii
    lengths = terms.scenario.distances.between(sites, clients)
    for bad, what in (
        (clients[radius[sites] < 0], "goes to a closed site"),
        (clients[_is_beyond_reach(terms, sites, lengths)], "is beyond the reach of its site"),
        (clients[lengths > radius[sites] * (1 + CHECK)], "lies outside the disk of its site"),
        (np.flatnonzero(served > terms.demand * (1 + _SLACK)), "gets more than its demand"),
        (np.flatnonzero((unserved > 0) & np.isinf(terms.penalty)), "must be served, but is not"),
    ):
        if len(bad):
            return f"{terms.scenario.clients.describe(int(bad[0]))} {what}"
    total = float(terms.demand.sum())
    if terms.demand @ unserved > _most_unserved(terms) + _SLACK * total:
        return f"{served.sum() / total:.2%} of the demand is served, and {terms.cover:.2%} is asked"
    return ""


def _site_fault(terms: Statement, solution: Solution, loads: Floats) -> str:
    sites, opened, radii = terms.scenario.sites, solution.open, solution.radii
    slack = _SLACK if terms.split else 10 * TIE
    if len(over := np.flatnonzero(loads > terms.capacity * (1 + slack))):
        return (
            f"{sites.describe(over[0])} serves {number(loads[over[0]], 10)}, over its capacity of "
            f"{number(terms.capacity[over[0]], 10)}"
        )
    if terms.pays_radius and radii is None:
        return "the sites have no radii"
    faults = [
        (np.setdiff1d(np.flatnonzero(sites.required), opened), "is required but closed"),
        (opened[sites.forbidden[opened]], "is forbidden but open"),
    ]
    if radii is not None:
        faults.append((opened[radii < terms.least_radius[opened]], "is below its min_radius"))
        faults.append((opened[radii > terms.reach[opened]], "has a radius beyond its reach"))
    for bad, what in faults:
        if len(bad):
            return f"{sites.describe(int(bad[0]))} {what}"
    if terms.most_sites is not None and len(opened) > terms.most_sites:
        return f"{len(opened):,} sites are open, and {terms.limit_name} is {terms.most_sites}"
    if not at_most(spent := float(terms.prices[opened].sum()), terms.budget, _SLACK):
        return f"the sites cost {number(spent, 10)}, and the budget is {number(terms.budget, 10)}"
    return ""
