"""The one way from a scenario to a run: settings, algorithm, checks, bound."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from facviz import radio
from facviz.engine.reception import with_reception
from facviz.engine.result import Run
from facviz.model.compiling import clock, listening
from facviz.model.deadline import DEFAULT_TIME_LIMIT, Deadline, Progress
from facviz.model.errors import Cancelled, CannotEnforce, InputError, OutOfTime, suggestion
from facviz.model.notices import Notice, phrase
from facviz.model.options import Parameter, Role
from facviz.model.outcome import Bound, Guarantee, Instance, Outcome, Solution
from facviz.model.scenario import Scenario
from facviz.model.trace import Step
from facviz.model.wording import listing, quoted
from facviz.problems import catalog
from facviz.problems.common.claims import check_certificate, check_claims, check_outcome, check_plan
from facviz.problems.common.trace_builder import TraceBuilder
from facviz.problems.common.unenforced import unenforced
from facviz.problems.custom.declaring import entry_of_function
from facviz.problems.custom.running import Function
from facviz.problems.spec import Algorithm, Constraint
from facviz.radio.hops import with_hops

BOUNDS = ("auto", "lp", "dual")

_TIME_LIMIT = Parameter("time_limit", "Time limit", "Seconds.", least=1e-3)
# An ascent has no answer until it ends. A short limit must still leave time for a first plan.
_OVERRUN, _LEAST_PATIENCE = 1.5, 30.0
_KILLED = Notice("killed", "The search had to be ended early. This is its best plan so far.")


def solve(
    scenario: Scenario,
    algorithm: str | Function | Algorithm,
    *,
    bound: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    **parameters: Any,
) -> Run:
    """Run `algorithm`, such as "facility/jv", check its answer and prove a lower bound.

    It may also be a function under `facviz.method`.
    `bound` is "lp" for the relaxation's optimum, "dual" for a feasible dual value, or "auto" for
    the LP where that is quick. A search that meets `time_limit`, or sees `cancel` set, returns
    its best plan so far. `parameters` override the scenario's own. Raises `InputError`.
    """
    if bound not in BOUNDS:
        raise InputError(f"bound is {quoted(bound)}. Give one of {', '.join(BOUNDS)}.")
    deadline = deadline_for(time_limit, progress, cancel)
    if callable(algorithm):
        algorithm = entry_of_function(algorithm)
    entry = algorithm if isinstance(algorithm, Algorithm) else catalog.find(algorithm)
    run = run_algorithm(scenario, entry, parameters, deadline)
    return with_bound(run, bound, deadline)


def deadline_for(
    time_limit: float, progress: Callable[[Progress], None] | None, cancel: threading.Event | None
) -> Deadline:
    return Deadline(float(_TIME_LIMIT.parse(time_limit)), progress, cancel or threading.Event())


def run_algorithm(
    scenario: Scenario,
    entry: Algorithm,
    parameters: Mapping[str, Any],
    deadline: Deadline,
    start: Solution | None = None,
) -> Run:
    """Return the checked answer with the algorithm's own bound, so a picture need not wait."""
    with listening(deadline.tell_of_compiling):
        return _run(scenario, entry, parameters, deadline, start)


def run_of_draft(scenario: Scenario, entry: Algorithm, plan: Solution, deadline: Deadline) -> Run:
    """Return the best plan of a search that had to be killed. It is checked, and has no bound."""

    def recall(instance: Instance, _: Deadline) -> Outcome:
        builder = TraceBuilder(len(scenario.sites), len(scenario.clients))
        builder.begin("Result")
        builder.show(plan, Step("answer", _KILLED.text, next(iter(entry.line_numbers))))
        outcome = Outcome(
            plan, builder.trace(), Bound(0.0, "dual"), Guarantee(None), warnings=(_KILLED,)
        )
        return entry.problem.report(instance, outcome) if entry.problem.report else outcome

    run = _run(scenario, replace(entry, run=recall, check=None, variant=None), {}, deadline)
    return replace(run, entry=entry)


def _run(
    scenario: Scenario,
    entry: Algorithm,
    parameters: Mapping[str, Any],
    deadline: Deadline,
    start: Solution | None = None,
) -> Run:
    started = time.perf_counter()
    trace_links(scenario, entry, parameters, deadline)
    instance = prepare(scenario, entry, parameters)
    while entry.variant and entry.needs_variant(instance):
        entry = entry.variant
    outcome = _outcome_in_time(entry, replace(instance, start=start), deadline)
    seconds = {"solve": time.perf_counter() - started, "bound": 0.0}
    checks = (*check_outcome(entry, instance, outcome), *check_claims(outcome, outcome.bound))
    ignored = unenforced(scenario, instance, entry, catalog.all_algorithms())
    reason = [outcome.guarantee.reason] if outcome.guarantee.reason else []
    notices = (*ignored.values(), *_unused(scenario), *instance.notes, *outcome.warnings, *reason)
    run = Run(scenario, entry, instance, outcome, outcome.bound, checks, notices, seconds, ignored)
    return with_reception(run, deadline.unstoppable())


def trace_links(
    scenario: Scenario, entry: Algorithm, parameters: Mapping[str, Any], deadline: Deadline
) -> None:
    """Work out the losses and hops with progress and Stop, so that `prepare` finds them kept."""
    if (goal := entry.problem.goal) and isinstance(scenario, Scenario):
        settings = _settings(scenario, entry, parameters)
        if goal.takes_radio(settings) and radio.is_per_link(scenario):
            radio.needs_of(scenario, deadline)
        if any(p.role is Role.BACKHAUL and settings[p.name] for p in entry.parameters):
            with_hops(scenario, deadline)


def _telling_coverage(deadline: Deadline, demand: float) -> Deadline:
    if (listener := deadline.on_progress) is None:
        return deadline

    def tell(progress: Progress) -> None:
        covered = None if progress.cost is None else max(demand - progress.cost, 0.0)
        listener(replace(progress, covered=covered))

    return replace(deadline, on_progress=tell)


def _outcome_in_time(entry: Algorithm, instance: Instance, deadline: Deadline) -> Outcome:
    patience = max(_OVERRUN * deadline.remaining, _LEAST_PATIENCE)
    if entry.problem.maximises_coverage:
        deadline = _telling_coverage(deadline, float(instance.scenario.clients.demand.sum()))
    try:
        return entry.run(instance, replace(deadline, given_up_at=clock() + patience))
    except Cancelled:
        if deadline.cancel.is_set():
            raise
        raise OutOfTime(
            f"{entry.title} had no plan yet after {patience:.0f} s, which is past the time limit. "
            "Raise the time limit, or use fewer clients or sites."
        ) from None


def with_bound(run: Run, kind: str, deadline: Deadline) -> Run:
    """Return a run from `run_algorithm` with the bound that `kind` asks for."""
    own = run.outcome.bound
    if own.kind == kind or (kind == "auto" and own.kind != "dual"):
        return run
    started = time.perf_counter()
    start = _start_for_bound(run, deadline)
    bound = run.entry.problem.bound(run.instance, start, deadline, kind == "lp")
    if kind == "dual":
        bound = replace(bound, kind="dual")  # the LP's optimum is a feasible dual value too
    elif bound.kind != "lp":
        bound = max(own, bound, key=lambda proven: proven.value) if own.kind == "dual" else bound
        cause = "within the time and memory" if kind == "lp" else "as it would be slow"
        fix = "A longer limit may help." if kind == "lp" else "Ask for the bound 'lp' to try it."
        run = run.noting(
            Notice(
                "lp-not-solved",
                "The LP was not solved {cause}, so the bound is a proven dual value. {fix}",
                cause=cause,
                fix=fix,
            )
        )
    earlier = check_claims(run.outcome, own)
    checks = run.checks[: -len(earlier)]
    if bound is not own:
        checks += (*check_certificate(run.entry.problem, run.instance, bound, "bound recomputed"),)
    checks += (*check_claims(run.outcome, bound),)
    seconds = {**run.seconds, "bound": time.perf_counter() - started}
    return replace(run, bound=bound, checks=checks, seconds=seconds)


def _start_for_bound(run: Run, deadline: Deadline) -> Outcome:
    """A bound starts from a feasible plan and sound duals, which a custom method may not have."""
    if not run.entry.declaration:
        return run.outcome
    first = next(e for e in catalog.built_in() if e.problem is run.entry.problem)
    return first.run(prepare(run.scenario, first, run.instance.settings), deadline.share(0.3))


def with_plan_of(run: Run, other: Run) -> Run:
    """Return `run` with its own bound and the plan of `other`, which is checked afresh."""
    outcome = replace(other.outcome, bound=run.bound, guarantee=Guarantee(None), warnings=())
    problem, instance = run.entry.problem, run.instance
    if problem.report:
        outcome = problem.report(instance, outcome)
    checks = check_plan(problem, instance, outcome)
    checks += check_certificate(problem, instance, run.bound, "bound recomputed")
    checks += check_claims(outcome, run.bound)
    return replace(run, entry=other.entry, outcome=outcome, checks=tuple(checks))


def prepare(scenario: Scenario, entry: Algorithm, parameters: Mapping[str, Any]) -> Instance:
    """Settle the settings, and refuse what `entry` could only solve by dropping a constraint."""
    if not isinstance(scenario, Scenario):
        raise InputError("solve needs a Scenario. Open a file or an example with facviz.load.")
    for points in (scenario.clients, scenario.sites):
        if not len(points):
            raise InputError(f"there are no {points.noun}s. Add at least one {points.noun}.")
    settings = _settings(scenario, entry, parameters)
    asked = _asked(scenario, entry, settings)
    refused = [rule.label for rule in asked if rule not in entry.enforces]
    if refused:
        methods = catalog.methods_of(entry.problem)
        able = [other.id for other in methods if set(asked) <= set(other.enforces)]
        fix = "Use {methods:joined  or }, or remove that." if able else "Remove that to run it."
        notice = Notice(
            "cannot-enforce",
            "{method:name} cannot enforce {constraints:listing}. {fix}",
            method=entry.id,
            constraints=refused,
            fix=phrase(fix, methods=[phrase("{id:name}", id=name) for name in able]),
        )
        raise CannotEnforce(notice)
    return entry.problem.prepare(scenario, settings)


def enforces_all(scenario: Scenario, entry: Algorithm) -> bool:
    """Whether the method can enforce every constraint that the scenario asks for."""
    try:
        return set(_asked(scenario, entry, _settings(scenario, entry, {}))) <= set(entry.enforces)
    except InputError:
        return False


def blocking_parameters(scenario: Scenario, entry: Algorithm) -> list[Parameter]:
    """Return the scenario's settings for other methods that `entry` would have to refuse."""
    blocking = []
    for name, parameter in catalog.parameters_of(entry.problem).items():
        if name in scenario.parameters and name not in {own.name for own in entry.parameters}:
            alone = replace(scenario, parameters={name: scenario.parameters[name]})
            without = replace(scenario, parameters={})
            try:
                added = set(_asked(alone, entry, _settings(alone, entry, {})))
            except InputError:
                blocking.append(parameter)
                continue
            if added - {*_asked(without, entry, _settings(without, entry, {})), *entry.enforces}:
                blocking.append(parameter)
    return blocking


def _asked(scenario: Scenario, entry: Algorithm, settings: Mapping[str, Any]) -> list[Constraint]:
    return [rule for rule in entry.problem.constraints if rule.asked(scenario, settings)]


def _settings(scenario: Scenario, entry: Algorithm, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a value for every parameter of the problem, so that none is dropped unseen."""
    own = {parameter.name: parameter for parameter in entry.parameters}
    known = catalog.parameters_of(entry.problem) | own
    for name in given:
        if name not in known:
            raise InputError(
                f"{entry.id} has no parameter {quoted(name)}.{suggestion(name, known)} "
                f"It takes {listing(list(own), 9) or 'none'}."
            )
    settings = {}
    for name, parameter in known.items():
        value = scenario.parameters.get(name) if given.get(name) is None else given[name]
        settings[name] = parameter.default if value is None else parameter.parse(value)
    return settings


def _unused(scenario: Scenario) -> list[Notice]:
    known = {p.name for entry in catalog.all_algorithms() for p in entry.parameters}
    notes = [
        Notice(
            "unknown-option",
            "No algorithm has the scenario's parameter {option:quoted}.{hint}",
            option=name,
            hint=suggestion(name, known),
        )
        for name in scenario.parameters
        if name not in known
    ]
    for points in (scenario.clients, scenario.sites):
        keys = sorted(
            {key for extra in points.extras.values() for key in extra} - {"radio", "hard_capacity"}
        )
        if keys:
            named = listing([quoted(key) for key in keys], 6)
            notes.append(
                Notice(
                    "unused-keys",
                    "Kept with the {noun}s, but used by no algorithm: {keys}.",
                    noun=points.noun,
                    keys=named,
                )
            )
    return notes
