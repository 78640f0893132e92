import threading
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import facviz
from facviz.engine.workers.task import RunFailed
from facviz.model.recent import Recent
from facviz.planning.goals import GOALS
from facviz.ui import compat, downloads, jobs
from facviz.view.maps.plan import plan_scene
from tests.ui.tab import Tab


@pytest.fixture
def as_browser(monkeypatch):
    sessions = {}

    def switch(name):
        state = sessions.setdefault(name, {})
        monkeypatch.setattr(jobs, "st", SimpleNamespace(session_state=state))
        monkeypatch.setattr(compat, "session_id", lambda: name)

    return switch


def test_thirty_browsers_share_one_computation(as_browser):
    calls = []
    for browser in range(30):
        as_browser(browser)
        assert jobs.watch("slot", "shared", lambda _: calls.append(1) or 7).result() == 7
    assert len(calls) == 1


def test_work_is_cancelled_only_when_its_last_browser_moves_on(as_browser):
    started = threading.Event()

    def until_cancelled(deadline):
        started.set()
        deadline.cancel.wait()
        deadline.raise_if_abandoned()

    for browser in "ab":
        as_browser(browser)
        job = jobs.watch("slot", "slow", until_cancelled)
    started.wait()
    jobs.watch("slot", "other", lambda _: 1)
    assert not job.deadline.cancel.is_set()
    as_browser("a")
    jobs.release("slot")
    with pytest.raises(facviz.InputError, match="stopped"):
        job.result()
    assert jobs.watch("slot", "slow", lambda _: "afresh").result() == "afresh"


def test_a_closed_tab_does_not_keep_stop_disabled(as_browser, monkeypatch):
    open_tabs, buttons = {"first", "second"}, []
    monkeypatch.setattr(compat, "is_open", open_tabs.__contains__)
    for tab in ("first", "second"):
        as_browser(tab)
        job = jobs.watch("slot", "until stopped", lambda deadline: deadline.cancel.wait())
    jobs.st.progress, jobs.st.button = Mock(), lambda _, **options: buttons.append(options)
    jobs.st.fragment = lambda look, run_every: look
    for _ in range(2):
        jobs.follow(job, "Solving")
        open_tabs.discard("first")
    assert [button["disabled"] for button in buttons] == [True, False]
    buttons[-1]["on_click"]()
    assert job.result()


def test_a_failure_is_not_remembered_for_the_next_visitor(as_browser):
    as_browser("a")
    with pytest.raises(ZeroDivisionError):
        jobs.watch("slot", "flaky", lambda _: 1 / 0).result()
    as_browser("b")
    assert jobs.watch("slot", "flaky", lambda _: 7).result() == 7


@pytest.mark.parametrize(
    ("page", "slot"),
    [("compare", "ranking"), ("learn", "lesson"), ("lab", "lab-star"), ("plan", "plan:curve")],
)
def test_a_page_whose_worker_died_says_so_and_can_start_again(page, slot):
    tab = Tab(page, facviz.load("three-masts"), lesson="disk-cover")
    if page == "plan":
        tab.open_tab("Trade-off")
    tab.app.session_state[f"job:{slot}"].job.finish(None, RunFailed("its process ended."))
    assert "Its process ended" in tab.run().app.error[0].value
    tab.app.button(f"restart:{slot}").click()
    assert not tab.run().app.error


def test_the_report_is_a_job_and_says_so_when_it_fails(monkeypatch):
    def fail(*_):
        raise RunFailed("its process ended.")

    monkeypatch.setattr(downloads, "report_page", fail)
    tab = Tab("plan", facviz.load("three-masts"))
    tab.widgets("button", "Report")[0].click()
    assert "Could not write the report. Its process ended" in tab.run().text
    assert "Could not write" not in tab.run().text


def test_a_closed_tabs_job_is_stopped_and_starts_again_if_the_tab_comes_back(
    as_browser, monkeypatch
):
    as_browser("gone")
    job = jobs.watch("slot", "unwatched", lambda deadline: deadline.cancel.wait())
    monkeypatch.setattr(compat, "is_open", lambda _: False)
    jobs.stop_abandoned(after_seconds=0)
    assert job.result()
    assert jobs.watch("slot", "unwatched", lambda _: "afresh").result() == "afresh"


def test_the_store_forgets_the_least_recent_and_keeps_one_huge_entry():
    store = Recent(most_weight=300)
    for key in range(1000):
        store.put(key, key, weight=1)
        store.get(0)
    assert [key for key in range(1000) if store.get(key) is not None] == [0, *range(701, 1000)]
    store.put("huge", 1, weight=10**9)
    assert (store.get("huge"), store.get(999)) == (1, None)


def test_the_map_shows_a_searchs_plan_until_there_is_a_final_one():
    scenario = facviz.load("near-nine")
    plan = facviz.solve(scenario, "disk/best").outcome.solution

    def work(deadline):
        deadline.report("A first plan", plan.cost, plan=plan)
        deadline.report("Raising the lower bound")

    job = jobs.Job(work, 60)
    jobs.pool().submit(job)
    job.result()
    scene = plan_scene(scenario, GOALS[0], None, job.draft)
    assert [site for _, site, _ in scene["states"]] == plan.open.tolist()
    assert [radius for _, _, radius in scene["radii"]] == plan.radii.tolist()
