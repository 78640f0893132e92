"""The time limit, progress reports and cancellation of long work."""

import math
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from facviz.model.compiling import clock
from facviz.model.errors import Cancelled

if TYPE_CHECKING:
    from facviz.model.outcome import Solution

COMPILING = "Compiling, which happens only the first time and does not count towards the limit"
DEFAULT_TIME_LIMIT = 30.0


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Progress:
    """Where long work stands. `cost`, `bound` and `plan` are the best so far.

    Work of a known length gives the share of it that is `done`. `preparing` marks the work that
    comes before a search, such as losses and compiling. Where the cost is the demand left
    uncovered, `covered` is the rest.
    """

    message: str
    cost: float | None = None
    bound: float | None = None
    plan: "Solution | None" = None
    done: float | None = None
    preparing: bool = False
    covered: float | None = None

    @property
    def figures(self) -> dict[str, float]:
        """What to show beside the message, by name."""
        if self.covered is not None:
            return {"covered": self.covered}
        known = {"cost": self.cost, "bound": self.bound}
        return {name: v for name, v in known.items() if v is not None and math.isfinite(v)}


@dataclass(frozen=True)
class Deadline:
    """A search stops when this is `spent` and returns its best answer so far.

    Work that has no answer until it ends goes on until the later moment `given_up_at`.
    """

    seconds: float = math.inf
    on_progress: Callable[[Progress], None] | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=clock)
    given_up_at: float = math.inf
    whole_seconds: float | None = None

    @property
    def remaining(self) -> float:
        if self.cancel.is_set():
            return 0.0
        return max(0.0, self.started + self.seconds - clock())

    @property
    def limit(self) -> float:
        """The time limit of the whole run, of which this may be a share."""
        return self.seconds if self.whole_seconds is None else self.whole_seconds

    @property
    def elapsed(self) -> float:
        return clock() - self.started

    @property
    def spent(self) -> bool:
        return self.remaining == 0

    def share(self, fraction: float) -> "Deadline":
        """Return a deadline for one stage: this fraction of the time that is left."""
        seconds = self.remaining * fraction
        return replace(self, seconds=seconds, started=clock(), whole_seconds=self.limit)

    def at_most(self, seconds: float) -> "Deadline":
        """Return a deadline of these seconds, or of the time that is left if that is less."""
        return replace(self.share(1.0), seconds=min(self.remaining, seconds))

    def silent(self) -> "Deadline":
        """Return a deadline for work whose costs and bounds are not those of the whole problem."""
        return replace(self, on_progress=None)

    def unstoppable(self) -> "Deadline":
        """Return one that only tells of progress, for the work that a stopped plan still needs."""
        return Deadline(on_progress=self.on_progress)

    def strict(self) -> "Deadline":
        """Return a deadline at which work that has no answer yet gives up, too."""
        return replace(self, given_up_at=min(self.given_up_at, self.started + self.seconds))

    def report(
        self,
        message: str,
        cost: float | None = None,
        bound: float | None = None,
        plan: "Solution | None" = None,
        done: float | None = None,
    ) -> None:
        if self.on_progress:
            bound = None if bound is None else max(bound, 0.0)
            self.on_progress(Progress(message, cost, bound, plan, done))

    def report_preparing(self, message: str, done: float | None = None) -> None:
        if self.on_progress:
            self.on_progress(Progress(message, done=done, preparing=True))

    def tell_of_compiling(self, is_starting: bool) -> None:
        if is_starting:
            self.report_preparing(COMPILING)
        else:
            self.report("Compiled")

    def raise_if_abandoned(self) -> None:
        """For work that has no answer until it ends."""
        if self.cancel.is_set() or clock() > self.given_up_at:
            raise Cancelled
