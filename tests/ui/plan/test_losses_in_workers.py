"""Reopening a plan and exporting one trace their losses in a job, with progress and Stop."""

from unittest.mock import Mock, patch

import pytest

import facviz
from facviz import radio
from facviz.model.deadline import Deadline
from facviz.model.errors import Cancelled
from facviz.model.recent import Recent
from facviz.model.shared_cache import SharedRecent
from facviz.planning.goals import goal_of
from facviz.radio import terrain_losses
from facviz.ui import jobs
from facviz.ui.plan import state
from facviz.ui.saving.plans import SavedPlan


@pytest.fixture
def tab(open_tab):
    tab = open_tab("plan")
    tab.workspace.open(facviz.load("valleys"), own=True)
    tab.workspace.set_seconds(0.3)
    return tab.edit(
        "set", kind="site", id=str(tab.scenario.sites.ids[0]), field="rule", value="forbidden"
    )


def forget_losses(monkeypatch):
    monkeypatch.setattr(terrain_losses, "_kept", SharedRecent(10**8))


def slots_of(watch):
    return {call.args[0] for call in watch.call_args_list}


def test_a_saved_plan_is_a_job_only_while_its_losses_are_missing(tab, open_tab, monkeypatch):
    tab.open_tab("Plans").press("Keep this plan")
    summary = tab.data["summary"]
    monkeypatch.setattr(state, "make_plan", None)
    with patch.object(jobs, "watch", wraps=jobs.watch) as watch:
        assert open_tab("plan", **tab.address).data["summary"] == summary
        assert "plan" not in slots_of(watch)

        forget_losses(monkeypatch)
        later = open_tab("plan", **tab.address)
        assert later.data["summary"] == summary
        assert "plan" in slots_of(watch)

        forget_losses(monkeypatch)
        assert "Plan 1" in later.open_tab("Plans").text
        assert "plan:opening:Plan 1" in slots_of(watch)


def test_the_saved_plan_outlasts_stop_an_edit_and_undo(tab, open_tab, monkeypatch):
    def stop(_, deadline):
        deadline.cancel.set()
        raise Cancelled

    site = str(tab.scenario.sites.ids[1])
    monkeypatch.setattr(state, "make_plan", None)
    monkeypatch.setattr(jobs, "_jobs", Recent(10**6))
    with patch.object(SavedPlan, "checked", stop):
        later = open_tab("plan", **tab.address)
        assert "Your plan is saved" in later.text
        monkeypatch.setattr(state, "make_plan", lambda _, __, deadline, start: stop(_, deadline))
        later.edit("set", kind="site", id=site, field="rule", value="forbidden")
        assert "Your plan is saved" in later.edit("undo").text
    assert later.press("Start again").data["summary"] == tab.data["summary"]


def test_a_point_of_the_curve_gets_its_map_from_a_job(tab, monkeypatch):
    run = facviz.solve(tab.scenario, "disk/best", time_limit=0.2, cover=0.5)
    with patch.object(state.st, "session_state", tab.app.session_state):
        state.PlanState(tab.workspace, goal_of(run.entry)).open_alternative("cover", 0.5, run)
    monkeypatch.setattr(state, "make_plan", None)
    forget_losses(monkeypatch)
    with patch.object(jobs, "watch", wraps=jobs.watch) as watch:
        assert f"Sites on: {len(run.open)}." in tab.run().data["summary"]
    assert slots_of(watch) == {"plan"}


def test_an_export_that_needs_more_losses_is_a_job(tab):
    tab.open_menu("Export").press("Assignments (CSV)")
    header = tab.app.session_state["job:download"].job.result().decode("utf-8-sig").splitlines()[0]
    assert "sinr_db" in header.split(",")
    assert jobs._jobs.get(tab.app.session_state["job:download"].key) is None


def test_the_opening_hears_of_every_loss_that_is_traced(monkeypatch):
    scenario = radio.with_settings(facviz.load("valleys"), {"sectors": 3, "traffic_kbps": 50})
    run = facviz.solve(scenario, "disk/best", time_limit=0.2, cover=0.5)
    saved = SavedPlan(scenario, {"result": run.to_dict(), "prices": None, "remark": ""})
    deadline, trace, listeners = Deadline(on_progress=Mock()), terrain_losses.Tracer._trace, set()

    def noting(tracer, *args):
        listeners.add(tracer._deadline.on_progress)
        return trace(tracer, *args)

    forget_losses(monkeypatch)
    monkeypatch.setattr(terrain_losses.Tracer, "_trace", noting)
    assert saved.checked(deadline).run.sound
    assert listeners == {deadline.on_progress}
