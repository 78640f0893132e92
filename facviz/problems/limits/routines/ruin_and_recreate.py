"""Simulated annealing by ruin and recreate: take some clients out, and put them back.

A ruin closes, opens, grows or shrinks a few sites near a random client. Each client that it takes
out then goes where it adds least. If that site is full, the client may eject another, and that one
a third: the cheapest such ejection chain is a shortest path over the full sites.

Numba compiles all of this as one function, so the state is tuples of arrays.

G. Schrimpf, J. Schneider, H. Stamm-Wilbrandt and G. Dueck, "Record breaking optimization results
using the ruin and recreate principle", Journal of Computational Physics 159(2), 2000.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facviz.model.arrays import Bools, Floats, Ints
from facviz.problems.limits.pairs import Pairs, cost_of, distance_of
from facviz.solvers.jit import inner_subroutine, subroutine

_CHAIN_SITES = 12  # the open sites nearest to the ruin, through which a chain may run
_MOST_FAILED_CHAINS = 12  # after which only a client with nowhere else to go looks for one
_UNSERVED_RETRIED = 30  # clients that pay a penalty and are tried again, on average
_CLOSED, _OPEN, _ANY = range(3)


class Tables(NamedTuple):
    """The problem. With `pays_radius`, a site pays only the largest `cost` among its clients."""

    pairs: Pairs
    first_nearest: Ints  # where each client's begin in `nearest`
    nearest: NDArray[np.int32]  # the usable sites among each client's pairs, from the nearest
    demand: Floats
    penalty: Floats
    capacity: Floats
    fixed: Floats  # what opening a site adds to the objective
    price: Floats  # what it takes from the budget
    required: Bools
    cumulative_weight: Floats  # by which a site to open is drawn
    pays_radius: bool
    most_sites: int  # like the budget, with the required sites
    budget: float
    allowance: float  # the most demand that may go unserved
    violation_price: float  # for each unit of demand that must be served and is not


class _Trial(NamedTuple):
    """The plan that one iteration ruins and recreates."""

    site_of: Ints  # -1 for an unserved client
    removed: Bools  # the clients to put back
    is_open: Bools
    barred: Bools  # the sites that may neither open nor grow
    paid: Floats  # the cost of the radius that a site has already


class _Loads(NamedTuple):
    """Each site's residual capacity, and its clients as a linked list that ends in -1."""

    residual: Floats
    first: Ints
    following: Ints


class _Labels(NamedTuple):
    """Dijkstra's labels. A node is a full site, numbered by its place among the open ones."""

    cost: Floats  # of the cheapest chain that brings one more client here
    entering: Ints  # that client
    excess: Floats  # the demand that must leave to make room for it
    previous: Ints  # the node that it comes from, or -1
    settled: Bools


class _Random(NamedTuple):
    """Uniform numbers, used round and round, so that Python and Numba draw the same."""

    numbers: Floats
    cursor: Ints


def anneal(
    tables: Tables, site_of: Ints, best: Ints, iterations: int, temperature: float, numbers: Floats
) -> float:
    """Advance the assignment `site_of`, keep the best one in `best`, and return its objective."""
    clients, sites = len(site_of), len(tables.fixed)
    random = _Random(numbers, np.zeros(1, np.int64))
    least, current = _objective(tables, best), _objective(tables, site_of)
    for _ in range(iterations):
        removed, barred = np.zeros(clients, np.bool_), np.zeros(sites, np.bool_)
        trial = _Trial(site_of.copy(), removed, tables.required.copy(), barred, np.zeros(sites))
        centre = _ruin(tables, trial, random)
        _recreate(tables, trial, centre, random)
        value = _objective(tables, trial.site_of)
        if value <= current - temperature * math.log(1 - _draw(random)):
            for client in range(clients):  # a slice would take seconds longer to compile
                site_of[client] = trial.site_of[client]
                if value < least:
                    best[client] = trial.site_of[client]
            current, least = value, min(least, value)
    return least


@inner_subroutine
def _draw(random: _Random) -> float:
    random.cursor[0] += 1
    return float(random.numbers[random.cursor[0] % len(random.numbers)])


@subroutine
def _objective(tables: Tables, site_of: Ints) -> float:
    """Return the plan's cost, plus the price of the demand that it should serve and does not."""
    pairs, demand, penalty = tables.pairs, tables.demand, tables.penalty
    paid = np.full(len(tables.fixed), -1.0)  # stays negative at a site with no client
    total, unserved, violation = 0.0, 0.0, 0.0
    for client, site in enumerate(site_of):
        if site >= 0 and tables.pays_radius:
            paid[site] = max(paid[site], cost_of(pairs, client, site))
        elif site >= 0:
            paid[site], total = 0.0, total + cost_of(pairs, client, site)
        elif penalty[client] == np.inf:
            violation += demand[client] + 1.0
        else:
            total, unserved = total + penalty[client], unserved + demand[client]
    for site in range(len(paid)):
        if paid[site] >= 0 and not tables.required[site]:
            total += tables.fixed[site]
        total += max(paid[site], 0.0)
    if unserved > tables.allowance:
        violation += 1.0 + unserved - tables.allowance
    return total + tables.violation_price * violation


@subroutine
def _ruin(tables: Tables, trial: _Trial, random: _Random) -> int:
    """Take clients out of the plan round a random one, and return that one.

    65% of the ruins thin out up to three sites, 5% open or grow one, and 30% close one or two and
    open up to two. Where radii are paid for, about half of the first kind also grow a disk.
    """
    site_of, removed = trial.site_of, trial.removed
    centre = anchor = int(_draw(random) * len(site_of))
    rim, unserved = np.zeros(len(trial.paid)), 1  # `rim` is the cost of a site's costliest link
    for client, site in enumerate(site_of):
        if site >= 0:
            trial.is_open[site] = True
            rim[site] = max(rim[site], cost_of(tables.pairs, client, site))
        unserved += site < 0

    kind = _draw(random)
    if kind >= 0.7:
        openings = int(0.75 + 1.5 * _draw(random))
        anchor = _close_sites(tables, trial, centre, 1 if kind < 0.94 else 2, openings, random)
    else:
        openings = int(kind > (0.35 if tables.pays_radius else 0.65))
        if kind < 0.65:
            _thin_out_sites(tables, trial, centre, rim, openings, random)
    for _ in range(openings):
        site = _site_to_open(tables, trial, anchor, tables.pays_radius and kind < 0.7, random)
        if site >= 0:
            _open_site(tables, trial, site, centre, rim)

    for client in range(len(site_of)):
        if site_of[client] < 0 and not removed[client]:
            is_drawn = _draw(random) * unserved < _UNSERVED_RETRIED
            removed[client] = is_drawn or tables.penalty[client] == np.inf
        if removed[client]:
            site_of[client] = -1
    return centre


@subroutine
def _nearest(tables: Tables, client: int) -> NDArray[np.int32]:
    return tables.nearest[tables.first_nearest[client] : tables.first_nearest[client + 1]]


@subroutine
def _site_near(
    nearest: NDArray[np.int32], is_open: Bools, state: int, skip: float, u: float
) -> int:
    """Return the nearest site in this `state`, passing over each with the chance `skip`, or -1."""
    passes, found = int(math.log(1 - u) / math.log(skip)), -1
    for site in nearest:
        if state == _ANY or is_open[site] == (state == _OPEN):
            found, passes = int(site), passes - 1
            if passes < 0:
                break
    return found


@subroutine
def _close_sites(
    tables: Tables, trial: _Trial, centre: int, closings: int, openings: int, random: _Random
) -> int:
    """Empty sites near the centre, and return the client near which others are to open.

    Half of the time that is the first site's nearest client, so that the site moves only a little.
    """
    anchor, nearest = centre, _nearest(tables, centre)
    for turn in range(closings):
        site = _site_near(nearest, trial.is_open, _OPEN, 0.7 if turn else 0.3, _draw(random))
        if site < 0:
            continue
        _draw(random)  # unused, but every later draw, and so the plan, depends on it
        if not tables.required[site]:
            trial.is_open[site], trial.barred[site] = False, True
        elif tables.pays_radius and not turn and not openings:
            trial.barred[site] = _draw(random) < 0.7
        stays_near = turn == 0 and _draw(random) < 0.5
        for client, own in enumerate(trial.site_of):
            if own == site:
                trial.removed[client] = True
                if stays_near and distance_of(tables.pairs, client, site) < distance_of(
                    tables.pairs, anchor, site
                ):
                    anchor = client
    return anchor


@subroutine
def _thin_out_sites(
    tables: Tables, trial: _Trial, centre: int, rim: Floats, openings: int, random: _Random
) -> None:
    """Take from sites near the centre the outer ring of a disk, or else a few random clients."""
    nearest = _nearest(tables, centre)
    for turn in range(1 + int(3 * _draw(random))):
        site = _site_near(nearest, trial.is_open, _OPEN, 0.7 if turn else 0.3, _draw(random))
        if site < 0 or (openings and turn):
            continue
        share, size = _draw(random), 1
        for own in trial.site_of:
            size += own == site
        if tables.pays_radius and not turn and not openings:
            trial.barred[site] = _draw(random) < 0.7
        for client, own in enumerate(trial.site_of):
            if own == site and tables.pays_radius:
                cost = cost_of(tables.pairs, client, site)
                trial.removed[client] = cost >= rim[site] * (1 - share**3)
            elif own == site:
                trial.removed[client] = _draw(random) * size < 1 + 6 * share


@subroutine
def _site_to_open(tables: Tables, trial: _Trial, anchor: int, grows: bool, random: _Random) -> int:
    """Draw a site near the anchor or by its weight. Return -1 if a limit forbids that site."""
    skip = 0.5 if grows or _draw(random) < 0.6 else 0.9
    state = _ANY if grows else _CLOSED
    site = _site_near(_nearest(tables, anchor), trial.is_open, state, skip, _draw(random))
    if not grows and _draw(random) < 0.3:
        drawn, site = _draw(random) * tables.cumulative_weight[-1], 0
        while tables.cumulative_weight[site] < drawn:
            site += 1
    if site < 0 or trial.barred[site]:
        return -1
    count, spent = 1, tables.price[site]
    for other, is_open in enumerate(trial.is_open):
        if is_open:
            count, spent = count + 1, spent + tables.price[other]
    is_allowed = count <= tables.most_sites and spent <= tables.budget
    return site if trial.is_open[site] or is_allowed else -1


@subroutine
def _open_site(tables: Tables, trial: _Trial, site: int, centre: int, rim: Floats) -> None:
    """Open the site, with a disk out to the centre, and take out the clients that prefer it."""
    pairs, removed = tables.pairs, trial.removed
    trial.is_open[site] = True
    if tables.pays_radius and cost_of(pairs, centre, site) < np.inf:
        trial.paid[site] = cost_of(pairs, centre, site)
    for client, old in enumerate(trial.site_of):
        new = cost_of(pairs, client, site)
        if tables.pays_radius:
            removed[client] |= old != site and new <= max(trial.paid[site], rim[site])
        elif old < 0:
            removed[client] |= new < tables.penalty[client]
        elif new <= cost_of(pairs, client, old):
            is_nearer = distance_of(pairs, client, site) < distance_of(pairs, client, old)
            removed[client] |= new < cost_of(pairs, client, old) or is_nearer


@subroutine
def _recreate(tables: Tables, trial: _Trial, centre: int, random: _Random) -> None:
    """Put each removed client where it adds least, which may be to pay its penalty.

    If too much demand is then unserved, a second round ignores the penalties, and serves the
    clients that are cheapest for their demand until the allowance is met.
    """
    site_of, demand, sites, nodes = trial.site_of, tables.demand, len(trial.paid), _CHAIN_SITES
    opened, count, spent = np.empty(sites, np.int64), 0, 0.0
    for site in _nearest(tables, centre):
        if trial.is_open[site]:
            opened[count], count, spent = site, count + 1, spent + tables.price[site]
    for site in range(0 if tables.pairs.width else sites):  # those with no link to the centre
        if trial.is_open[site] and distance_of(tables.pairs, centre, site) == np.inf:
            opened[count], count, spent = site, count + 1, spent + tables.price[site]
    loads = _Loads(tables.capacity.copy(), np.full(sites, -1), np.full(len(site_of), -1))
    unserved, failed_chains = 0.0, 0
    for client, site in enumerate(site_of):
        if site >= 0:
            loads.following[client], loads.first[site] = loads.first[site], client
            loads.residual[site] -= demand[client]
            if tables.pays_radius:
                trial.paid[site] = max(trial.paid[site], cost_of(tables.pairs, client, site))
        else:
            unserved += demand[client]
    waiting, keys = _insertion_keys(tables, trial, opened[: min(count, nodes)], random)
    entering, previous = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    labels = _Labels(
        np.empty(nodes), entering, np.empty(nodes), previous, np.empty(nodes, np.bool_)
    )

    for must_serve in (False, True):
        for place in np.argsort(keys):
            client = waiting[place]
            if site_of[client] >= 0 or (must_serve and unserved <= tables.allowance):
                continue
            best = np.inf if must_serve else tables.penalty[client]
            best, target, cheapest = _cheapest_site(
                tables, trial, loads.residual, labels, opened[:count], spent, client, best
            )
            keys[place], node = cheapest / (demand[client] + 1e-9), -1
            is_hurried = failed_chains >= _MOST_FAILED_CHAINS
            if cheapest < best and (not is_hurried or best == np.inf):  # a full site is cheaper
                near = opened[: min(count, nodes)]
                node, last, end, was_searched = _cheapest_chain(
                    tables, trial, loads, labels, near, best, must_serve, is_hurried
                )
                if node >= 0:
                    client, target = last, end
                failed_chains += was_searched and node < 0 and target < 0
            if target >= 0 and not trial.is_open[target]:
                trial.is_open[target], opened[count] = True, target
                count, spent = count + 1, spent + tables.price[target]
            unserved += _move(tables, trial, loads, client, target)
            while node >= 0:  # back along the chain, each into the room that the last one left
                unserved += _move(tables, trial, loads, entering[node], opened[node])
                node = previous[node]
        if unserved <= tables.allowance:
            break


@subroutine
def _insertion_keys(
    tables: Tables, trial: _Trial, near: Ints, random: _Random
) -> tuple[Ints, Floats]:
    """Return the removed clients, and keys that sort them by one of four rules."""
    waiting, rule = np.flatnonzero(trial.removed), _draw(random)
    keys = np.empty(len(waiting))
    for place in range(len(waiting)):
        client = int(waiting[place])
        noise, first, second = _draw(random), np.inf, np.inf
        for site in near:
            is_linked = cost_of(tables.pairs, client, site) < np.inf
            length = distance_of(tables.pairs, client, site) if is_linked else np.inf
            first, second = min(first, length), min(second, max(first, length))
        if rule < 0.2:  # at random
            keys[place] = noise
        elif rule <= 0.5:  # roughly the largest first
            keys[place] = -tables.demand[client] * (1 + 0.3 * noise)
        elif rule < 0.7:  # the farthest first
            keys[place] = -first
        else:  # by regret: those with no good second choice first
            keys[place] = min(first, 1e300) - min(second, 2e300)
    return waiting, keys


@subroutine
def _growth(cost: float, paid: float, is_barred: bool) -> float:
    """Return what a disk's cost grows by to take in a link of this cost."""
    return 0.0 if cost <= paid else np.inf if is_barred else cost - paid


@inner_subroutine
def _cheapest_site(
    tables: Tables,
    trial: _Trial,
    residual: Floats,
    labels: _Labels,
    opened: Ints,
    spent: float,
    client: int,
    best: float,
) -> tuple[float, int, float]:
    """Find the site with room at which the client adds least, at most `best`, and label the full.

    Returns that cost, the site or -1, and the least cost at any site, with room or not.
    """
    pairs, count = tables.pairs, len(opened)
    target, cheapest = -1, np.inf
    # The open sites come first, and then the client's pairs, which if sparse hold the open too.
    listed, may_open = count if pairs.width else min(count, _CHAIN_SITES), count < tables.most_sites
    first, last = pairs.start[client], pairs.start[client + 1]
    for place in range(listed + (last - first) * (may_open or listed < count)):
        if place < listed:
            site, added = opened[place], cost_of(pairs, client, opened[place])
        else:
            site, added = pairs.site[first + place - listed], pairs.cost[first + place - listed]
        if place >= listed and not (listed < count and trial.is_open[site]):
            added += tables.fixed[site]
            is_ruled_out = added > best or trial.is_open[site] or trial.barred[site]
            if is_ruled_out or not may_open or spent + tables.price[site] > tables.budget:
                continue
        elif tables.pays_radius:
            added = _growth(added, trial.paid[site], trial.barred[site])
        fits, cheapest = tables.demand[client] <= residual[site], min(cheapest, added)
        if place < min(count, _CHAIN_SITES):
            labels.cost[place], labels.settled[place] = np.inf if fits else added, False
            labels.excess[place] = tables.demand[client] - residual[site]
            labels.entering[place], labels.previous[place] = client, -1
        if fits and added <= best and added < np.inf:
            is_nearer = target < 0 or distance_of(pairs, client, site) < distance_of(
                pairs, client, target
            )
            if added < best or is_nearer:
                best, target = added, site
    return best, target, cheapest


@inner_subroutine
def _cheapest_chain(
    tables: Tables,
    trial: _Trial,
    loads: _Loads,
    labels: _Labels,
    near: Ints,
    best: float,
    must_serve: bool,
    first_will_do: bool,
) -> tuple[int, int, int, bool]:
    """Look for an ejection chain that costs less than `best`, by Dijkstra's method.

    Returns its last node or -1, the client that leaves there, the site with room that this client
    goes to or -1 for its penalty, and whether any node was worth a visit.
    """
    pairs, demand, label = tables.pairs, tables.demand, labels.cost
    last_node, last, target, was_searched = -1, -1, -1, False
    while not first_will_do or best == np.inf:
        node = -1
        for other in range(len(near)):
            if not labels.settled[other] and label[other] < (best if node < 0 else label[node]):
                node = other
        if node < 0:
            break
        labels.settled[node], was_searched, ejected = True, True, loads.first[near[node]]
        while ejected >= 0:
            if demand[ejected] >= labels.excess[node]:
                so_far = label[node] - (
                    0.0 if tables.pays_radius else cost_of(pairs, ejected, near[node])
                )
                if so_far + tables.penalty[ejected] < best and not must_serve:
                    best = so_far + tables.penalty[ejected]
                    last_node, last, target = node, ejected, -1
                for other, site in enumerate(near):
                    total = cost_of(pairs, ejected, site)
                    if tables.pays_radius:
                        total = _growth(total, trial.paid[site], trial.barred[site])
                    total += so_far
                    if total >= best or labels.settled[other]:
                        continue
                    excess = demand[ejected] - loads.residual[site]
                    is_easier = total == label[other] and excess < labels.excess[other]
                    if excess <= 0:
                        best, last_node, last, target = total, node, ejected, site
                    elif total < label[other] or is_easier:
                        label[other], labels.excess[other] = total, excess
                        labels.entering[other], labels.previous[other] = ejected, node
            ejected = loads.following[ejected]
    return last_node, last, target, was_searched


@inner_subroutine
def _move(tables: Tables, trial: _Trial, loads: _Loads, client: int, site: int) -> float:
    """Move the client to the site, or to none with -1. Return the change in unserved demand."""
    old, demand, following = trial.site_of[client], tables.demand[client], loads.following
    if old >= 0:
        loads.residual[old] += demand
        before = loads.first[old]
        if before == client:
            loads.first[old] = following[client]
        else:
            while following[before] != client:
                before = following[before]
            following[before] = following[client]
    trial.site_of[client] = site
    if site >= 0:
        following[client], loads.first[site] = loads.first[site], client
        loads.residual[site] -= demand
        if tables.pays_radius:
            trial.paid[site] = max(trial.paid[site], cost_of(tables.pairs, client, site))
    return float(demand * (int(old >= 0) - int(site >= 0)))
