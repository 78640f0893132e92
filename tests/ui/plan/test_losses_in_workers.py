"""Reopening a plan and exporting one trace their losses in a job, with progress and Stop."""

from unittest.mock import patch

import pytest

import facviz
from facviz.model.errors import Cancelled
from facviz.model.recent import Recent
from facviz.model.shared_cache import SharedRecent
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


def test_a_stopped_opening_keeps_the_saved_plan(tab, open_tab, monkeypatch):
    def stop(_, deadline):
        deadline.cancel.set()
        raise Cancelled

    monkeypatch.setattr(state, "make_plan", None)
    monkeypatch.setattr(jobs, "_jobs", Recent(10**6))
    with patch.object(SavedPlan, "checked", stop):
        later = open_tab("plan", **tab.address)
    assert "stopped" in later.app.error[0].value
    assert later.press("Start again").data["summary"] == tab.data["summary"]


def test_an_export_that_needs_more_losses_is_a_job(tab):
    tab.open_menu("Export").press("Assignments (CSV)")
    header = tab.app.session_state["job:download"].job.result().decode("utf-8-sig").splitlines()[0]
    assert "sinr_db" in header.split(",")
