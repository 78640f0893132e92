"""Group the sites into regions that share few of the clients that matter."""

from typing import TYPE_CHECKING

import numpy as np

from facviz.model.arrays import Floats, Ints
from facviz.problems.disk.bounds.region import Region
from facviz.solvers.highs import sparse

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_IN_USE = 0.02
_TRACE = 1e-3
_MERGING = 0.15  # the share of the groups that merge in one round


def partition(whole: Region, shares: Floats, duals: Floats, most_disks: float) -> Ints:
    """Return a region for each site, such that the LP buys up to `most_disks` in each.

    `shares` is how much of each link the LP buys. Two groups of sites are close if their disks
    hold the same clients, weighed by their `duals`. The closest groups merge first.
    """
    links, count = whole.links, len(whole.sites)
    disks = np.zeros(count)
    np.maximum.at(disks, whole.site, shares)
    weights = np.sqrt(duals + _TRACE * duals.mean())[links.client]
    shape = count, len(whole.clients)
    held = sparse(shape, (whole.site, links.client, weights * shares * (shares > _IN_USE))).tocsr()
    held.eliminate_zeros()
    group, overlaps = np.arange(count), held @ held.T
    spent = np.bincount(whole.site, weights**2 * shares, count).astype(float)
    while _merge_closest(group, overlaps, spent, disks, most_disks):
        pass
    # A site that the LP leaves off goes where most of its clients are held.
    reached = sparse(shape, (whole.site, links.client, weights)).tocsr()
    shared = (reached @ (_members(group) @ held).T).tocsr()
    is_off = (disks <= _IN_USE) & (np.diff(shared.indptr) > 0)
    group[is_off] = shared.argmax(axis=1)[is_off]
    return np.unique(group, return_inverse=True)[1]


def _merge_closest(
    group: Ints, overlaps: "csr_array", spent: Floats, disks: Floats, most_disks: float
) -> bool:
    """Merge some pairs of groups in place, and return whether any would fit."""
    members = _members(group)
    pairs = (members @ overlaps @ members.T).tocoo()
    spent, disks = members @ spent, members @ disks
    fits = (pairs.row < pairs.col) & (disks[pairs.row] + disks[pairs.col] <= most_disks)
    first, second = pairs.row[fits], pairs.col[fits]
    closeness = pairs.data[fits] / (spent[first] * spent[second])
    room = 1 + int(_MERGING * len(np.union1d(first, second)))
    target, is_free = np.arange(len(group)), np.ones(len(group), bool)
    for pair in np.argsort(-closeness, kind="stable")[: 4 * room]:
        if room and is_free[first[pair]] and is_free[second[pair]]:
            is_free[[first[pair], second[pair]]] = False
            target[second[pair]], room = first[pair], room - 1
    group[:] = target[group]
    return bool(fits.any())


def _members(group: Ints) -> "csr_array":
    """Return [group][site]."""
    return sparse((len(group), len(group)), (group, np.arange(len(group)), 1.0)).tocsr()
