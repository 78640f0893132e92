"""A project's plans in the store: those kept by name, and the latest, which a reload shows again.

A plan is saved in the result format, and rechecked on its way back.
"""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from facviz.engine.result import Run
from facviz.model.deadline import Deadline
from facviz.model.errors import InputError
from facviz.model.notices import Notice, as_notice
from facviz.model.scenario import Scenario
from facviz.planning.plan import Plan
from facviz.ui.saving.projects import Projects
from facviz.ui.saving.store import Json
from facviz.verify.checking import check

_LATEST, _UNOPENED = "", "unopened"

_Opening = TypeVar("_Opening")


class SavedPlan(NamedTuple):
    scenario: Scenario
    document: Json

    @property
    def digest(self) -> str:
        text = self.scenario.fingerprint + json.dumps(self.document)
        return hashlib.blake2b(text.encode()).hexdigest()

    def checked(self, deadline: Deadline) -> Plan:
        """Return the plan with its map ready. The `deadline` hears of any losses to be traced."""
        return Plan.mapped(_run_of(self.scenario, self.document, deadline), deadline)


class SavedPlans:
    def __init__(self, projects: Projects) -> None:
        self._projects = projects
        self._opened: dict[tuple[str, str, float], Plan] = {}
        self._latest: tuple[str, str] | None = None

    def names(self, project: str | None) -> dict[str, float]:
        """Return when each named plan was saved, the earliest first."""
        times = self._projects.store.plan_names(project) if project else {}
        return {name: saved_at for name, saved_at in times.items() if name != _LATEST}

    def open(
        self,
        project: str,
        name: str,
        saved_at: float,
        checking: Callable[[SavedPlan], _Opening],
    ) -> Plan | _Opening:
        """`checking` makes the plan of a saved one, or else something to wait for."""
        key = project, name, saved_at
        if key not in self._opened:
            document = self._projects.store.load_plan(project, name)
            if document is None:
                raise InputError("it has been deleted in another tab.")
            opening = checking(SavedPlan(Scenario.from_dict(document["scenario"]), document))
            if not isinstance(opening, Plan):
                return opening
            self._opened[key] = opening
        return self._opened[key]

    def keep(self, project: str, name: str, plan: Plan) -> None:
        document = _document_of(plan) | {"scenario": plan.scenario.to_dict()}
        self._projects.store.save_plan(project, self._projects.owner, name, document)
        self._opened[project, name, self.names(project)[name]] = plan

    def delete(self, project: str, name: str) -> Json | None:
        """Return what `restore` needs, unless the plan was gone or damaged."""
        document = None
        with suppress(InputError):
            document = self._projects.store.load_plan(project, name)
        self._projects.store.delete_plan(project, self._projects.owner, name)
        return document

    def restore(self, project: str, name: str, document: Json) -> None:
        self._projects.store.save_plan(project, self._projects.owner, name, document)

    def keep_latest(self, project: str, key: str, plan: Plan) -> None:
        """`key` stands for all that the plan was made from."""
        if self._latest != (project, plan.token):
            document = _document_of(plan) | {"key": key}
            self._projects.store.save_plan(project, self._projects.owner, _LATEST, document)
            self._latest = project, plan.token

    def latest(self, project: str) -> Json | None:
        """Return its document. One that is unreadable is left out, to be searched for again."""
        self._latest = project, _UNOPENED
        with suppress(InputError):
            return self._projects.store.load_plan(project, _LATEST)
        return None

    def note_as_latest(self, project: str, plan: Plan) -> None:
        """So that opening it writes nothing, unless another has taken its place meanwhile."""
        if self._latest == (project, _UNOPENED):
            self._latest = project, plan.token


def _document_of(plan: Plan) -> dict[str, object]:
    duals = plan.run.bound.duals
    return {
        "result": plan.run.to_dict(),
        "prices": None if duals is None else np.nan_to_num(duals).tolist(),
        "notices": [_packed(notice) for notice in plan.run.notices],
        "remark": str(plan.run.outcome.guarantee.reason or ""),
    }


def _run_of(scenario: Scenario, document: Json, deadline: Deadline) -> Run:
    run = check(scenario, document["result"], progress=deadline.on_progress, cancel=deadline.cancel)
    prices = document["prices"]
    bound = replace(run.bound, duals=None if prices is None else np.array(prices))
    if "notices" in document:
        notices = tuple(map(_unpacked, document["notices"]))
    else:  # an earlier release saved only their text
        known = {notice.text: notice for notice in (*run.notices, *run.instance.notes)}
        notices = tuple(
            known.get(text) or as_notice(text) for text in document["result"]["warnings"]
        )
    reason = next((notice for notice in notices if notice.text == document["remark"]), None)
    outcome = replace(run.outcome, guarantee=replace(run.outcome.guarantee, reason=reason))
    return replace(run, bound=bound, outcome=outcome, notices=notices)


def _packed(value: Any) -> Any:
    if isinstance(value, Notice):
        arguments = {name: _packed(each) for name, each in value.arguments.items()}
        return {"code": value.code, "template": value.template, "arguments": arguments}
    return [_packed(each) for each in value] if isinstance(value, list | tuple) else value


def _unpacked(value: Any) -> Any:
    if isinstance(value, dict):
        arguments = {name: _unpacked(each) for name, each in value["arguments"].items()}
        return Notice(value["code"], value["template"], **arguments)
    return [_unpacked(each) for each in value] if isinstance(value, list) else value
