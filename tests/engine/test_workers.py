"""Real worker processes: what they are asked, how they fail, and who comes first."""

import contextlib
import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

import facviz
from facviz.engine.solving import run_algorithm, run_of_draft
from facviz.engine.workers.pool import Pool
from facviz.engine.workers.task import RunFailed, Task
from facviz.engine.workers.worker import Patience
from facviz.examples.generators import generate
from facviz.model.compiling import note_compiling
from facviz.model.deadline import Deadline
from facviz.problems import catalog


@pytest.fixture(scope="module")
def pool():
    pool = Pool(1, run_megabytes=500, patience=Patience(after_stop=0.3))
    yield pool
    pool.close()


def submitted(pool, work, is_small=False, needs_worker=False, **options):
    pool.submit(task := Task(work, 30, **options), is_small=is_small, needs_worker=needs_worker)
    return task


def under_way(pool, then, plan=None, **options):
    def work(deadline):
        deadline.report("begun", plan=plan)
        return then(deadline)

    task = submitted(pool, work, **options)
    while task.progress is None:
        assert not task.done.wait(0.01)
    return task


def test_a_run_and_a_refusal_come_back_whole(pool):
    solve = partial(run_algorithm, facviz.load("three-rules"), catalog.find("facility/jv"))
    assert submitted(pool, lambda _: os.getpid()).result() != os.getpid()
    assert (
        submitted(pool, partial(solve, {})).result().cost
        == facviz.solve(solve.args[0], "facility/jv").cost
    )
    with pytest.raises(facviz.InputError) as refusal:
        submitted(pool, partial(solve, {"site_cost": "x"})).result()
    assert refusal.value.notice.code == "bad-value"


def test_owners_take_turns_and_small_work_waits_for_nobody(pool):
    first = under_way(pool, lambda deadline: deadline.cancel.wait(), owner="a")
    waiting = [submitted(pool, lambda _: time.monotonic(), owner=name) for name in "aabc"]
    assert [pool.place_of(task) for task in waiting] == [3, 4, 1, 2]
    assert submitted(pool, lambda _: "at once", is_small=True).result() == "at once"
    pool.stop(waiting.pop(1))
    tried = submitted(pool, print, salvage=lambda draft, _: f"checked {draft}")
    tried.deadline.report("A first plan", plan="draft")
    pool.stop(tried)
    assert tried.result() == "checked draft"
    pool.stop(first)
    assert first.result() is True
    assert waiting[1].result() < waiting[2].result() < waiting[0].result()


def test_a_small_run_that_may_hang_waits_behind_no_heavy_one_and_can_be_killed(pool):
    heavy = under_way(pool, lambda deadline: deadline.cancel.wait())
    hanging = under_way(pool, lambda _: time.sleep(999), is_small=True, needs_worker=True)
    assert hanging.pid not in (None, heavy.pid)
    behind = submitted(pool, print, is_small=True, needs_worker=True)
    assert pool.place_of(behind) == 1
    for task in (behind, hanging):
        pool.stop(task)
        with pytest.raises(facviz.InputError, match="stopped"):
            task.result()
    assert not psutil.pid_exists(hanging.pid)
    pool.stop(heavy)
    assert heavy.result() is True


def test_a_small_run_that_proves_slow_waits_behind_no_heavy_one(pool, monkeypatch):
    monkeypatch.setattr("facviz.engine.workers.pool._QUICK_SECONDS", 0.05)
    heavy, server = under_way(pool, lambda deadline: deadline.cancel.wait()), os.getpid()
    queued = submitted(pool, lambda _: os.getpid())

    def slow_on_a_thread(deadline):
        return deadline.cancel.wait() if os.getpid() == server else os.getpid()

    assert submitted(pool, slow_on_a_thread, is_small=True).result() not in (True, heavy.pid)
    assert pool.place_of(queued) == 1
    pool.stop(heavy)
    assert queued.result() == heavy.pid


def test_a_run_that_ignores_stop_is_killed_and_its_best_plan_is_kept(pool):
    scenario, entry = facviz.load("near-nine"), catalog.find("disk/best")
    plan = facviz.solve(scenario, entry.id).outcome.solution
    wait = partial(subprocess.run, [sys.executable, "-c", "import time; time.sleep(60)"])
    task = under_way(pool, lambda _: wait(), plan, salvage=partial(run_of_draft, scenario, entry))
    while not (started := psutil.Process(task.pid).children()):
        assert not task.done.wait(0.01)
    pool.stop(task)
    run = task.result()
    assert (run.cost, run.sound, run.optimal, run.notices[-1].code) == (
        plan.cost,
        True,
        False,
        "killed",
    )
    assert not psutil.pid_exists(task.pid)
    assert not started[0].is_running() or started[0].status() == psutil.STATUS_ZOMBIE


def test_work_that_is_seen_to_finish_a_stopped_plan_is_not_killed(pool):
    def finish(deadline):
        deadline.cancel.wait()
        for site in range(20):
            deadline.report_preparing("Mapping the signal", site / 20)
            time.sleep(0.05)
        return "whole"

    pool.stop(task := under_way(pool, finish))
    assert task.result() == "whole"


def test_a_worker_that_dies_or_passes_its_memory_fails_one_run_alone(pool):
    task = under_way(pool, lambda _: time.sleep(999))
    psutil.Process(task.pid).kill()
    with pytest.raises(RunFailed, match="ended unexpectedly"):
        task.result()
    with pytest.raises(RunFailed, match="passed the 500 MB"):
        submitted(pool, lambda _: (b"x" * 550_000_000, time.sleep(999))).result()
    assert submitted(pool, lambda _: "next").result() == "next"


def test_a_worker_that_cannot_start_fails_the_run_and_the_queue_goes_on(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    pool = Pool(1)
    with pytest.raises(RunFailed, match="could not start a process"):
        submitted(pool, print).result()
    monkeypatch.undo()
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))  # so that Python dies as it starts
    with pytest.raises(RunFailed, match="ended unexpectedly"):
        submitted(pool, print).result()
    pool.close()


def test_any_work_tells_of_its_compiling(pool):
    task = submitted(pool, lambda _: [note_compiling(starts) for starts in (True, False)])
    task.result()
    assert task.progress.message == "Compiled"


def test_no_worker_outlives_a_killed_server():
    script = """
import threading
from facviz.engine.workers.pool import Pool
from facviz.engine.workers.task import Task
task = Task(lambda deadline: (deadline.report(""), sum(range(10**15))), 999)
Pool(1).submit(task)
while task.progress is None: task.done.wait(0.01)
print(task.pid, flush=True)
threading.Event().wait()"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as server:
        worker = psutil.Process(int(server.stdout.readline()))
        server.kill()
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(3000):
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.01)
        worker.kill()
        pytest.fail("the worker lived on")


@pytest.mark.parametrize(
    ("example", "method"),
    [("poland", "facility/best"), ("poland", "max-cover/best"), ("cumberland", "disk/best")],
)
def test_a_draft_becomes_a_checked_run_with_no_bound(example, method):
    scenario, entry = facviz.load(example), catalog.find(method)
    draft = facviz.solve(scenario, method, time_limit=0.1).outcome.solution
    run = run_of_draft(scenario, entry, draft, Deadline())
    assert (run.sound, run.cost, run.bound.value) == (True, draft.cost, 0)
    assert "killed" in [notice.code for notice in run.notices]


@pytest.mark.parametrize(
    "method",
    [f"{problem}/best" for problem in ("median", "facility", "set-cover")]
    + [f"{problem}/exact" for problem in ("supplier", "radii", "mobile", "load")],
)
def test_a_search_tells_of_a_plan_that_a_kill_would_keep(method):
    scenario, entry, told = generate("uniform", 30, 10), catalog.find(method), []
    run = facviz.solve(scenario, entry, progress=told.append)
    draft = [each.plan for each in told if each.plan][-1]
    kept = run_of_draft(scenario, entry, draft, Deadline())
    assert kept.sound
    assert run.cost <= kept.cost == draft.cost
