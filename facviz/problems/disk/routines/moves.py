"""The inner loops of the local search, which `facviz.solvers.jit` compiles for large inputs."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Floats, Ints
from facviz.solvers.by_client import ByClient, value_at
from facviz.solvers.jit import inner_subroutine, subroutine

COST, UNSERVED, STRANDED, SEED = range(4)
"""The places in `Cover.totals`. A stranded client must be served and is not."""

LARGEST_COST = 1e30
"""The most that an entry of `reach` may be, so that it fits in single precision."""

_SAMPLE = 6
_FAR, _NEARLY = 8, 1.1
_MODULUS = 2_147_483_647.0


class Tables(NamedTuple):
    """`Disks` and the clients, flat. `reach` has each link's price, in units of `unit`."""

    start: Ints
    order: NDArray[Any]
    price: Floats
    reach: ByClient
    unit: float
    penalty: Floats
    demand: Floats
    allowance: float
    has_optional: bool


class Cover(NamedTuple):
    """Each site's disk `size`, and how many disks hold each client.

    The stranded clients are the first entries of `stranded`, and `place` finds them there.
    """

    size: Ints
    holders: NDArray[np.int32]
    stranded: Ints
    place: Ints
    totals: Floats


@subroutine
def _random(cover: Cover) -> float:
    """Park and Miller's generator, which gives the same numbers compiled or not."""
    cover.totals[SEED] = cover.totals[SEED] * 48_271.0 % _MODULUS
    return float(cover.totals[SEED] / _MODULUS)


@inner_subroutine
def _price(tables: Tables, site: int, size: int) -> float:
    return float(tables.price[tables.start[site] + size - 1]) if size else 0.0


@inner_subroutine
def _reach(reach: ByClient, client: int, site: int) -> float:
    """Return the price at which the site reaches the client."""
    if not len(reach.sites):
        return float(reach.values[reach.start[client] + site])
    return value_at(reach.start, reach.sites, reach.values, client, site)


@subroutine
def _cheapest_growth(reach: ByClient, client: int, paid: NDArray[np.float32]) -> tuple[int, float]:
    """Return the site that reaches the client for the least beyond what it has `paid`, and that."""
    first, last = reach.start[client], reach.start[client + 1]
    if first == last:
        return 0, math.inf
    sites = reach.sites[first:last]
    growth = reach.values[first:last] - (paid[sites] if len(sites) else paid)
    cheapest = int(growth.argmin())
    return int(np.int64(sites[cheapest])) if len(sites) else cheapest, float(growth[cheapest])


@subroutine
def _paid(tables: Tables, cover: Cover) -> NDArray[np.float32]:
    """Return each site's present price, in the units of `reach`."""
    paid = np.empty(len(cover.size), dtype=np.float32)
    for site in range(len(paid)):
        paid[site] = min(_price(tables, site, cover.size[site]) / tables.unit, LARGEST_COST)
    return paid


@subroutine
def _resize(tables: Tables, cover: Cover, site: int, size: int) -> None:
    first, old, totals = tables.start[site], cover.size[site], cover.totals
    order, holders, stranded, place = tables.order, cover.holders, cover.stranded, cover.place
    step = 1 if size > old else -1
    waiting = int(totals[STRANDED])
    for entry in range(first + min(old, size), first + max(old, size)):
        client = order[entry]
        holders[client] += step
        if 2 * holders[client] - step != 1:  # it went neither from 0 to 1 nor from 1 to 0
            continue
        if tables.has_optional and tables.penalty[client] < math.inf:
            totals[COST] -= step * tables.penalty[client]
            totals[UNSERVED] -= step * tables.demand[client]
        elif step < 0:
            stranded[waiting], place[client] = client, waiting
            waiting += 1
        else:
            waiting -= 1
            stranded[place[client]], place[stranded[waiting]] = stranded[waiting], place[client]
    totals[STRANDED] = waiting
    totals[COST] += _price(tables, site, size) - _price(tables, site, old)
    cover.size[site] = size


@subroutine
def _trimmed_size(tables: Tables, cover: Cover, site: int) -> int:
    """Return the size that saves the most while the plan stays feasible."""
    first, best = tables.start[site], int(cover.size[site])
    least, penalties, unserved = _price(tables, site, best), 0.0, cover.totals[UNSERVED]
    order, holders = tables.order, cover.holders
    for size in range(best - 1, -1, -1):
        client = order[first + size]
        if holders[client] == 1:
            penalties += tables.penalty[client]
            unserved += tables.demand[client]
            if penalties >= least or unserved > tables.allowance:
                break
        cost = penalties + (tables.price[first + size - 1] if size else 0.0)
        if cost <= least:
            best, least = size, cost
    return best


@subroutine
def _trim_all(tables: Tables, cover: Cover, last: int) -> None:
    sites = len(cover.size)
    offset = int(_random(cover) * sites)
    for turn in range(sites + 1):
        site = (turn + offset) % sites if turn < sites else last
        if cover.size[site] and (site != last or turn == sites):
            size = _trimmed_size(tables, cover, site)
            if size < cover.size[site]:
                _resize(tables, cover, site, size)


@subroutine
def _rescue(tables: Tables, cover: Cover, paid: NDArray[np.float32], cutoff: float) -> bool:
    """Grow the cheapest disk over the costliest of a few stranded clients, until none is left."""
    while cover.totals[STRANDED]:
        waiting = int(cover.totals[STRANDED])
        client, site, costliest = 0, 0, -math.inf
        for turn in range(min(waiting, _SAMPLE)):
            candidate = cover.stranded[
                turn if waiting <= _SAMPLE else int(_random(cover) * waiting)
            ]
            cheapest, growth = _cheapest_growth(tables.reach, candidate, paid)
            if growth > costliest:
                client, site, costliest = candidate, cheapest, growth
        if costliest == math.inf or cover.totals[COST] + costliest * tables.unit > cutoff:
            return False
        first, size = tables.start[site], cover.size[site] + 1
        while tables.order[first + size - 1] != client:
            size += 1
        _resize(tables, cover, site, size)
        paid[site] = max(paid[site], _reach(tables.reach, client, site))
    return True


@subroutine
def _win_back(tables: Tables, cover: Cover, cutoff: float, barred: int) -> bool:
    """Grow disks over optional clients while that saves penalties or too much is unserved."""
    while True:
        deficit = cover.totals[UNSERVED] - tables.allowance
        best_site, best_size, best = -1, 0, math.inf if deficit > 0 else -1e-9 * tables.unit
        margin = max(cutoff - cover.totals[COST], 0.0)
        for site in range(len(cover.size)):
            size, rate = _best_growth(tables, cover, site, best, margin)
            if size and site != barred:
                best_site, best_size, best = site, size, rate
        if best_site < 0:
            return bool(deficit <= 0)
        _resize(tables, cover, best_site, best_size)
        # Far from enough, one pass takes every disk that is nearly as good as the best.
        for site in range(len(cover.size)):
            left = cover.totals[UNSERVED] - tables.allowance
            if left <= 0 or left < _FAR * (deficit - left):
                break
            if site != barred:
                size = _size_worth(tables, cover, site, best * _NEARLY, left / _FAR)
                if size > cover.size[site]:
                    _resize(tables, cover, site, size)


@inner_subroutine
def _size_worth(tables: Tables, cover: Cover, site: int, rate: float, most: float) -> int:
    """Return the size that gains most, where up to the `most` demand is won back at this `rate`."""
    first, held = tables.start[site], _price(tables, site, cover.size[site])
    best_size, best, gained = 0, 0.0, 0.0
    for entry in range(first + cover.size[site], tables.start[site + 1]):
        client, extra = tables.order[entry], tables.price[entry] - held
        gained += 0.0 if cover.holders[client] else tables.demand[client]
        if gained > most or extra > rate * most:
            break
        if rate * gained - extra > best:
            best_size, best = entry - first + 1, rate * gained - extra
    return best_size


@inner_subroutine
def _best_growth(
    tables: Tables, cover: Cover, site: int, best: float, margin: float
) -> tuple[int, float]:
    """Return the site's best size and its rate, or the size 0 if that does not beat `best`.

    The rate is the net cost: for each unit won back, while too much demand is unserved.
    """
    deficit, best_size = cover.totals[UNSERVED] - tables.allowance, 0
    first, held = tables.start[site], _price(tables, site, cover.size[site])
    if deficit > 0:  # a costlier disk would lose even if it won back all it could
        margin = min(margin, max(best, 0.0) * deficit)
    saved, gained = 0.0, 0.0
    for entry in range(first + cover.size[site], tables.start[site + 1]):
        client = tables.order[entry]
        if not cover.holders[client]:
            saved += tables.penalty[client]
            gained += tables.demand[client]
        extra = tables.price[entry] - held - saved
        if extra > margin + saved:
            break
        if deficit > 0:
            extra = extra / min(gained, deficit) if gained else math.inf
        if extra < best:
            best_size, best = entry - first + 1, extra
            if deficit > 0:
                margin = min(margin, max(best, 0.0) * deficit)
    return best_size, best


@subroutine
def _clear_around(tables: Tables, cover: Cover, grown: int, tolerated: float) -> None:
    """Shrink the other disks past the clients that they alone hold, while those are few."""
    within = min(_price(tables, grown, cover.size[grown]) / tables.unit, LARGEST_COST)
    order, holders = tables.order, cover.holders
    for site in range(len(cover.size)):
        first, old = tables.start[site], cover.size[site]
        if site == grown or not old:
            continue
        best, balance, highest = old, 0.0, 0.0
        for size in range(old - 1, -1, -1):
            client = order[first + size]
            if holders[client] == 1:
                balance -= 1.0
                if balance < -3.0 - old * tolerated / 4:
                    break
            elif _reach(tables.reach, client, grown) <= within:
                balance += tolerated
                if balance > highest:
                    best, highest = size, balance
        if best < old:
            _resize(tables, cover, site, best)


@subroutine
def _exchange(tables: Tables, cover: Cover, hints: Ints, cutoff: float) -> bool:
    """Change one disk at random, let the others give way or fill in, and say if all is covered."""
    sites, kind = len(cover.size), _random(cover)
    site = int(_random(cover) * sites)
    if kind < 0.45:
        for _ in range(sites):
            if cover.size[site]:
                break
            site = int(_random(cover) * sites)
        size = int(cover.size[site] * max(0.0, 1 - 1.5 * _random(cover) ** 3))
    elif kind < 0.7 and len(hints):
        hint = int(_random(cover) * len(hints))
        site, size = hints[hint, 0], hints[hint, 1]
    else:
        typical = max(cover.size[site], len(cover.holders) / sites)
        size = cover.size[site] + 1 + int(typical * 4 * _random(cover) ** 3)
        size = min(size, tables.start[site + 1] - tables.start[site])
    grows = size > cover.size[site]
    _resize(tables, cover, site, size)
    if grows:
        _clear_around(tables, cover, site, _random(cover) ** 2)
    paid = _paid(tables, cover)
    if not grows:
        paid[site] = -math.inf  # or it would just grow back
    if not _rescue(tables, cover, paid, cutoff + _price(tables, site, size) + tables.unit):
        return False
    if tables.has_optional and not _win_back(tables, cover, cutoff, -1 if grows else site):
        return False
    _trim_all(tables, cover, site)
    return True


def wander(
    tables: Tables, cover: Cover, hints: Ints, tries: int, temperature: float, record: float
) -> int:
    """Try exchanges until the cost falls below `record`, and return how many were tried.

    One that raises the cost by x stays with probability exp(−x / temperature). Each row of `hints`
    is the site and size of a disk that the LP favours.
    """
    for tried in range(tries):
        before, sizes = cover.totals[COST], cover.size.copy()
        unserved = cover.totals[UNSERVED]
        cutoff = before - temperature * math.log(_random(cover))
        if _exchange(tables, cover, hints, cutoff) and cover.totals[COST] <= cutoff:
            if cover.totals[COST] < record:
                return tried + 1
            continue
        for site in range(len(sizes)):
            if sizes[site] > cover.size[site]:
                _resize(tables, cover, site, sizes[site])
        for site in range(len(sizes)):
            if sizes[site] < cover.size[site]:
                _resize(tables, cover, site, sizes[site])
        cover.totals[COST], cover.totals[UNSERVED] = before, unserved
    return tries


def complete(tables: Tables, cover: Cover) -> bool:
    """Grow disks until the plan is feasible, trim them, and say whether that worked."""
    feasible = _rescue(tables, cover, _paid(tables, cover), math.inf)
    if feasible and tables.has_optional:
        feasible = _win_back(tables, cover, math.inf, -1)
    if feasible:
        _trim_all(tables, cover, 0)
    return feasible


def trim(tables: Tables, cover: Cover, site: int) -> bool:
    """Drop or shrink one disk as far as pays, and say whether it changed."""
    size, old = _trimmed_size(tables, cover, site), cover.size[site]
    _resize(tables, cover, site, size)
    return bool(size < old)
