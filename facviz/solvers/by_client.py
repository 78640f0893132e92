"""Lists that are kept site by site, turned round for the loops that start from a client."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Ints
from facviz.solvers.jit import inner_subroutine

_SPARSE_BELOW = 0.4


class ByClient(NamedTuple):
    """A client's `values` run from `start[client]`, and belong to these `sites`, in their order.

    Where most pairs have a value, `sites` is empty and each client has a value for every site.
    """

    start: Ints
    sites: NDArray[np.uint32]
    values: NDArray[Any]


def by_client(
    start: NDArray[Any], clients: NDArray[Any], values: NDArray[Any], count: int, missing: float
) -> ByClient:
    """A site's `clients` and `values` run from `start[site]`. There are `count` clients in all."""
    sites, links = len(start) - 1, int(start[-1])
    if 0 < links < _SPARSE_BELOW * sites * count:
        from scipy.sparse import csr_array

        parts = values[:links], clients[:links].astype(np.int32), start.astype(np.int32)
        turned = csr_array(parts, shape=(sites, count)).tocsc()
        return ByClient(turned.indptr.astype(np.int64), turned.indices.view(np.uint32), turned.data)
    table = np.full((count, sites), missing, dtype=values.dtype)
    for site, own in enumerate(map(slice, start[:-1].tolist(), start[1:].tolist())):
        table[clients[own], site] = values[own]
    return ByClient(np.arange(count + 1) * sites, np.empty(0, np.uint32), table.ravel())


def chosen_lists(start: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """Lay the `chosen` lists end to end. Return where each begins, and its entries' old places."""
    counts = np.diff(start)[chosen]
    new = np.append(0, counts.cumsum())
    return new, np.arange(new[-1]) + np.repeat(start[chosen] - new[:-1], counts)


@inner_subroutine
def value_at(
    start: Ints, sites: NDArray[Any], values: NDArray[Any], client: int, site: int
) -> float:
    """Search a client's sorted `sites`, and return its value at this one, or else infinity."""
    low, high = start[client], start[client + 1]
    while low < high:
        middle = (low + high) // 2
        if sites[middle] == site:
            return float(values[middle])
        low, high = (middle + 1, high) if sites[middle] < site else (low, middle)
    return np.inf
