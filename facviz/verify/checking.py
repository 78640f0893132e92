"""`facviz.check`: recheck a result, or score a table of sites."""

import os
import threading
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from facviz.engine.result import Run
from facviz.engine.scoring import score
from facviz.engine.solving import deadline_for
from facviz.model.deadline import DEFAULT_TIME_LIMIT, Deadline, Progress
from facviz.model.errors import InputError
from facviz.model.notices import from_file
from facviz.model.outcome import GivenPlan
from facviz.model.scenario import Scenario
from facviz.problems import catalog
from facviz.problems.spec import Problem
from facviz.readers.loading import checked_options, file_bytes
from facviz.readers.reading import Options, naming
from facviz.verify.results import is_result, recheck

if TYPE_CHECKING:
    import pandas as pd

    from facviz.readers.tables.table import Table

READING_OPTIONS = ("columns", "crs", "sheet", "decimal", "encoding")


def check(
    scenario: Scenario,
    plan: "str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame",
    algorithm: str | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    **parameters: Any,
) -> Run:
    """Return `plan` as a run, whose `checks` say whether it is feasible and its claims hold.

    A result, as a file or from `Run.to_dict`, is rechecked with no solver. A table of sites, with
    or without radii or dBm, is priced for the problem of `algorithm`, and a search of at most
    `time_limit` proves its bound. `columns`, `crs`, `sheet`, `decimal` and `encoding` say how to
    read it, as for `load`. Raises `InputError`.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("check needs a Scenario. Open a file or an example with facviz.load.")
    deadline = deadline_for(time_limit, progress, cancel)
    options = checked_options({name: parameters.pop(name, None) for name in READING_OPTIONS})
    if isinstance(plan, str | os.PathLike):
        name = os.fsdecode(plan)
        with naming(name):
            data = file_bytes(name)
        return check_upload(scenario, data, name, algorithm, parameters, deadline, options)
    if isinstance(plan, Mapping) and is_result(plan):
        return recheck(scenario, plan, algorithm, parameters, deadline)
    if not hasattr(plan, "iloc"):
        raise InputError("check needs a file, a result from Run.to_dict, or a DataFrame of sites.")
    from facviz.readers.frames import table_of_frame

    table = table_of_frame(plan)  # type: ignore[arg-type]
    return _scored(scenario, table, "the plan", options, algorithm, parameters, deadline)


def check_upload(
    scenario: Scenario,
    data: bytes,
    name: str,
    algorithm: str | None,
    parameters: Mapping[str, Any],
    deadline: Deadline,
    options: Options | None = None,
) -> Run:
    """As `check`, for a file's bytes. `name` only labels it."""
    options = options or Options()
    with naming(name, "plan"):
        content = _parsed(data, options)
    if isinstance(content, Mapping):
        return recheck(scenario, content, algorithm, parameters, deadline)
    return _scored(scenario, content, name, options, algorithm, parameters, deadline)


def _parsed(data: bytes, options: Options) -> "Mapping[str, Any] | Table":
    from facviz.readers.formats.json_text import parse_json
    from facviz.readers.recognition import parse
    from facviz.readers.tables.table import Table
    from facviz.readers.text import decode

    if data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        document = parse_json(decode(data, None)[0].whole)
        if is_result(document):
            return dict(document)
    content = parse(data, options, "sites")
    if not isinstance(content, Table):
        raise InputError("it is a scenario, and no plan. Give a result file or a table of sites.")
    return content


def _scored(
    scenario: Scenario,
    table: "Table",
    name: str,
    options: Options,
    algorithm: str | None,
    parameters: Mapping[str, Any],
    deadline: Deadline,
) -> Run:
    from facviz.readers.tables.given_plan import read_given_plan

    with naming(name, "plan"):
        scenario, plan, notes = read_given_plan(table, scenario, options)
    run = score(scenario, _problem(scenario, plan, algorithm), plan, parameters, deadline)
    return run.noting(*from_file(name, notes))


def _problem(scenario: Scenario, plan: GivenPlan, algorithm: str | None) -> Problem:
    """With no algorithm named anywhere, radii mean the first problem that has disks."""
    problems = catalog.all_problems()
    if named := algorithm or scenario.algorithm:
        by_name = {problem.name: problem for problem in problems}
        return by_name.get(named) or catalog.find(named).problem
    if plan.radii is None and plan.watts is None:
        raise InputError("nothing says what the plan is for. Name a method, as in -a median/best.")
    return next(problem for problem in problems if problem.drawing == "disks")
