"""What the Plan page works on: the workspace, its goal, and the plan that is being made."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial, wraps
from typing import Any, Literal, ParamSpec

import numpy as np
import streamlit as st

from facviz.engine.result import Run
from facviz.engine.solving import run_of_draft
from facviz.engine.workers.task import RunFailed
from facviz.model import editing
from facviz.model.errors import InputError, Stopped
from facviz.model.outcome import Solution
from facviz.model.points import LeftOut
from facviz.model.scenario import Scenario
from facviz.planning.area_target import is_area_target
from facviz.planning.goals import GOALS, Goal, goal_of
from facviz.planning.plan import Plan, make_plan
from facviz.planning.switching import switched
from facviz.ui import jobs
from facviz.ui.plan.reopening import Alternative, open_alternative, reopen
from facviz.ui.recent import weight_of
from facviz.ui.saving.plans import SavedPlan
from facviz.ui.session import current_session
from facviz.ui.workspace import Workspace

TOOL = "plan:tool"
LONGEST_SECONDS = 3600.0

_LAST = "plan:last"
_MOST_PAIRS_AFRESH = 200_000
_SECONDS_BEFORE_PROGRESS = 1.5
_SELECTED, _PROJECT = "plan:selected", "plan:project"
_PINNED = "plan:pinned"
"""A plan from the store or the curve, which is shown in place of a search while its key holds."""
_UNOPENED = "plan:unopened"
"""The project's latest plan, until it is open. It outlasts an edit, which Undo may take back."""

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True)
class PlanState:
    """There is a `plan`, an `error` or a `job` that is still going, unless points are missing.

    `opening` names the plan that the job opens, if it is no search.
    """

    workspace: Workspace
    goal: Goal
    plan: Plan | None = None
    error: InputError | None = None
    job: jobs.Job[Plan] | None = None
    opening: str = ""

    @property
    def scenario(self) -> Scenario:
        return self.workspace.scenario

    @property
    def seconds(self) -> float:
        return self.workspace.seconds

    @property
    def selected(self) -> tuple[editing.Kind, str] | None:
        """The kind and id of the point that is selected, on the map or in the table."""
        point: tuple[editing.Kind, str] | None = st.session_state.get(_SELECTED)
        exists = point and point[1] in editing.points_of(self.scenario, point[0]).row_of
        return point if exists else None

    def select(self, point: tuple[editing.Kind, str] | None) -> None:
        st.session_state[_SELECTED] = point

    def pick_tool(self, name: Literal["select", "site", "area", "client"]) -> None:
        st.session_state[TOOL] = {"name": name, "turn": time.time()}

    def guarded(self, change: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
        """Make a callback whose refusal is shown on the map."""

        @wraps(change)
        def attempt(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
            try:
                change(*args, **kwargs)
            except InputError as error:
                self.workspace.notice = error.notice

        return attempt

    def put(self, scenario: Scenario, supplied: Collection[str]) -> None:
        """Take other points in one step of undo, and mark the parts that are now the user's."""
        self.workspace.replace_points(scenario, supplied)

    def search_longer(self) -> None:
        self.workspace.set_seconds(min(4 * self.seconds, LONGEST_SECONDS))

    def go_back_to(self, kept: Plan) -> None:
        """Bring back a kept plan with its sites and settings, in one step of undo."""
        is_exact = kept.run.algorithm == kept.goal.exact
        method = kept.goal.exact if is_exact else kept.goal.quick
        own: dict[str, Any] = {
            "name": self.scenario.name,
            "other_goals": switched(self.scenario, self.goal, kept.goal).other_goals,
        }
        self.workspace.edit(replace(kept.scenario, algorithm=method, **own))
        st.session_state[_PINNED] = _key_of(kept.goal.as_planned(self.scenario), self.seconds), kept

    def open_alternative(self, name: str, value: float, run: Run | None) -> None:
        """Change a setting, and show the `run` that was made for it in place of a new search."""
        self.workspace.set_parameter(name, value)
        scenario = self.goal.as_planned(self.scenario)
        if run is None:
            return
        # An area target's run has points and a share of its own.
        is_own = is_area_target(scenario, self.goal.share)
        is_own = is_own or len(run.scenario.clients) != len(scenario.clients)
        own = (run, scenario) if is_own else (replace(run, scenario=scenario), None)
        st.session_state[_PINNED] = _key_of(scenario, self.seconds), Alternative(*own)

    def replan(self) -> None:
        """Search for a plan in place of one that was brought back."""
        st.session_state.pop(_PINNED, None)


def open_state(workspace: Workspace) -> PlanState:
    goal = goal_of(workspace.algorithm) or GOALS[0]
    state = PlanState(workspace, goal)
    scenario = goal.as_planned(workspace.scenario)
    if not (len(scenario.clients) and len(scenario.sites)):
        jobs.release("plan")
        return state
    session, key = current_session(), _key_of(scenario, state.seconds)
    project = workspace.document.project
    if project != st.session_state.get(_PROJECT, ""):
        latest = session.plans.latest(project) if project else None
        st.session_state.update({_PROJECT: project, _UNOPENED: latest})
        if latest and latest["key"] == key:
            st.session_state.pop(_PINNED, None)
    if project and (unopened := _reopening(state, project, key, scenario)):
        return unopened
    pinned_key, plan = st.session_state.get(_PINNED, ("", None))
    if pinned_key == key and isinstance(plan, Alternative):
        try:
            plan = open_alternative("plan", plan)
        except InputError as error:
            return replace(state, error=error)
        if not isinstance(plan, Plan):
            return replace(state, job=plan, opening="the alternative")
        st.session_state[_PINNED] = key, plan
    if pinned_key == key:
        jobs.release("plan")
    else:
        state = _searching(state, scenario, key)
        if (plan := state.plan) is None:
            return state
    if not plan.is_given:
        st.session_state[_LAST] = goal.quick, scenario.sites.ids, plan.run.outcome.solution
    if _labels_of(plan.scenario) != _labels_of(scenario):  # these need no new search
        plan = replace(
            plan, run=replace(plan.run, scenario=_labelled(plan.scenario, *_labels_of(scenario)))
        )
    # A plan with points of its own, added for an area target, cannot be rechecked without them.
    is_best = not plan.is_given and len(plan.scenario.clients) == len(scenario.clients)
    if project and not session.unsaved and is_best:
        try:
            session.plans.keep_latest(project, key, plan)
        except InputError as error:
            workspace.notice = f"The scenario is saved, but its plan is not: {error}"
    return replace(state, plan=plan)


def _reopening(state: PlanState, project: str, key: str, scenario: Scenario) -> PlanState | None:
    """Pin the project's latest plan, if it holds. Return a state while it is not open yet."""
    document = st.session_state[_UNOPENED]
    if not document or document["key"] != key or st.session_state.get(_PINNED, ("",))[0] == key:
        return None
    try:
        plan = reopen("plan", SavedPlan(scenario, document))
    except Stopped:  # a new search would take the saved plan's place
        return replace(state, error=Stopped("Your plan is saved, but opening it was stopped."))
    except RunFailed as error:
        return replace(state, error=error)
    except InputError:
        st.session_state[_UNOPENED] = None
        return None
    if not isinstance(plan, Plan):
        return replace(state, job=plan, opening="the saved plan")
    st.session_state[_UNOPENED] = None
    if plan.run.sound or plan.is_given:
        current_session().plans.note_as_latest(project, plan)
        st.session_state[_PINNED] = key, plan
    return None


def _searching(state: PlanState, scenario: Scenario, key: str) -> PlanState:
    goal = state.goal
    job = jobs.watch(
        "plan",
        ("plan", key),
        partial(make_plan, scenario, goal, start=_start_for(scenario, goal)),
        salvage=lambda draft, deadline: Plan.mapped(
            run_of_draft(scenario, goal.method(scenario), draft, deadline), deadline
        ),
        seconds=state.seconds,
        weight=weight_of(scenario),
    )
    if not job.wait(_SECONDS_BEFORE_PROGRESS):
        return replace(state, job=job)
    try:
        return replace(state, plan=job.result())
    except InputError as error:
        return replace(state, error=error)


def _start_for(scenario: Scenario, goal: Goal) -> Solution | None:
    """A small scenario is planned afresh at once, and then has one plan whatever came before."""
    method, sites, solution = st.session_state.get(_LAST, ("", (), None))
    is_large = len(scenario.sites) * len(scenario.clients) > _MOST_PAIRS_AFRESH
    is_alike = method == goal.quick and np.array_equal(sites, scenario.sites.ids)
    return solution if is_large and is_alike else None


def _key_of(scenario: Scenario, seconds: float) -> str:
    return f"{_labelled(scenario, '', '', None).fingerprint}:{seconds:g}"


def _labels_of(scenario: Scenario) -> tuple[str, str, LeftOut | None]:
    return scenario.name, scenario.description, scenario.clients.left_out


def _labelled(scenario: Scenario, name: str, text: str, left_out: LeftOut | None) -> Scenario:
    clients = replace(scenario.clients, left_out=left_out)
    return replace(scenario, name=name, description=text, clients=clients)
