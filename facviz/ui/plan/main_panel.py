"""The Plan page: the question, the headline figures and the map, beside a toolbar and the tabs."""

from dataclasses import replace
from functools import partial
from importlib.resources import files

import streamlit as st

from facviz.ui import compat, downloads, sources
from facviz.ui.controls import bound_to
from facviz.ui.plan import inputs, insights, map_panel, question, signal, terrain
from facviz.ui.plan.start import start_menu
from facviz.ui.plan.state import PlanState
from facviz.ui.plan.status import show_status
from facviz.ui.saving.my_plans import my_plans_menu
from facviz.ui.shell import page, plain, show_error
from facviz.view.palette import css_variables
from facviz.writers.documents import scenario_json

_STYLE = (files("facviz.ui.plan") / "plan.css").read_text(encoding="utf-8")


def show_main_panel(state: PlanState) -> None:
    colours = css_variables(st.context.theme.type == "dark")
    st.html(f"<style>:root {{ {colours}}}{compat.PLAN_STYLE}{_STYLE}</style>")
    answer, side = st.container(key="plan-page").columns([68, 32], gap="small")
    with answer:
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key="plan-question"
        ):
            question.ask(state)
            st.space("stretch")
            signal.switch_to_3d(state)
        # One container for all that comes and goes, so that the map below is never mounted anew.
        with st.container():
            if state.workspace.notice and not map_panel.has_map(state):
                show_error(state.workspace.notice)
            inputs.show_news(state)
            terrain.follow_fetch(state)
            downloads.follow()
            if signal.needs_technology(state):
                with st.container(horizontal=True, vertical_alignment="center"):
                    signal.ask_for_technology(state)
            trouble = show_status(state)
    with side:
        _toolbar(state)
        with st.container(key="plan-tabs"):
            emphasis = insights.show_tabs(state)
    with answer:
        map_panel.show_map(state, trouble or emphasis)


def _toolbar(state: PlanState) -> None:
    workspace, plan, name = state.workspace, state.plan, state.scenario.name or "My plan"
    st.header(plain(name), anchor=False)
    with st.container(horizontal=True, gap="xxsmall", key="plan-toolbar"):
        if not map_panel.has_map(state):
            st.button("Undo", on_click=workspace.undo, disabled=not workspace.can_undo)
        my_plans_menu()
        start_menu(state)
        if st.button("Watch it solved", help="Opens the player."):
            planned = state.goal.as_planned(state.scenario)
            if planned.parameters != state.scenario.parameters:
                workspace.edit(replace(state.scenario, parameters=planned.parameters))
            workspace.choose(state.goal.method(state.scenario).id)
            st.switch_page(page("explore"))
        menu = st.popover("Export", key="plan:export", on_change="rerun")
        asked = (plan.run, insights.known_curve(plan), f"{name} report.html") if plan else None
        st.button("Report", on_click=downloads.ask_for_report, args=asked, disabled=plan is None)
    if menu.open:
        with menu:
            st.text_input(
                "Name, for the report and the files",
                **bound_to(
                    "plan:name", name, lambda new: workspace.edit(replace(state.scenario, name=new))
                ),
            )
            if plan:
                sources.download_buttons(plan.run)
            else:
                write = partial(scenario_json, state.scenario)
                st.download_button("Scenario (JSON)", write, f"{name}.json", on_click="ignore")
