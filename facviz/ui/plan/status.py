"""What stands above the map: the figures with their warnings, or why there is no plan."""

from html import escape

import streamlit as st

from facviz import radio
from facviz.model.errors import OutOfTime
from facviz.planning import figures, wording
from facviz.planning.obstacles import Obstacle, obstacle_in, obstacle_to
from facviz.planning.plan import Plan
from facviz.planning.reliability import calibration_sentence
from facviz.planning.remedies import Remedy, remedy_for
from facviz.planning.wording import PlannerWords
from facviz.ui import jobs
from facviz.ui.plan import backhaul, inputs, signal
from facviz.ui.plan.state import LONGEST_SECONDS, PlanState
from facviz.ui.shell import plain
from facviz.view.maps.layers import highlight_layer
from facviz.view.maps.plan import Emphasis
from facviz.view.report.page import figure_tiles

_FIGURES_HEIGHT = 83
_WORTH_MORE_TIME = 0.02


def show_status(state: PlanState) -> Emphasis | None:
    """Return the points that stand in the way of a plan."""
    if state.plan and (obstacle := obstacle_in(state.plan)):
        return _show_obstacle(state, obstacle)
    if state.plan:
        _show_plan(state, state.plan)
    elif state.job:
        with st.container(height=_FIGURES_HEIGHT, border=False, key="plan-progress"):
            if state.opening:
                jobs.follow(state.job, f"Opening {state.opening}", is_search=False)
            else:
                jobs.follow(state.job, "Planning", awaiting_draft=state.job.draft is None)
    elif state.error:
        return _show_obstacle(state, obstacle_to(state.scenario, state.goal, state.error))
    else:
        missing = "sites" if len(state.scenario.clients) else "demand"
        st.info(f"A plan needs {missing}. Use Sites, Area or Demand under Facts.")
    return None


def _show_plan(state: PlanState, plan: Plan) -> None:
    run = plan.run
    broken = [] if run.sound else figures.proof_sentences(plan)[:1]
    model = (
        [calibration_sentence(plan.scenario), figures.not_modelled(plan)] if plan.in_watts else []
    )
    lines = {"caution": broken + wording.cautions(plan), "note": wording.notes(plan) + model}
    told = "".join(
        f'<p class="plan-{kind}">{escape(" ".join(texts))}</p>'
        for kind, texts in lines.items()
        if texts
    )
    st.html(figure_tiles(figures.headline(plan)) + told)
    can_check = signal.can_check_against_terrain(plan)
    is_loose = not run.optimal and (run.gap is None or run.gap > _WORTH_MORE_TIME)
    offers = [remedy_for(state.scenario, change) for note in run.notices for change in note.changes]
    if state.goal.radio_if and radio.is_on(plan.scenario) and not plan.in_watts:
        by_radio = state.goal.with_radio_reach(state.scenario)
        offers.append(Remedy("Use the technology's reach", by_radio))
    if not (plan.is_given or can_check or is_loose or offers or plan.stranded):
        return
    with st.container(horizontal=True, gap="xsmall", key="plan-offers"):
        if plan.is_given:
            st.button("This is your own network, scored. Find the best plan", on_click=state.replan)
        elif is_loose:
            st.button(
                "There may be a better plan. Search four times as long",
                on_click=state.search_longer,
                disabled=state.seconds >= LONGEST_SECONDS,
            )
        for remedy in offers:
            st.button(plain(remedy.label), on_click=_apply, args=(state, remedy))
        if plan.stranded:
            backhaul.offer_backhaul(state, "plan:backhaul:offer")
        if can_check:
            st.button("Check against terrain", on_click=signal.start_check, args=(plan,))


def _apply(state: PlanState, remedy: Remedy) -> None:
    state.workspace.edit(remedy.scenario)
    if remedy.note:
        inputs.tell_until_changed(state, remedy.note)


def _show_obstacle(state: PlanState, obstacle: Obstacle | None) -> Emphasis | None:
    workspace, error = state.workspace, state.error
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        refusal = PlannerWords(state.goal).sentence(error.notice) if error else ""
        st.error(plain(obstacle.sentence if obstacle else refusal))
        if obstacle and (remedy := obstacle.remedy):
            st.button(remedy.label, on_click=_apply, args=(state, remedy), type="primary")
            for other in obstacle.other_remedies:
                st.button(other.label, on_click=_apply, args=(state, other))
        elif isinstance(error, OutOfTime) and state.seconds < LONGEST_SECONDS:
            st.button("Search four times as long", on_click=state.search_longer, type="primary")
        elif workspace.can_undo:
            st.button("Undo the last change", on_click=workspace.undo, type="primary")
        elif obstacle and state.scenario.costs is None:
            st.button("Add a site", on_click=state.pick_tool, args=("site",), type="primary")
        jobs.offer_restart("plan")
    if obstacle is None or not (len(obstacle.clients) or len(obstacle.sites)):
        return None
    sites = [(row, 0.0) for row in obstacle.sites.tolist()]
    marks = highlight_layer(obstacle.meaning, obstacle.clients.tolist(), sites, colour="bad")
    return Emphasis(layers=(marks,))
