"""The queue in front of the workers, and the way round it for classroom-sized work."""

import os
import threading
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, Self
from weakref import WeakSet

from facviz.engine.workers.task import RunFailed, Task, outcome_of
from facviz.engine.workers.worker import Ending, Patience, Worker
from facviz.model.deadline import Deadline, usable_cores
from facviz.model.errors import Cancelled, InputError
from facviz.model.options import as_number
from facviz.model.wording import number, quoted

USUAL_RUN_MB = 2500

_QUICK_SECONDS = 2.0
_QUICK_AT_ONCE = 2
_TICK_SECONDS = 0.05


class Pool:
    """With no `workers`, every task runs on a thread of this process."""

    def __init__(
        self, workers: int, run_megabytes: float = USUAL_RUN_MB, patience: Patience | None = None
    ) -> None:
        self.size, self.run_megabytes = workers, run_megabytes
        self._patience = patience or Patience()
        self._changed = threading.Condition()
        self._waiting: list[Task[Any]] = []
        self._running: list[Task[Any]] = []
        self._served_at: dict[str, int] = {}
        self._turns = count(1)
        self._idle, self._is_closed = 0, False
        self._quick = threading.Semaphore(_QUICK_AT_ONCE)
        self._small: WeakSet[Task[Any]] = WeakSet()
        self._threads: list[threading.Thread] = []
        for _ in range(workers):
            self._start_worker(is_spare=False)

    @classmethod
    def from_environment(cls) -> Self:
        return cls(*settings_from_environment())

    def submit(
        self, task: Task[Any], *, is_small: bool = False, needs_worker: bool = False
    ) -> None:
        """A small task waits behind no heavy one. If no worker is free, it is tried on a thread.

        One that `needs_worker`, or proves slow on the thread, may use the spare worker. That
        takes only small tasks, and is started when the first needs it.
        """
        with self._changed:
            is_crowded = self._idle <= len(self._waiting)
            if self.size and (needs_worker or not (is_small and is_crowded)):
                self._waiting.append(task)
                if is_small:
                    self._small.add(task)
                if is_crowded and len(self._threads) == self.size and self._queue(only_small=True):
                    self._start_worker(is_spare=True)
                self._changed.notify_all()
                return
        run = self._try_briefly if self.size else self._run_here
        threading.Thread(target=run, args=(task,), daemon=True).start()

    def place_of(self, task: Task[Any]) -> int | None:
        """Return its place in the queue, from 1, or None if it is not waiting."""
        with self._changed:
            if task not in self._waiting:
                return None
            return self._queue(only_small=task in self._small).index(task) + 1

    def stop(self, task: Task[Any]) -> None:
        task.deadline.cancel.set()
        with self._changed:
            if task not in self._waiting:
                return
            self._waiting.remove(task)
        if task.salvage and task.draft is not None:  # from its short try, so it is small
            keep = partial(outcome_of, partial(task.salvage, task.draft), Deadline())
            threading.Thread(target=lambda: task.finish(*keep()), daemon=True).start()
        else:
            task.finish(None, Cancelled())

    def close(self) -> None:
        """End the workers once they are idle."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _start_worker(self, *, is_spare: bool) -> None:
        self._threads.append(threading.Thread(target=self._serve, args=(is_spare,), daemon=True))
        self._threads[-1].start()

    def _queue(self, only_small: bool) -> list[Task[Any]]:
        """Owners take turns: one with fewer tasks under way first, then the longest unserved."""
        load, ranks = Counter(task.owner for task in self._running), {}
        for task in self._waiting:
            ranks[task] = load[task.owner], self._served_at.get(task.owner, 0)
            load[task.owner] += 1
        eligible = (task for task in self._waiting if task in self._small or not only_small)
        return sorted(eligible, key=ranks.__getitem__)

    def _run_here(self, task: Task[Any]) -> None:
        task.finish(*outcome_of(task.work, task.deadline))

    def _try_briefly(self, task: Task[Any]) -> None:
        """Work that proves slow is given up here, and starts again in a worker."""
        with self._quick:
            task.begin()
            trial = replace(task.deadline, cancel=threading.Event())
            outcome: list[Any] = []
            thread = threading.Thread(
                target=lambda: outcome.extend(outcome_of(task.work, trial)), daemon=True
            )
            thread.start()
            while thread.is_alive() and trial.elapsed < _QUICK_SECONDS:
                if task.deadline.cancel.is_set():
                    trial.cancel.set()
                thread.join(_TICK_SECONDS)
        if thread.is_alive():
            trial.cancel.set()
            if not task.deadline.cancel.is_set():
                self.submit(task, is_small=True, needs_worker=True)
                return
            thread.join(self._patience.after_stop)
        task.finish(*outcome or (None, Cancelled()))

    def _serve(self, is_spare: bool) -> None:
        worker = self._standby(None)
        while task := self._next_task(is_spare):
            try:
                worker = self._run(task, worker)
            except OSError as error:
                cause = f"the server could not start a process for this run ({error.strerror})."
                task.finish(None, RunFailed(f"{cause} Start again when it is less busy."))
            with self._changed:
                self._running.remove(task)
            worker = self._standby(worker)
        if worker:
            worker.end()

    def _run(self, task: Task[Any], worker: Worker | None) -> Worker:
        """Finish the task, and return the worker that had it last."""
        worker = self._fit(worker)  # it may have died while it was idle
        task.pid = worker.pid
        ending = worker.run(task)
        if ending == "killed" and task.salvage and task.draft is not None:
            worker, task.work = self._fit(worker), partial(task.salvage, task.draft)
            ending = worker.run(task, stoppable=False)
        if ending != "done":
            worker.end()
            task.finish(None, self._failure(ending, task))
        return worker

    def _standby(self, worker: Worker | None) -> Worker | None:
        """If none can be started now, the next task tries again."""
        try:
            return self._fit(worker)
        except OSError:
            return None

    def _fit(self, worker: Worker | None) -> Worker:
        """Return the worker, or a fresh one in its place."""
        if worker and worker.is_fit:
            return worker
        if worker:
            worker.end()
        return Worker(self.run_megabytes, self._patience)

    def _next_task(self, is_spare: bool) -> Task[Any] | None:
        with self._changed:
            self._idle += not is_spare
            self._changed.wait_for(lambda: self._queue(is_spare) or self._is_closed)
            self._idle -= not is_spare
            if not (queue := self._queue(is_spare)):
                return None
            self._waiting.remove(task := queue[0])
            self._running.append(task)
            self._served_at[task.owner] = next(self._turns)
            return task

    def _failure(self, ending: Ending, task: Task[Any]) -> Exception:
        if ending == "memory":
            return RunFailed(
                f"this run passed the {number(self.run_megabytes)} MB that one run may take. Use "
                "fewer clients or sites, or raise FACVIZ_RUN_MB on the server. Your work is saved."
            )
        if ending == "died":
            return RunFailed(
                "this run's process ended unexpectedly. Your work is saved: start again."
            )
        if task.deadline.cancel.is_set():
            return Cancelled()
        return RunFailed("this run went on past its time limit with no plan, so it was ended.")


def settings_from_environment() -> tuple[int, float]:
    """Return the number of workers, and the megabytes that one run may take."""
    workers = os.environ.get("FACVIZ_WORKERS") or str(usable_cores())
    if not (workers.isdecimal() and int(workers) <= 256):
        raise InputError(
            f"FACVIZ_WORKERS is {quoted(workers)}. Set it to a whole number from 0 to 256."
        )
    megabytes = os.environ.get("FACVIZ_RUN_MB") or str(USUAL_RUN_MB)
    if not as_number(megabytes) > 0:
        raise InputError(
            f"FACVIZ_RUN_MB is {quoted(megabytes)}. Set it to a number of megabytes, such as 2500."
        )
    return int(workers), as_number(megabytes)
