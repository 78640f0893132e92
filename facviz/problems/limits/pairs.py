"""The pairs of a client and a site, client by client: all of them, or just those with a link."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Floats, Ints
from facviz.model.spaces import Space
from facviz.model.sparse_space import MOST_CELLS_SPREAD
from facviz.problems.limits.terms import Terms
from facviz.solvers.by_client import chosen_lists, value_at
from facviz.solvers.jit import inner_subroutine

_SPARSE_BELOW = 0.4


class Pairs(NamedTuple):
    """A client's pairs run from `start[client]`, in order of `site`.

    Every client has `width` pairs, one for each site, unless that is 0 and the table is sparse.
    `cost` is infinite for a pair that no plan can use.
    """

    start: Ints
    site: NDArray[np.int32]
    distance: Floats
    cost: Floats
    width: int


def pair_count(space: Space) -> int:
    """Return how many pairs are held. A small table, or a well-filled one, is quicker in full."""
    every = space.site_count * space.client_count
    is_sparse = every > MOST_CELLS_SPREAD and 0 < space.link_count < _SPARSE_BELOW * every
    return space.link_count if is_sparse else every


def pairs_of(terms: Terms) -> Pairs:
    space = terms.scenario.distances
    sites = np.arange(space.site_count, dtype=np.int32)
    if pair_count(space) < len(sites) * space.client_count:
        linked, lengths = zip(*map(space.links_of, sites.tolist()), strict=True)
        order = np.argsort(clients := np.concatenate(linked), kind="stable")
        site = np.repeat(sites, [len(own) for own in linked])[order]
        clients, distance = clients[order], np.concatenate(lengths)[order]
        start = clients.searchsorted(np.arange(space.client_count + 1))
        cost = terms.link_costs(site.astype(np.int64), clients, distance)
        return Pairs(start, site, distance, cost, width=0)
    distance, cost = (np.empty((space.client_count, len(sites))) for _ in range(2))
    for clients, block in space.blocks():
        distance[clients] = block.T
        cost[clients] = terms.link_costs(np.arange(len(sites))[:, None], clients[None, :], block).T
    start, site = np.arange(space.client_count + 1) * len(sites), np.tile(sites, space.client_count)
    return Pairs(start, site, distance.ravel(), cost.ravel(), width=len(sites))


def of_clients(pairs: Pairs, clients: Ints) -> Pairs:
    """Return a table with a row for each of these clients, who may repeat."""
    start, own = chosen_lists(pairs.start, clients)
    return Pairs(start, pairs.site[own], pairs.distance[own], pairs.cost[own], pairs.width)


@inner_subroutine
def cost_of(pairs: Pairs, client: int, site: int) -> float:
    if pairs.width:
        return float(pairs.cost[np.uint64(client * pairs.width + site)])
    return value_at(pairs.start, pairs.site, pairs.cost, client, site)


@inner_subroutine
def distance_of(pairs: Pairs, client: int, site: int) -> float:
    if pairs.width:
        return float(pairs.distance[np.uint64(client * pairs.width + site)])
    return value_at(pairs.start, pairs.site, pairs.distance, client, site)
