"""Open a saved plan. Its check needs the losses, and any that are missing are a worker's job."""

import math
from contextlib import suppress

from facviz.model.deadline import Deadline, Progress
from facviz.model.errors import Cancelled
from facviz.planning.plan import Plan
from facviz.ui import jobs
from facviz.ui.recent import weight_of
from facviz.ui.saving.plans import SavedPlan

_SECONDS_BEFORE_PROGRESS = 1.0


def reopen(slot: str, saved: SavedPlan) -> Plan | jobs.Job[Plan]:
    """Return the plan, or the job that is still opening it. Raises `InputError`."""
    key = "saved", saved.digest
    if not jobs.is_watching(slot, key):
        with suppress(Cancelled):
            return saved.checked(Deadline(on_progress=_refuse_to_trace))
    job = jobs.watch(slot, key, saved.checked, seconds=math.inf, weight=weight_of(saved.scenario))
    return job.result() if job.wait(_SECONDS_BEFORE_PROGRESS) else job


def _refuse_to_trace(progress: Progress) -> None:
    if progress.preparing:
        raise Cancelled
