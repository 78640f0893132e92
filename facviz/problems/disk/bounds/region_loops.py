"""Inner loops for a region's subproblem, in which a served client pays its offer once.

    minimise  Σ over sites of the price of its disk − Σ over the clients in any disk of their offers

A plan is a `size` for each site: how many of its links, from the nearest, its disk holds.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Floats, Ints
from facviz.solvers.jit import inner_subroutine, subroutine

DRAWS_A_TRY = 5
"""Random numbers for one try, besides one for each site."""

_NOISE = 0.35  # of a disk's price, in choosing the next disk
_TEMPERATURE = 0.02  # as a share of the mean price of a disk

Counts = NDArray[np.int32]


class Links(NamedTuple):
    """A site's links run from `start[site]`, nearest first. `price` is that of a disk so large."""

    start: Ints
    client: Counts
    price: Floats


def choose_alone(links: Links, offers: Floats, size: Ints, held: Floats) -> float:
    """Let each site buy its disk of least reduced cost, as if every disk were paid in full.

    Fill in the sizes and how often each client is `held`, and return the sum of the reduced costs.
    """
    total = 0.0
    for site in range(len(size)):
        first, paid, least, size[site] = links.start[site], 0.0, 0.0, 0
        for link in range(first, links.start[site + 1]):
            paid += offers[links.client[link]]
            if links.price[link] - paid < least:
                least, size[site] = links.price[link] - paid, link - first + 1
        for link in range(first, first + size[site]):
            held[links.client[link]] += 1
        total += least
    return total


@subroutine
def mark_undominated(links: Links, offers: Floats, is_level: NDArray[np.bool_]) -> None:
    """Mark the disks that gain on every smaller one of their site, even with no overlap."""
    for site in range(len(links.start) - 1):
        paid, least = 0.0, 0.0
        for link in range(links.start[site], links.start[site + 1]):
            paid += offers[links.client[link]]
            is_level[link] = links.price[link] - paid < least
            least = min(least, links.price[link] - paid)


def cheapest_of(links: Links, offers: Floats, plans: Ints, held: Floats) -> tuple[int, float]:
    """Return the best of the `plans` and its value, and add its clients to `held`."""
    seen_by, best, least = np.full(len(offers), -1, np.int32), 0, math.inf
    for number in range(len(plans)):
        value = 0.0
        for site in range(plans.shape[1]):
            first, size = links.start[site], plans[number, site]
            for link in range(first, first + size):
                client = links.client[link]
                value -= offers[client] * (seen_by[client] != number)
                seen_by[client] = number
            value += links.price[first + size - 1] if size else 0.0
        if value < least:
            best, least = number, value
    for site in range(plans.shape[1]):
        for link in range(links.start[site], links.start[site] + plans[best, site]):
            held[links.client[link]] = 1
    return best, least


@subroutine
def _paying(links: Links, offers: Floats, size: Ints) -> tuple[Links, Ints, Ints]:
    """Leave out the clients that offer nothing, and the links beyond the last undominated disk.

    Return those links, the old size of each one's disk, and the new sizes of the plan.
    """
    is_level = np.empty(len(links.price), np.bool_)
    mark_undominated(links, offers, is_level)
    few = Links(np.zeros_like(links.start), np.empty_like(links.client), np.empty_like(links.price))
    old_size, new_size = np.empty(len(is_level), np.int64), np.zeros_like(size)
    for site in range(len(size)):
        first, end, count = links.start[site], links.start[site + 1], few.start[site]
        while end > first and not is_level[end - 1]:
            end -= 1
        for link in range(first, end):
            if offers[links.client[link]] > 0:
                few.client[count], few.price[count] = links.client[link], links.price[link]
                old_size[count] = link - first + 1
                new_size[site] += link - first < size[site]
                count += 1
        few.start[site + 1] = count
    return few, old_size, new_size


@inner_subroutine
def _resize(links: Links, offers: Floats, holders: Counts, size: Ints, site: int, to: int) -> float:
    """Return the change of the value."""
    first, old, change = links.start[site], size[site], 0.0
    for link in range(first + old, first + to):
        change -= offers[links.client[link]] * (holders[links.client[link]] == 0)
        holders[links.client[link]] += 1
    for link in range(first + to, first + old):
        holders[links.client[link]] -= 1
        change += offers[links.client[link]] * (holders[links.client[link]] == 0)
    size[site] = to
    change += links.price[first + to - 1] if to else 0.0
    return float(change - (links.price[first + old - 1] if old else 0.0))


@inner_subroutine
def _best_disk(links: Links, offers: Floats, holders: Counts, site: int) -> tuple[int, float]:
    """Return the best size above 0 for a site that is off, and what it would change."""
    first, paid, best, least = links.start[site], 0.0, 0, math.inf
    for link in range(first, links.start[site + 1]):
        paid += offers[links.client[link]] * (holders[links.client[link]] == 0)
        if links.price[link] - paid < least:
            best, least = link - first + 1, links.price[link] - paid
    return best, least


@subroutine
def _refit(links: Links, offers: Floats, holders: Counts, size: Ints, last: int) -> float:
    """Give each disk in turn its best size, or drop it. The `last` has its turn at the end."""
    change = 0.0
    for turn in range(len(size)):
        site = (last + 1 + turn) % len(size)
        if size[site]:
            change += _resize(links, offers, holders, size, site, 0)
            to, gain = _best_disk(links, offers, holders, site)
            change += _resize(links, offers, holders, size, site, to if gain < 0 else 0)
    return change


@inner_subroutine
def _one_in_use(size: Ints, draw: float) -> int:
    """Return a random site that is on, or -1."""
    count = 0
    for site in range(len(size)):
        count += size[site] > 0
    left = int(draw * count)
    for site in range(len(size)):
        left -= size[site] > 0
        if left < 0:
            return site
    return -1


@subroutine
def _rebuild(links: Links, offers: Floats, holders: Counts, size: Ints, draws: Floats) -> float:
    """Drop up to two disks, and add others greedily. The first that is added need not gain."""
    change, barred = 0.0, -1
    for turn in range(int(3 * draws[0])):
        barred = _one_in_use(size, draws[1 + turn])
        if barred >= 0:
            change += _resize(links, offers, holders, size, barred, 0)
    for turn in range(len(size)):
        chosen, to, least = -1, 0, math.inf
        for site in range(len(size)):
            if size[site] or (site == barred and not turn):
                continue
            own, gain = _best_disk(links, offers, holders, site)
            if own and (gain < 0 or not turn):
                gain -= (
                    _NOISE * draws[DRAWS_A_TRY + site] * links.price[links.start[site] + own - 1]
                )
                if gain < least:
                    chosen, to, least = site, own, gain
        if chosen < 0:
            break
        change += _resize(links, offers, holders, size, chosen, to)
        if turn or draws[3] < 0.5:
            change += _refit(links, offers, holders, size, chosen)
    return change + _refit(links, offers, holders, size, 0)


def search(links: Links, offers: Floats, size: Ints, draws: Floats) -> float:
    """Improve the plan in place, with one try for each row of `draws`, and return its value."""
    links, old_size, kept = _paying(links, offers, size)
    holders, trial, value = np.zeros(len(offers), np.int32), np.zeros_like(size), 0.0
    spent, disks = 0.0, 0
    for site in range(len(size)):
        value += _resize(links, offers, holders, trial, site, kept[site])
        if kept[site]:
            spent, disks = spent + links.price[links.start[site] + kept[site] - 1], disks + 1
    temperature, least = _TEMPERATURE * spent / max(disks, 1), math.inf
    for turn in range(-1, len(draws)):
        if turn < 0:
            change, tolerated = _refit(links, offers, holders, trial, 0), math.inf
        else:
            change = _rebuild(links, offers, holders, trial, draws[turn])
            tolerated = -temperature * math.log(1 - draws[turn, 4])
        value += change if change <= tolerated else 0.0
        for site in range(len(size)):
            if change <= tolerated:
                kept[site] = trial[site]
            _resize(links, offers, holders, trial, site, kept[site])
        if value < least:
            least = value
            for site in range(len(size)):
                size[site] = old_size[links.start[site] + kept[site] - 1] if kept[site] else 0
    return least
