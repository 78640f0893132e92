"""Rechecks a saved result against its scenario. No solver runs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from facviz.engine.reception import with_reception
from facviz.engine.result import Run
from facviz.engine.solving import prepare, trace_links
from facviz.model.arrays import Ints
from facviz.model.deadline import Deadline
from facviz.model.errors import InputError
from facviz.model.notices import Notice
from facviz.model.outcome import Bound, Check, Guarantee, Instance, Outcome, Solution
from facviz.model.points import Points
from facviz.model.scenario import Scenario
from facviz.model.tolerance import OPTIMAL, at_most, close
from facviz.model.trace import Trace
from facviz.model.wording import number, quoted
from facviz.problems import catalog
from facviz.problems.catalog import GIVEN, entry_for_given_plans
from facviz.problems.common.claims import check_certificate, check_claims, check_plan
from facviz.problems.common.unenforced import unenforced
from facviz.problems.spec import Algorithm

_NO_BOUND = Bound(0.0, "dual")
_TELLING_KEYS = {"open", "cost", "assignment", "lower_bound"}
_FIGURES = (
    "feasible",
    "demand_covered",
    "demand_total",
    "demand_left_out",
    "coverage_bound",
    "gap",
)
_DETAILS = {"transmit": "transmit powers", "site_loads": "loads"}
_DETAILS |= {"hops": "hops", "relays": "relays"}


class _Corrupt(Exception):
    """A part of the result has the wrong form, which fails a check."""


def is_result(document: object) -> bool:
    """One that has lost a key is still a result, and fails a check."""
    return isinstance(document, Mapping) and len(_TELLING_KEYS & document.keys()) >= 2


def recheck(
    scenario: Scenario,
    result: Mapping[str, Any],
    algorithm: str | None,
    parameters: Mapping[str, Any],
    deadline: Deadline,
) -> Run:
    """Return the result as a run, whose checks say whether the plan and each claim hold."""
    entry = _entry(algorithm or result.get("algorithm") or scenario.algorithm)
    saved = result.get("parameters") if isinstance(result.get("parameters"), Mapping) else {}
    known = catalog.parameters_of(entry.problem)
    settings = {name: value for name, value in (saved or {}).items() if name in known}
    notes = [
        Notice(
            "result-has-other-setting",
            "The result was made with {option:name} = {value}, and the scenario has {own}. It "
            "is checked with its own value.",
            option=name,
            value=value,
            own=own,
        )
        for name, value in settings.items()
        if name not in parameters and (own := scenario.parameters.get(name)) not in (None, value)
    ]
    try:
        try:
            trace_links(scenario, entry, settings | dict(parameters), deadline)
            instance = prepare(scenario, entry, settings | dict(parameters))
        except InputError as error:
            # If this is refused too, the fault is not the result's.
            instance = prepare(scenario, entry, parameters)
            raise _Corrupt(f"its parameters do not fit: {error}".removesuffix(".")) from None
        outcome, bound, checks = _checked(entry, instance, result, notes)
    except _Corrupt as fault:
        nothing = Solution(0.0, np.zeros(0, np.int64), np.full(len(scenario.clients), -1))
        outcome, bound = Outcome(nothing, Trace(), _NO_BOUND, Guarantee(None)), _NO_BOUND
        checks = [Check("readable", False, str(fault))]
    ignored = unenforced(scenario, instance, entry, catalog.all_algorithms())
    notices, seconds = (*ignored.values(), *notes), {"solve": 0.0, "bound": 0.0}
    run = Run(scenario, entry, instance, outcome, bound, tuple(checks), notices, seconds, ignored)
    return _with_own_figures(run, result, deadline)


def _with_own_figures(run: Run, result: Mapping[str, Any], deadline: Deadline) -> Run:
    """Work out again what follows from the plan, such as each site's power, and compare."""
    outcome, report = replace(run.outcome, details={}), run.entry.problem.report
    run = replace(
        run, outcome=report(run.instance, outcome) if report and run.feasible else outcome
    )
    run = with_reception(run, deadline) if run.feasible else run
    if run.sound and (fault := _wrong_figure(run, result)):
        return replace(run, checks=(*run.checks, Check("figures", False, fault)))
    return run


def _wrong_figure(run: Run, result: Mapping[str, Any]) -> str:
    for name in _FIGURES:
        if result.get(name) is not None and not _agrees(result[name], own := getattr(run, name)):
            return f"its {name} is {quoted(result[name])}, and the plan's is {quoted(own)}"
    details, report = result.get("details"), run.entry.problem.report
    own = run.details
    if report and run.demand_left_out and "demand_total" not in result:
        # A result without that key took its shares of the demand that was kept.
        scenario = run.instance.scenario
        kept = replace(scenario, clients=replace(scenario.clients, left_out=None))
        own = report(replace(run.instance, scenario=kept), run.outcome).details
    wrong = [
        f"its {_DETAILS.get(name, f'details under {quoted(name)}')} are not those that its plan "
        "has in this scenario"
        if isinstance(value, Mapping | list)
        else f"its details.{name} is {quoted(details[name])}, and the plan's is {number(value, 10)}"
        for name, value in own.items()
        if isinstance(details, Mapping) and name in details and not _agrees(details[name], value)
    ]
    return "; ".join(wrong)


def _agrees(given: object, own: Any) -> bool:
    if isinstance(own, Mapping):
        return (
            isinstance(given, Mapping)
            and given.keys() <= own.keys()
            and all(_agrees(given.get(key), value) for key, value in own.items())
        )
    if isinstance(own, list):
        return isinstance(given, list) and len(given) == len(own) and all(map(_agrees, given, own))
    if own is None or isinstance(own, str | bool) or not isinstance(given, int | float):
        return bool(given == own)
    return bool(own - (slack := 1e-6 * abs(own) + 1e-9) <= given <= own + slack)


def _entry(name: object) -> Algorithm:
    if not name:
        raise InputError("the result does not name its algorithm. Give one, as in -a disk/best.")
    for problem in catalog.all_problems():
        if name == f"{problem.name}/{GIVEN}":
            return entry_for_given_plans(problem)
    return catalog.find(str(name))


def _checked(
    entry: Algorithm, instance: Instance, result: Mapping[str, Any], notes: list[Notice]
) -> tuple[Outcome, Bound, list[Check]]:
    solution, bound = _solution(instance.scenario, result), _bound(result)
    if bound.value > 0 and math.isinf(solution.cost / bound.value):
        raise _Corrupt("its cost is out of all proportion to its bound")
    if "certificate" not in result and bound.kind != "exact" and bound.value > 0:
        notes.append(
            Notice(
                "no-certificate",
                "The result holds no certificate, so its bound cannot be rechecked.",
            )
        )
        bound = bound.raised_to(bound.value)
    searched = _number(result.get("search_bound", 0.0), "search_bound")
    own = bound.raised_to(searched) if searched > bound.value else bound
    guarantee = _guarantee(result)
    details = result.get("details") if isinstance(result.get("details"), Mapping) else {}
    outcome = Outcome(solution, Trace(), own, guarantee, details=details or {})
    checks = check_plan(entry.problem, instance, outcome)
    checks += check_certificate(entry.problem, instance, bound, "bound recomputed")
    checks += check_claims(outcome, bound)
    fault = _false_claim(result, outcome, bound)
    checks.append(Check("claims", not fault, fault or "they follow from the cost and the bound"))
    total, factor = float(instance.scenario.clients.demand.sum()), guarantee.factor or 0
    covers_its_share = at_most(factor * (total - own.value), total - solution.cost)
    if not (
        covers_its_share
        if guarantee.against == "coverage"
        else at_most(solution.cost, factor * own.value)
    ):
        # The factor then rests on the algorithm's analysis, which the file cannot show.
        outcome = replace(outcome, guarantee=Guarantee(None))
    return outcome, bound, checks


def _false_claim(result: Mapping[str, Any], outcome: Outcome, bound: Bound) -> str:
    cost, ratio = outcome.solution.cost, result.get("ratio")
    claims_optimum = result.get("optimal") or outcome.guarantee == Guarantee(1.0, "optimum")
    if claims_optimum and not at_most(cost, outcome.bound.value, OPTIMAL):
        return f"it claims the optimum, but its bound is only {number(outcome.bound.value, 10)}"
    if result.get("bound_checked") and bound.certificate is None and bound.value > 0:
        return "it says that its bound was rechecked, but holds no certificate"
    if ratio is not None and not close(_number(ratio, "ratio") * bound.value, cost):
        return f"its ratio of {number(ratio, 6)} is not its cost over its bound"
    return ""


def _solution(scenario: Scenario, result: Mapping[str, Any]) -> Solution:
    sites = scenario.sites
    if not isinstance(result.get("open"), list):
        raise _Corrupt("open is not a list of sites")
    opened = np.sort(np.array([_row(sites, name) for name in result["open"]], dtype=np.int64))
    assignment, shares = _assignment(scenario, _table(result, "assignment"))
    radii = None
    if "radii" in result:
        given = {_row(sites, name): value for name, value in _table(result, "radii").items()}
        if given.keys() != set(opened.tolist()):
            raise _Corrupt("the sites that have a radius are not those that are open")
        radii = np.array([_number(given[site], "a radius") for site in opened.tolist()])
    moves = {_row(sites, start): _row(sites, end) for start, end in _table(result, "moves").items()}
    copies = {_row(sites, s): _number(n, "copies") for s, n in _table(result, "copies").items()}
    parts = {name: _number(part, name) for name, part in _table(result, "cost_parts").items()}
    return Solution(
        _number(result.get("cost"), "the cost"),
        opened,
        assignment,
        radii,
        shares,
        moves if "moves" in result else None,
        parts,
        {site: int(n) for site, n in copies.items()},
    )


def _assignment(
    scenario: Scenario, given: Mapping[str, Any]
) -> tuple[Ints, dict[tuple[int, int], float] | None]:
    assignment, shares = np.full(len(scenario.clients), -1), dict[tuple[int, int], float]()
    for name, to in given.items():
        client = _row(scenario.clients, name)
        if isinstance(to, Mapping) and to:
            amounts = {_row(scenario.sites, s): _number(part, "a share") for s, part in to.items()}
            shares |= {(client, site): amount for site, amount in amounts.items()}
            assignment[client] = max(amounts, key=amounts.__getitem__)
        elif to is not None:
            assignment[client] = _row(scenario.sites, to)
    if shares and len({client for client, _ in shares}) != (assignment >= 0).sum():
        raise _Corrupt("some clients have shares of sites and others a single site")
    return assignment, shares or None


def _bound(result: Mapping[str, Any]) -> Bound:
    value, kind = _number(result.get("lower_bound", 0.0), "lower_bound"), result.get("bound_kind")
    if kind not in ("lp", "dual", "exact", None):
        raise _Corrupt(f"bound_kind is {quoted(kind)}")
    arrays = {}
    for name, values in _table(result, "certificate").items():
        if not isinstance(values, list):
            raise _Corrupt(f"the certificate's {quoted(name)} is not a list of numbers")
        arrays[name] = np.array([_number(each, "the certificate") for each in values])
    return Bound(value, kind or "dual", certificate=arrays or None)


def _guarantee(result: Mapping[str, Any]) -> Guarantee:
    factor, against = result.get("guarantee"), result.get("guarantee_against")
    if factor is None:
        return Guarantee(None)
    if against not in ("lp", "optimum", "expectation", "coverage"):
        raise _Corrupt(f"guarantee_against is {quoted(against)}")
    return Guarantee(_number(factor, "guarantee"), against)


def _table(result: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    value = {} if result.get(key) is None else result[key]
    if not isinstance(value, Mapping):
        raise _Corrupt(f"{key} is not a table by id")
    return value


def _row(points: Points, name: object) -> int:
    if not isinstance(name, str) or name not in points.row_of:
        raise _Corrupt(f"the scenario has no {points.noun} {quoted(name)}")
    return points.row_of[name]


def _number(value: object, what: str) -> float:
    try:
        amount = float(value) if isinstance(value, Real) and not isinstance(value, bool) else None
    except OverflowError:
        amount = None
    if amount is None or not math.isfinite(amount):
        raise _Corrupt(f"{what} holds {quoted(value)}, which is no finite number")
    return amount
