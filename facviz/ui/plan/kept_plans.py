"""The Plans tab: keep plans by name, score today's network, compare, and go back to any."""

from collections.abc import Collection
from functools import partial
from itertools import count

import streamlit as st

from facviz.engine.scoring import InfeasiblePlan
from facviz.model.errors import InputError, Stopped
from facviz.planning import comparison
from facviz.planning.plan import Plan
from facviz.ui import jobs
from facviz.ui.controls import bound_to
from facviz.ui.plan.reopening import reopen
from facviz.ui.plan.state import PlanState
from facviz.ui.plan.tables import show_table
from facviz.ui.recent import weight_of
from facviz.ui.session import current_session
from facviz.ui.shell import plain, sentence, show_error
from facviz.verify.checking import check_upload
from facviz.view.maps.plan import Emphasis
from facviz.view.report import tables
from facviz.view.report.page import html_table

TODAY = "Today's network"

_CHOSEN, _UPLOAD, _TURN = "plan:chosen", "plan:today", "plan:keeping"
_DELETED = "plan:deleted"


def show_kept_plans(state: PlanState) -> Emphasis | None:
    try:
        plans = _kept(state)
    except InputError as error:
        show_error(f"Your kept plans could not be opened: {error}")
        return None
    if plans is None:
        return None
    _keep_form(state, plans)
    _score_today(state)
    _offer_undo(state)
    if not plans:
        st.markdown(
            "Keep this plan, and then change a setting or a site: the two will stand side by side "
            "here, and you can go back to either."
        )
        return None
    st.html(f'<div class="plan-list">{html_table(tables.plans_table(plans))}</div>')
    chosen = st.session_state.get(_CHOSEN)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        name = st.selectbox(
            "Compare with",
            list(plans),
            **bound_to(
                _CHOSEN,
                chosen if chosen in plans else list(plans)[-1],
                lambda name: st.session_state.update({_CHOSEN: name}),
            ),
        )
        kept = plans[name]
        is_shown = state.plan is not None and state.plan.token == kept.token
        st.button("Go back to it", on_click=state.go_back_to, args=(kept,), disabled=is_shown)
        # Its key names the plan, so that a second click cannot fall on the next one.
        delete = partial(state.guarded(_delete), state, name)
        st.button("Delete", f"plan:delete:{name}", on_click=delete, type="tertiary")
    if broken := [check.detail for check in kept.run.checks if not check.holds]:
        st.warning(plain(f"“{name}” breaks a rule: {'; '.join(broken)}."))
    if state.plan and not is_shown:
        _show_differences(kept, state.plan)
    return Emphasis(kept=None if is_shown else kept)


def _kept(state: PlanState) -> dict[str, Plan] | None:
    """Return nothing while one of them is still being opened."""
    saved, project = current_session().plans, state.workspace.document.project
    plans = {}
    for name, saved_at in saved.names(project).items():
        slot = f"plan:opening:{name}"
        try:
            plan = saved.open(project or "", name, saved_at, partial(reopen, slot))
        except Stopped:
            show_error(f"“{name}” is kept, but opening it was stopped.")
            jobs.offer_restart(slot)
            return None
        except InputError as error:
            show_error(f"“{name}” could not be opened: {error}")
            jobs.offer_restart(slot)
            st.button(
                plain(f"Delete “{name}”"), on_click=state.guarded(_delete), args=(state, name)
            )
            continue
        if not isinstance(plan, Plan):
            jobs.follow(plan, f"Opening “{name}”", is_search=False)
            return None
        plans[name] = plan
    return plans


def _keep_form(state: PlanState, plans: dict[str, Plan]) -> None:
    turn = st.session_state.setdefault(_TURN, 0)
    key, usual = f"plan:name to keep:{turn}", _free_name("Plan", plans, numbered=True)

    @state.guarded
    def keep() -> None:
        if state.plan and turn == st.session_state[_TURN]:
            _keep(state, st.session_state[key].strip() or usual, state.plan)

    def take_file() -> None:
        if turn == st.session_state[_TURN] and (file := st.session_state.get(f"{key}:file")):
            st.session_state[_UPLOAD] = file.name, file.getvalue()
            st.session_state[_TURN] += 1

    with st.container(gap="xsmall"):
        # In a form, Enter presses the button.
        with st.form("plan:keep", border=False), st.container(horizontal=True, gap="xsmall"):
            st.text_input("Name", "", 60, key, placeholder=usual, label_visibility="collapsed")
            st.form_submit_button(
                "Keep this plan", type="primary", on_click=keep, disabled=state.plan is None
            )
        menu = st.popover(TODAY, key=f"plan:today:{turn}", on_change="rerun")
    if menu.open:
        menu.file_uploader(
            "The sites that are on today, with their radii or dBm if they have any. They are "
            "scored on this demand and these settings.",
            key=f"{key}:file",
            on_change=take_file,
            width=380,
        )


def _score_today(state: PlanState) -> None:
    if _UPLOAD not in st.session_state:
        return
    (name, data), scenario, method = (
        st.session_state[_UPLOAD],
        state.goal.as_planned(state.scenario),
        state.goal.quick,
    )
    job = jobs.watch(
        "plan:today",
        ("today", scenario.fingerprint, method, data),
        lambda deadline: Plan.mapped(
            check_upload(scenario, data, name, method, {}, deadline), deadline.unstoppable()
        ),
        seconds=state.seconds,
        weight=weight_of(scenario),
    )
    if not job.wait(1.0):
        jobs.follow(job, "Scoring today's network")
        return
    del st.session_state[_UPLOAD]
    try:
        _keep(state, TODAY, job.result())
    except InfeasiblePlan as error:
        advice = "Give each its radius or dBm in the file to score it as it is, or ask for less."
        show_error(
            "No plan that meets the goal was found with these sites alone. "
            + (advice if state.goal.chooses_radii else "Add sites to the file, or ask for less.")
        )
        st.expander("Why not").caption(plain(sentence(error)))
    except InputError as error:
        show_error(error)
    else:
        st.rerun()


def _keep(state: PlanState, name: str, plan: Plan) -> None:
    session = current_session()
    session.workspace.claim()
    session.save()
    project = state.workspace.document.project
    assert project is not None
    name = _free_name(name, session.plans.names(project))
    try:
        session.plans.keep(project, name, plan)
    except InputError as error:
        raise InputError(f"“{name}” was not kept: {error}") from None
    st.session_state[_CHOSEN] = name
    st.session_state[_TURN] += 1


def _delete(state: PlanState, name: str) -> None:
    project = state.workspace.document.project or ""
    document = current_session().plans.delete(project, name)
    if document is not None:
        st.session_state.setdefault(_DELETED, {}).setdefault(project, []).append((name, document))


def _offer_undo(state: PlanState) -> None:
    saved, project = current_session().plans, state.workspace.document.project or ""
    deleted = st.session_state.get(_DELETED, {}).get(project)

    @state.guarded
    def restore() -> None:
        name, document = deleted[-1]
        saved.restore(project, _free_name(name, saved.names(project)), document)
        deleted.pop()

    if deleted:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"Deleted “{deleted[-1][0]}”."))
            st.button("Bring it back", f"plan:restore:{len(deleted)}", on_click=restore)


def _free_name(name: str, taken: Collection[str], *, numbered: bool = False) -> str:
    """A plan is never kept in another's place."""
    names = (f"{name} {n}" if n > 1 or numbered else name for n in count(1))
    return next(each for each in names if each not in taken)


def _show_differences(kept: Plan, now: Plan) -> None:
    changes = [*comparison.figure_changes(kept, now), *tables.setting_changes(kept, now)]
    show_table(tables.differences_table("Figure or setting", changes), most_rows=30)
    if changes := comparison.site_changes(kept, now):
        show_table(tables.differences_table("Site", changes))
    else:
        st.caption("The same sites are on, and they reach as far.")
