"""Assertions that every algorithm's tests share."""

import json
from dataclasses import replace

from facviz.engine.solving import run_algorithm, with_bound
from facviz.model.deadline import DEFAULT_TIME_LIMIT, Deadline
from facviz.problems import catalog


def solve_tuned(
    scenario,
    algorithm,
    *params,
    bound="auto",
    time_limit=DEFAULT_TIME_LIMIT,
    progress=None,
    **settings,
):
    """Solve with these params objects in place of a search's own tuning."""
    entry, deadline = catalog.find(algorithm), Deadline(time_limit, progress)
    prepare = entry.problem.prepare
    tuned = replace(entry.problem, prepare=lambda *given: replace(prepare(*given), params=params))
    run = run_algorithm(scenario, replace(entry, problem=tuned), settings, deadline)
    return with_bound(run, bound, deadline)


def assert_sound(run):
    """Every check holds, the result is strict JSON, and the trace ends in the solution."""
    assert [check for check in run.checks if not check.holds] == []
    json.dumps(run.to_dict(), allow_nan=False)
    solution = run.outcome.solution
    replay = run.trace.replay(len(run.scenario.sites), len(run.scenario.clients))
    assert replay.open.tolist() == solution.open.tolist()
    if solution.shares is None:
        assert replay.assignment.tolist() == solution.assignment.tolist()
    else:
        assert replay.shares == {pair: part for pair, part in solution.shares.items() if part}
    if solution.radii is not None:
        assert replay.radii == dict(zip(solution.open.tolist(), solution.radii, strict=True))
    assert replay.moves == dict(solution.moves or {})
