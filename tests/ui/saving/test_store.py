"""The store's limits, its failures, and what a crash leaves."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from facviz import InputError
from facviz.model.deadline import Deadline
from facviz.ui.saving.limits import FILE_NAME, Limits
from facviz.ui.saving.plans import SavedPlans
from facviz.ui.saving.projects import Projects
from facviz.ui.saving.store import Project, Store, StoreError

SAMPLE = Path(__file__).parents[2] / "samples" / "work-v1.sqlite3"

# SQLite calls the handler between its instructions, so the process dies inside a statement.
DIES_WHILE_SAVING = """
import os, sqlite3, sys
from pathlib import Path
from facviz.ui.saving.limits import Limits
from facviz.ui.saving.store import Project, Store

path, connect = Path(sys.argv[1]), sqlite3.connect
for fatal in map(int, sys.stdin):
    if not os.fork():
        steps = iter(range(10**9))
        def dying(*arguments, **options):
            db = connect(*arguments, **options)
            db.execute("PRAGMA cache_size = 1")  # so that pages reach the file before the commit
            db.set_progress_handler(lambda: next(steps) == fatal and os.kill(os.getpid(), 9), 1)
            return db
        sqlite3.connect = dying
        later = Project("p", "a", 1, {"state": "later", "bulk": os.urandom(200_000).hex()})
        Store(Limits(path)).save(later, "later", "")
        os._exit(0)
    print(os.wait()[1], flush=True)
"""


def save(store, project, owner, size=0, revision=0):
    content = {"state": "earlier", "bulk": os.urandom(size).hex()}
    return store.save(Project(project, owner, revision, content), "earlier", "")


def listed(store, owner):
    return sorted(entry.id for entry in store.entries(owner))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_kill_in_the_middle_of_a_save_leaves_the_earlier_or_the_later_state(tmp_path):
    path = tmp_path / FILE_NAME
    store = Store(Limits(path))
    save(store, "p", "a", 200_000)
    earlier, torn, states = path.read_bytes(), 0, set()
    command = [sys.executable, "-c", DIES_WHILE_SAVING, str(path)]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, bufsize=1) as saver:
        for fatal in range(0, 10**4, 9):
            path.write_bytes(earlier)
            print(fatal, file=saver.stdin)
            survived = saver.stdout.readline() == "0\n"
            torn += not survived and path.read_bytes() != earlier
            document = store.load("p").document
            assert len(document["bulk"]) == 400_000
            assert [entry.name for entry in store.entries("a")] == [document["state"]]
            states.add(document["state"])
            if survived:
                break
    assert torn
    assert states == {"earlier", "later"}


def test_a_limit_refuses_the_newcomer_and_pushes_nobody_out(tmp_path):
    store = Store(Limits(tmp_path / FILE_NAME, browser_megabytes=0.1, total_megabytes=0.15))
    save(store, "first", "a", 70_000)
    with pytest.raises(StoreError, match=r"limit of 0\.1 MB for one browser"):
        save(store, "second", "a", 70_000)
    with pytest.raises(StoreError, match=r"server's 0\.15 MB"):
        save(store, "other", "b", 70_000)
    assert (listed(store, "a"), listed(store, "b")) == (["first"], [])
    assert save(store, "first", "a", 10, revision=1) == 2


def test_work_goes_only_when_it_has_been_unused_for_too_long(tmp_path, monkeypatch):
    store, now = Store(Limits(tmp_path / FILE_NAME, days=10)), time.time()
    for project in ("idle", "used"):
        save(store, project, "a")
    monkeypatch.setattr(time, "time", lambda: now + 9 * 86_400)
    store.mark_used("used")
    monkeypatch.setattr(time, "time", lambda: now + 11 * 86_400)
    assert (listed(store, "a"), store.load("idle")) == (["used"], None)


def test_only_its_owner_changes_a_project(tmp_path):
    store = Store(Limits(tmp_path / FILE_NAME))
    save(store, "p", "a")
    store.save_plan("p", "a", "plan", {})
    store.delete("p", "b")
    store.delete_plan("p", "b", "plan")
    for change in (lambda: save(store, "p", "b", 0, 1), lambda: store.save_plan("p", "b", "x", {})):
        with pytest.raises(StoreError):
            change()
    assert (listed(store, "a"), list(store.plan_names("p"))) == (["p"], ["plan"])
    store.delete("p", "a")
    assert store.plan_names("p") == {}


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        ("PRAGMA user_version = 2", "Update facviz"),
        ("UPDATE projects SET document = substr(document, 1, 9)", "saved copy is damaged"),
        ("DROP TABLE projects", "is damaged. Put a backup"),
    ],
)
def test_a_store_that_cannot_be_read_says_why_and_is_left_alone(tmp_path, harm, message):
    path = tmp_path / FILE_NAME
    save(Store(Limits(path)), "p", "a")
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(harm)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=message):
        Store(Limits(path)).load("p")
    assert path.read_bytes() == before


def test_a_store_of_format_1_opens_whole(home):
    shutil.copy(SAMPLE, home / FILE_NAME)
    with closing(sqlite3.connect(home / FILE_NAME, isolation_level=None)) as db:
        db.execute("UPDATE projects SET used_at = ?", [time.time()])
    projects = Projects("a" * 32)
    (entry,) = projects.entries()
    document, saved = projects.open(entry.id), SavedPlans(projects)
    assert (entry.name, document.seconds) == ("Two masts", 12)
    assert document.scenario.sites.forbidden.tolist() == [True, False]
    plans = {
        name: saved.open(entry.id, name, at, lambda each: each.checked(Deadline()))
        for name, at in saved.names(entry.id).items()
    }
    assert {name: (plan.run.radii, plan.run.sound) for name, plan in plans.items()} == {
        "Both": ({"A": 1, "B": 2}, True),
        "Today's network": ({"A": 7}, True),
    }


def test_a_wrong_limit_is_refused(monkeypatch):
    monkeypatch.setenv("FACVIZ_KEEP_DAYS", "soon")
    with pytest.raises(InputError, match="FACVIZ_KEEP_DAYS is 'soon'"):
        Limits.from_environment()
