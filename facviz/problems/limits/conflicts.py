"""Why no plan keeps the limits: the totals, or the clients and sites that are in conflict."""

import math

import numpy as np

from facviz.model.arrays import NO_ROWS, Ints
from facviz.model.errors import Conflict, InputError, OutOfTime
from facviz.model.notices import Change, Notice, phrase
from facviz.model.points import Points
from facviz.model.wording import count, listing, number, quoted
from facviz.problems.common.notices import out_of_reach, refuse_too_many_required
from facviz.problems.limits.easing import shortage_of
from facviz.problems.limits.instance import LimitedProblem
from facviz.problems.limits.terms import Terms

_FLOW_UNITS = 1e9


def refuse_by_totals(terms: Terms) -> None:
    most, required = terms.most_sites, np.flatnonzero(terms.required)
    refuse_too_many_required(terms.scenario.sites, terms.limit_name, most)
    fewest, most_optional = terms.site_range
    if fewest <= most_optional:
        return
    if fewest + len(required) > len(terms.usable):
        notice = Notice(
            "too-little-capacity",
            "the total capacity is {capacity:number 10}, and the demand to serve is "
            "{demand:number 10}. Raise the capacities, add sites, or serve less of the demand.",
            capacity=float(terms.capacity[terms.usable].sum()),
            demand=terms.least_served,
        )
        raise _short_of_capacity(terms, notice, NO_ROWS, terms.usable)
    largest = np.sort(terms.capacity[np.setdiff1d(terms.usable, required)])[::-1][:most_optional]
    notice = Notice(
        "too-few-to-hold",
        "with {option:name} = {most} the total capacity is at most {capacity:number 10}, and the "
        "demand to serve is {demand:number 10}. Raise {option:name} to {needed:,}, or raise the "
        "capacities.",
        Change("option", terms.limit_name, fewest + len(required)),
        option=terms.limit_name,
        most=most,
        capacity=float(terms.capacity[required].sum() + largest.sum()),
        demand=terms.least_served,
        needed=fewest + len(required),
    )
    raise Conflict(notice, sites=terms.usable)


def refuse_clients_without_a_site(problem: LimitedProblem) -> None:
    terms = problem.terms
    linkless = np.flatnonzero(np.isinf(problem.least_by_client(problem.pairs.cost)))
    if terms.demand[linkless].sum() > terms.allowance:
        lost, within = linkless, 1 - terms.demand[linkless].sum() / terms.demand.sum()
        message = (
            f"{number(100 * terms.cover)}% of the demand is asked for, but no site can take "
            f"{_named(terms.scenario.clients, lost)}, which leaves "
            f"{math.floor(within * 1e4) / 100:g}%. Lower the share, raise the reach or the "
            "capacity, or add a site."
        )
    elif len(lost := linkless[np.isinf(terms.penalty[linkless])]):
        message = _why_unserved(problem, lost)
    else:
        return
    # Clients that no site can take are too large for those in reach, or have none in reach.
    in_reach = terms.in_reach(terms.usable, terms.scenario.distances.matrix(terms.usable, lost).T)
    if terms.split or not len(large := lost[in_reach.any(axis=1)]):
        raise out_of_reach(message, lost)
    has_room = (in_reach & (terms.capacity[terms.usable] > 0)).any(axis=1)
    if len(stuck := lost[in_reach.any(axis=1) & ~has_room]):
        notice = Notice("no-capacity-in-reach", "{cause}", cause=message)
        raise _short_of_capacity(terms, notice, stuck, NO_ROWS)
    split = Change("option", "split", True)
    notice = Notice("clients-too-large", "{cause}", split, cause=message, clients=len(large))
    raise Conflict(notice, clients=large)


def _why_unserved(problem: LimitedProblem, lost: Ints) -> str:
    terms, scenario = problem.terms, problem.terms.scenario
    client, usable = int(lost[0]), terms.usable
    lengths = scenario.distances.between(usable, np.full(len(usable), client))
    more = f" The same goes for {_named(scenario.clients, lost[1:])}." * (len(lost) > 1)
    if len(reaching := usable[terms.in_reach(usable, lengths)]):
        return (
            f"{scenario.clients.describe(client)} has a demand of "
            f"{number(terms.demand[client], 10)}, and the largest capacity within its reach is "
            f"{number(terms.capacity[reaching].max(), 10)}.{more} "
            "Set split to true, or raise the capacity."
        )
    site = int(usable[lengths.argmin()])
    return (
        f"{scenario.clients.describe(client)} is {number(lengths.min(), 6)} from its nearest "
        f"{scenario.sites.describe(site)}, which reaches {number(terms.reach[site], 6)}, and no "
        f"other site reaches it.{more} Raise max_radius, or add a site."
    )


def refuse_bottleneck(problem: LimitedProblem) -> None:
    """Name clients whose sites lack the room for them, from a minimum cut (Hall's condition)."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    terms = problem.terms
    is_wanted = (np.isinf(terms.penalty) | (terms.cover < 1)) & (terms.demand > 0)
    wanted, links = np.flatnonzero(is_wanted), problem.links & problem.by_pair(is_wanted)
    if links.sum() == len(wanted) * len(terms.usable):
        return
    owners, end = problem.ends(np.flatnonzero(links))
    unit = terms.demand[wanted].sum() / _FLOW_UNITS
    size, sites, start = len(wanted), len(terms.capacity), wanted.searchsorted(owners)
    source, sink = size + sites, size + sites + 1
    tails = np.concatenate([np.full(size, source), start, size + np.arange(sites)])
    heads = np.concatenate([np.arange(size), size + end, np.full(sites, sink)])
    units = np.minimum(np.ceil(terms.capacity / unit), 2 * _FLOW_UNITS)
    limits = np.concatenate(
        [terms.demand[wanted] // unit, np.full(len(start), 2 * _FLOW_UNITS), units]
    )
    ends = tails.astype(np.int32), heads.astype(np.int32)  # as SciPy 1.13 requires
    graph = csr_array((limits.astype(np.int32), ends), shape=(sink + 1, sink + 1))
    residual = graph - maximum_flow(graph, source, sink).flow
    reached = breadth_first_order(residual > 0, source, return_predecessors=False)
    clients = wanted[np.sort(reached[reached < size])]
    serving = np.unique(end[np.isin(owners, clients)])
    demand, capacity = terms.demand[clients].sum(), terms.capacity[serving].sum()
    spared = terms.allowance if terms.cover < 1 else 0.0
    if demand - spared > capacity * (1 + 1e-9):
        may_go = f", of which {number(spared, 6)} may go unserved" * (terms.cover < 1)
        linked = np.intersect1d(clients, owners)
        notice = Notice(
            "bottleneck",
            "the demand of {clients} is {demand:number 10}{may_go}. It can only go to {sites}, "
            "with a capacity of {capacity:number 10}. Raise the capacity or the reach there, or "
            "add a site.",
            clients=_named(terms.scenario.clients, clients),
            sites=_named(terms.scenario.sites, serving),
            client_count=len(linked),
            site_count=len(serving),
            demand=demand,
            may_go=may_go,
            to_serve=demand - spared,
            capacity=capacity,
        )
        raise _short_of_capacity(terms, notice, linked, serving)


def refuse_too_few_to_reach(problem: LimitedProblem) -> None:
    """A site serves no more than it reaches or holds, even if it shares no client with another."""
    terms = problem.terms
    if terms.most_sites is None:
        return
    clients, sites = problem.ends(np.flatnonzero(problem.links))
    reached = np.bincount(sites, terms.demand[clients], len(terms.capacity))
    largest = np.sort(np.minimum(reached, terms.capacity))[::-1][: terms.most_sites]
    if largest.sum() < terms.least_served * (1 - 1e-6):
        raise no_plan(terms, proven=True)


def _short_of_capacity(terms: Terms, notice: Notice, clients: Ints, sites: Ints) -> Conflict:
    change, lost, _ = shortage_of(terms, of_capacity=True)
    if len(lost):
        return out_of_reach(notice, lost)
    return Conflict(notice.suggesting(change), clients=clients, sites=sites)


def no_plan(terms: Terms, *, proven: bool) -> InputError:
    """For when there is room in total, and also for every group of clients."""
    causes, fixes, option = [], [], terms.limit_name
    if terms.most_sites is not None and terms.most_sites < len(terms.usable):
        causes.append(phrase("with {option:name} = {most}", option=option, most=terms.most_sites))
        fixes.append(phrase("raise {option:name}", option=option))
    if is_whole := terms.has_capacities and not terms.split:
        causes.append(phrase("with each client whole at one site"))
        fixes.append(phrase("set [split] to true"))
    fixes.append(phrase("raise the capacities" if terms.has_capacities else "raise the reach"))
    sizes = f"the demand of {number(terms.least_served, 10)}"
    if terms.has_capacities:
        sizes += f" in a total capacity of {number(terms.capacity[terms.usable].sum(), 10)}"
    change, clients, sites = shortage_of(terms)
    facts = {
        "what": phrase(
            "serves {sizes}{causes:joined  and }", sizes=sizes + ", " * bool(causes), causes=causes
        ),
        "fixes": fixes,
        "sites": min(terms.most_sites or len(terms.usable), len(terms.usable)),
        "whole": ", with each point whole at one site" * bool(is_whole and len(sites)),
    }
    if proven:
        notice = Notice("no-plan", "no plan {what}. To allow one, {fixes:joined , or }.", **facts)
    else:
        template = (
            "no plan that {what} was found in time. Raise the time limit, or {fixes:joined , or }."
        )
        notice = Notice("no-plan-in-time", template, **facts)
    if change is None:
        return InputError(notice) if proven else OutOfTime(notice)
    return Conflict(notice.suggesting(change), clients=clients, sites=sites)


def _named(points: Points, rows: Ints) -> str:
    names = listing([quoted(name) for name in points.ids[rows]], 5)
    if len(rows) < 2:
        return f"{points.noun} {names}" if len(rows) else f"no {points.noun}"
    return f"{count(len(rows), points.noun)} ({names})"
