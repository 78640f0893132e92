"""Open a plan that needs no search. Any losses that it lacks are a worker's job."""

import math
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from facviz.engine.result import Run
from facviz.model.deadline import Deadline, Progress
from facviz.model.errors import Cancelled
from facviz.model.scenario import Scenario
from facviz.planning.plan import Plan
from facviz.ui import jobs
from facviz.ui.recent import weight_of
from facviz.ui.saving.plans import SavedPlan

_SECONDS_BEFORE_PROGRESS = 1.0


class Alternative(NamedTuple):
    """A point of the trade-off curve, which has a run but no map yet."""

    run: Run
    posed: Scenario | None


def open_alternative(slot: str, point: Alternative) -> Plan | jobs.Job[Plan]:
    """As `reopen`. The job holds the run, so no other can take its id."""
    work = partial(Plan.mapped, point.run, posed=point.posed)
    return _opened(slot, ("alternative", id(point.run)), work, point.run.scenario)


def reopen(slot: str, saved: SavedPlan) -> Plan | jobs.Job[Plan]:
    """Return the plan, or the job that is still opening it. Raises `InputError`."""
    return _opened(slot, ("saved", saved.digest), saved.checked, saved.scenario)


def _opened(
    slot: str, key: Hashable, work: Callable[[Deadline], Plan], scenario: Scenario
) -> Plan | jobs.Job[Plan]:
    if not jobs.is_watching(slot, key):
        with suppress(Cancelled):
            return work(Deadline(on_progress=_refuse_to_trace))
    job = jobs.watch(slot, key, work, seconds=math.inf, weight=weight_of(scenario))
    return job.result() if job.wait(_SECONDS_BEFORE_PROGRESS) else job


def _refuse_to_trace(progress: Progress) -> None:
    if progress.preparing:
        raise Cancelled
