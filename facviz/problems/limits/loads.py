"""What a plan under capacities is read by: each site's load, and who is not at its nearest site."""

from dataclasses import replace

import numpy as np

from facviz.model.arrays import Floats, Ints
from facviz.model.outcome import Outcome, Solution
from facviz.model.tolerance import CHECK
from facviz.problems.limits.terms import Terms


def loads_of(terms: Terms, solution: Solution) -> Floats:
    _, sites, amounts = solution.amounts(terms.demand)
    return np.bincount(sites, amounts, len(terms.capacity)).astype(float)


def detours(terms: Terms, solution: Solution) -> tuple[Ints, Ints, Ints]:
    """Return the clients with demand that pass over a nearer open site which reaches them, with
    the site that they go to and the nearest one. The longest detours come first."""
    clients, sites, amounts = solution.amounts(terms.demand)
    clients, sites, opened = clients[amounts > 0], sites[amounts > 0], solution.open
    if not len(clients):
        return clients, sites, sites
    space = terms.scenario.distances
    radii = terms.reach[opened] if solution.radii is None else solution.radii
    least, nearest = np.full(len(terms.demand), np.inf), np.full(len(terms.demand), opened[0])
    for site, radius in zip(opened.tolist(), radii.tolist(), strict=True):
        linked, lengths = space.links_of(site)
        is_nearer = (lengths <= radius * (1 + CHECK)) & (lengths < least[linked])
        least[linked[is_nearer]], nearest[linked[is_nearer]] = lengths[is_nearer], site
    extra = space.between(sites, clients) - least[clients] * (1 + CHECK)
    order = np.argsort(-extra, kind="stable")[: int((extra > 0).sum())]
    return clients[order], sites[order], nearest[clients[order]]


def with_loads(terms: Terms, outcome: Outcome) -> Outcome:
    if not terms.has_capacities:
        return outcome
    scenario, solution = terms.scenario, outcome.solution
    loads = loads_of(terms, solution)
    by_site = {
        scenario.sites.ids[site]: {
            "load": float(loads[site]),
            "capacity": float(terms.capacity[site]) if np.isfinite(terms.capacity[site]) else None,
        }
        for site in solution.open.tolist()
    }
    passing = scenario.clients.ids[np.unique(detours(terms, solution)[0])].tolist()
    details = {**outcome.details, "site_loads": by_site, "not_at_nearest": passing}
    return replace(outcome, details=details)
