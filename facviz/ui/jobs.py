"""Work that runs in the workers, is done once for all browsers, and can be stopped."""

import math
import threading
import time
from collections.abc import Callable, Hashable
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

import streamlit as st

from facviz.engine.workers.pool import Pool, settings_from_environment
from facviz.engine.workers.task import RunFailed, Task
from facviz.model import shared_cache
from facviz.model.deadline import DEFAULT_TIME_LIMIT, Deadline, Progress
from facviz.model.outcome import Solution
from facviz.model.recent import Recent
from facviz.model.wording import number
from facviz.ui import compat
from facviz.ui.shell import plain

_Result = TypeVar("_Result")

_SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_SLOW_LOOKS = 0.3, 1.0
_SECONDS_A_WAIT = 0.05
_SECONDS_UNWATCHED = 10.0
"""For so long a job outlasts its last tab, since a reload closes one too."""
_LEAST_WEIGHT = 2_000
_CLASSROOM_WEIGHT, _LARGE_WEIGHT = 600, 5_000


class Job(Task[_Result]):
    """`watchers` are the tabs that wait for it. It is `abandoned` once they have all closed."""

    def __init__(self, work: Callable[[Deadline], _Result], seconds: float, **options: Any) -> None:
        super().__init__(work, seconds, **options)
        self.watchers: list[str] = []
        self.abandoned = self.is_large = False

    def wait(self, seconds: float = 0.0) -> bool:
        """Return whether it is done, after waiting at most this long."""
        for _ in range(math.ceil(seconds / _SECONDS_A_WAIT)):
            if self.done.wait(_SECONDS_A_WAIT):
                break
            if compat.session_id():
                st.session_state.get("job")  # here Streamlit ends a rerun that is outdated
        return self.done.is_set()

    def stop(self) -> None:
        pool().stop(self)


class _Watch(NamedTuple):
    key: Hashable
    job: Job[Any]


_jobs: Recent[Job[Any]] = Recent(300 * _LEAST_WEIGHT)  # 300 classroom-sized jobs, or fewer large
_lock = threading.RLock()
_unfinished: dict[Job[Any], float] = {}
"""When each was last seen to have an open tab."""


@cache
def _started_pool() -> Pool:
    if settings_from_environment()[0]:
        shared_cache.share()
    threading.Thread(target=_stop_abandoned_jobs, daemon=True).start()
    return Pool.from_environment()


def pool() -> Pool:
    with _lock:
        return _started_pool()


def _stop_abandoned_jobs() -> None:
    while True:
        time.sleep(1.0)
        stop_abandoned(_SECONDS_UNWATCHED)


def stop_abandoned(after_seconds: float) -> None:
    """Stop each job whose tabs have all been closed for this long, which frees its worker."""
    with _lock:
        for job, seen in list(_unfinished.items()):
            if job.done.is_set():
                del _unfinished[job]
            elif _open_tabs(job):
                _unfinished[job] = time.monotonic()
            elif time.monotonic() - seen >= after_seconds:
                job.abandoned = True
                job.stop()


def watch(
    slot: str,
    key: Hashable,
    work: Callable[[Deadline], _Result],
    *,
    seconds: float = DEFAULT_TIME_LIMIT,
    weight: int = 0,
    heavy: bool = False,
    runs: int = 1,
    may_hang: bool = False,
    shared: bool = True,
    salvage: Callable[[Solution, Deadline], _Result] | None = None,
) -> Job[_Result]:
    """Return the job for `key`, starting `work` unless some browser has asked for it already.

    A browser watches one job in each `slot`. The job that it watched there before is cancelled,
    if nobody else is waiting for it. `work` is pickled for another process, so it holds only
    what it needs, and must not call Streamlit. Unless it is `heavy`, or has the `weight` of a
    large scenario, it waits behind no heavy work. A user's own code `may_hang`. That, and work
    of several `runs`, is never tried on a thread of the server. A result that is not `shared`
    takes no memory once its job is released.
    """
    if is_watching(slot, key):
        return cast(Job[_Result], st.session_state[f"job:{slot}"].job)
    release(slot)
    with _lock:
        job = _jobs.get(key)
        if job is None or job.deadline.cancel.is_set() or job.error:  # a failure may pass
            session = st.session_state.get("session")
            owner = session.token if session else compat.session_id()
            job = Job(work, seconds, owner=owner, salvage=salvage)
            job.is_large = weight > _LARGE_WEIGHT
            if shared:
                _jobs.put(key, job, max(weight * runs, _LEAST_WEIGHT))
            _unfinished[job] = time.monotonic()
            is_small = not heavy and weight <= _CLASSROOM_WEIGHT
            pool().submit(job, is_small=is_small, needs_worker=may_hang or runs > 1)
        job.watchers.append(compat.session_id())
    st.session_state[f"job:{slot}"] = _Watch(key, job)
    return job


def is_watching(slot: str, key: Hashable) -> bool:
    watched: _Watch | None = st.session_state.get(f"job:{slot}")
    return bool(watched and watched.key == key and not watched.job.abandoned)


def release(slot: str) -> None:
    watched: _Watch | None = st.session_state.pop(f"job:{slot}", None)
    if watched:
        with _lock:
            watched.job.watchers.remove(compat.session_id())
            if not _open_tabs(watched.job) and not watched.job.wait():
                watched.job.stop()


def _open_tabs(job: Job[Any]) -> set[str]:
    """A tab that is closed or reloaded never releases its jobs."""
    return {tab for tab in job.watchers if compat.is_open(tab)}


def offer_restart(*slots: str) -> None:
    """Show a button if any job in these slots was stopped by hand, or its worker failed."""
    watches = {slot: st.session_state.get(f"job:{slot}") for slot in slots}
    jobs = {slot: each.job for slot, each in watches.items() if each}
    stopped = [
        slot
        for slot, job in jobs.items()
        if job.deadline.cancel.is_set() or isinstance(job.error, RunFailed)
    ]

    def restart() -> None:
        for slot in stopped:
            release(slot)

    if stopped:
        st.button(
            "Start again", on_click=restart, key=f"restart:{slots[0]}", icon=":material/replay:"
        )


def follow(job: Job[Any], label: str, awaiting_draft: bool = False, is_search: bool = True) -> None:
    """Show progress and a Stop button, and rerun the page when the job is done.

    With `awaiting_draft`, its first plan reruns the page too. Work that is no search has no best
    so far, and its stages do not say what it is for, so its `label` stays in front of them.
    """
    # Every look is a rerun in the server, and those of a few waiting tabs slow everybody's edits.
    is_slow = job.is_large or pool().place_of(job)
    every = _SECONDS_BETWEEN_SLOW_LOOKS if is_slow else _SECONDS_BETWEEN_LOOKS
    st.fragment(_look, run_every=every)(job, label, awaiting_draft, is_search)


def _look(job: Job[Any], label: str, awaiting_draft: bool, is_search: bool) -> None:
    if job.wait() or (awaiting_draft and job.draft):
        st.rerun()
    deadline, progress = job.deadline, job.progress or Progress(label)
    told = [progress.message, *(f"{name} {number(v)}" for name, v in progress.figures.items())]
    if not is_search and progress.message != label:
        told[0] = f"{label}. {told[0]}"
    used = 1 - deadline.remaining / deadline.seconds if deadline.seconds < float("inf") else 0.0
    if place := pool().place_of(job):
        progress, used, told = Progress(label), 0.0, [f"{label}: number {place} in the queue"]
    st.progress(used if progress.done is None else progress.done, plain(", ".join(told)))
    shared = bool(_open_tabs(job) - {compat.session_id()})
    hint = "Keep the best so far." if is_search else None
    st.button(
        "Stopping…" if deadline.cancel.is_set() else "Stop",
        key=f"stop:{label}",
        icon=":material/stop:",
        on_click=job.stop,
        disabled=shared or deadline.cancel.is_set(),
        help="Another browser is waiting for this too." if shared else hint,
    )


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def rerun_when_done(job: Job[Any]) -> None:
    """Wait for a job that is not worth a progress bar."""
    if job.wait():
        st.rerun()
