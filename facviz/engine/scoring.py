"""Scores a plan that the user made, such as today's network, against a proven bound."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from facviz.engine.broken_rules import check_every_rule, settings_allowing
from facviz.engine.reception import with_reception
from facviz.engine.result import Run
from facviz.engine.solving import prepare, run_algorithm, with_bound
from facviz.model.deadline import Deadline
from facviz.model.errors import CannotEnforce, InputError, OutOfTime
from facviz.model.notices import Notice
from facviz.model.options import Role
from facviz.model.outcome import Bound, GivenPlan, Guarantee, Instance, Outcome, Solution
from facviz.model.scenario import Scenario
from facviz.model.trace import Step, Trace
from facviz.model.wording import count, number
from facviz.problems import catalog
from facviz.problems.common.claims import check_certificate, check_claims
from facviz.problems.common.trace_builder import TraceBuilder
from facviz.problems.common.unenforced import unenforced
from facviz.problems.spec import Algorithm, Problem

_MADE_UP_COUNT = {"default-k", "default-k-or-budget"}


class InfeasiblePlan(InputError):
    """The given sites allow no plan at all, so there is no cost to report."""


def score(
    scenario: Scenario,
    problem: Problem,
    plan: GivenPlan,
    parameters: Mapping[str, Any],
    deadline: Deadline,
) -> Run:
    """Price and check the plan. The bound comes from a search for the best one."""
    entry = catalog.entry_for_given_plans(problem)
    instance = _prepared(scenario, entry, plan, parameters)
    solution, notes = problem.evaluate(instance, plan) if problem.evaluate else (None, [])
    if solution is None:
        solution, chosen = _completed(scenario, instance, problem, plan, deadline.share(0.5))
        notes += chosen
    elif problem.reassign:
        solution, chosen = problem.reassign(instance, solution, deadline.share(0.5))
        notes += chosen
    if solution.radii is None and (plan.radii is not None or plan.watts is not None):
        notes.append(
            Notice(
                "only-sites-count",
                "{problem} takes only the plan's sites, and no radii or powers.",
                problem=problem.title,
            )
        )
    if not math.isfinite(solution.cost):  # what is left unserved is reported by the checks
        parts = {name: part for name, part in solution.parts.items() if math.isfinite(part)}
        solution = replace(solution, cost=sum(parts.values()), parts=parts)
    bound, best = _bound(scenario, instance, problem, deadline)
    outcome = Outcome(
        solution, _trace(solution, bound, len(scenario.sites)), bound, Guarantee(None)
    )
    outcome = problem.report(instance, outcome) if problem.report else outcome
    checks = check_every_rule(problem, instance, outcome)
    if all(check.holds for check in checks):
        checks += check_certificate(problem, instance, bound, "bound recomputed")
        checks += check_claims(outcome, bound)
    outcome = replace(outcome, details={**outcome.details, "best_cost_found": best})
    ignored = unenforced(scenario, instance, entry, catalog.all_algorithms())
    notices = (*ignored.values(), *instance.notes, *notes, *outcome.warnings)
    seconds = {"solve": 0.0, "bound": deadline.elapsed}
    run = Run(scenario, entry, instance, outcome, bound, tuple(checks), notices, seconds, ignored)
    return with_reception(run, deadline.unstoppable())


def _prepared(
    scenario: Scenario, entry: Algorithm, plan: GivenPlan, parameters: Mapping[str, Any]
) -> Instance:
    """Where a number of sites is needed and none was given, it is the plan's own."""
    instance = prepare(scenario, entry, parameters)
    option = catalog.option_of(entry.problem, Role.SITE_COUNT)
    if option is None or _MADE_UP_COUNT.isdisjoint(note.code for note in instance.notes):
        return instance
    own = max(len(plan.open), int(scenario.sites.required.sum()))
    instance = prepare(scenario, entry, {**parameters, option.name: own})
    template = "No {option:name} was given, so the plan is compared with others of {k:count site}."
    note = Notice("k-of-the-plan", template, option=option.name, k=own)
    return replace(instance, notes=(*instance.notes, note))


def _method(problem: Problem, *wanted: str) -> Algorithm:
    methods = {entry.method: entry for entry in catalog.methods_of(problem)}
    return next(methods[name] for name in wanted if name in methods)


def _solve(scenario: Scenario, instance: Instance, entry: Algorithm, deadline: Deadline) -> Run:
    settings = {name: instance.settings[name] for name in catalog.parameters_of(entry.problem)}
    return run_algorithm(scenario, entry, settings, deadline)


def _bound(
    scenario: Scenario, instance: Instance, problem: Problem, deadline: Deadline
) -> tuple[Bound, float]:
    """Return a lower bound, and the cost of the best plan found on the way to it."""
    try:
        run = _solve(scenario, instance, _method(problem, "best", "exact"), deadline)
    except InputError:  # the quicker method does not hold every constraint
        run = _solve(scenario, instance, _method(problem, "exact"), deadline)
    run = with_bound(run, "auto", deadline)
    return (run.bound if run.sound else Bound(0.0, "dual")), run.cost


def _completed(
    scenario: Scenario, instance: Instance, problem: Problem, plan: GivenPlan, deadline: Deadline
) -> tuple[Solution, list[Notice]]:
    """Let the exact method choose what the plan leaves open, among the given sites alone.

    Limits that those sites cannot keep are lifted here, so that the checks can name them.
    """
    instance = replace(instance, settings=settings_allowing(problem, instance, plan.open))
    try:
        return _best_with_sites(scenario, instance, problem, plan, deadline)
    except InfeasiblePlan as error:
        limits = [catalog.option_of(problem, role) for role in (Role.HARD_LIMITS, Role.CAPACITY)]
        if not (names := [o.name for o in limits if o and instance.settings[o.name] is not None]):
            raise
        instance = replace(instance, settings={**instance.settings, **dict.fromkeys(names)})
        sites = scenario.sites.with_columns(capacity=np.nan)
        free = replace(scenario, sites=sites, parameters={})
        solution = _best_with_sites(free, instance, problem, plan, deadline)[0]
        template = "The plan is priced without the hard limits: {cause}"
        return solution, [Notice("limits-not-kept", template, cause=error.notice)]


def _best_with_sites(
    scenario: Scenario, instance: Instance, problem: Problem, plan: GivenPlan, deadline: Deadline
) -> tuple[Solution, list[Notice]]:
    is_used = np.isin(np.arange(len(scenario.sites)), plan.open)
    status = np.where(is_used, "required", "forbidden").tolist()
    sites = scenario.sites.with_columns(status=status)
    if (starts := instance.scenario.sites.numbers("start")).any():
        sites = sites.with_columns(start=starts)  # default ones would follow the new status
    fixed = replace(scenario, sites=sites)
    try:
        run = _solve(fixed, instance, _method(problem, "exact"), deadline)
    except OutOfTime:
        raise  # that says nothing against the sites
    except CannotEnforce:
        raise InputError(
            f"{problem.title} is not decided by a list of sites. Check a result file instead."
        ) from None
    except InputError as error:
        notice = Notice(
            "sites-allow-no-plan", "with these sites alone, {cause}", cause=error.notice
        )
        raise InfeasiblePlan(notice) from None
    is_chosen = run.outcome.solution.radii is not None and run.setting(Role.LENGTH) is None
    left_open = "radii" if is_chosen and not problem.maximises_coverage else "assignment"
    how = f"best possible {left_open}" if run.optimal else f"best {left_open} found in the time"
    notes = [
        Notice(
            "plan-completed", "Only the plan's sites are taken from it, with the {how}.", how=how
        )
    ]
    return run.outcome.solution, notes


def _trace(solution: Solution, bound: Bound, site_count: int) -> Trace:
    builder = TraceBuilder(site_count, len(solution.assignment))
    text = (
        f"The given plan has {count(len(solution.open), 'site')} and costs {number(solution.cost)}."
    )
    builder.begin("Your plan")
    builder.show(solution, Step("answer", text, "given", bound=bound.value))
    return builder.trace()
