"""Where a scenario comes from and goes to: examples, empty maps, generators and files."""

from functools import partial
from typing import Any, Literal

import streamlit as st

from facviz import examples, readers
from facviz.engine.result import Run
from facviz.examples.generators import LAYOUTS, generate
from facviz.model import editing
from facviz.model.errors import InputError
from facviz.planning.signal import has_footprints
from facviz.planning.wording import field_label
from facviz.problems import catalog
from facviz.ui import downloads
from facviz.ui.controls import bound_to
from facviz.ui.saving.my_plans import my_plans_menu
from facviz.ui.shell import page, plain, show_error
from facviz.ui.workspace import FIRST_EXAMPLE, Workspace
from facviz.writers.documents import scenario_json
from facviz.writers.exports import EXPORTS

_MOST_CLIENTS = 200_000
_MOST_SITES = 5_000

_UPLOADS: dict[Literal["clients", "sites"] | None, tuple[str, str]] = {
    "clients": ("Clients", "A table with x and y, or lat and lon; id, demand and penalty too."),
    "sites": ("Sites", "Facilities or base stations, with cost or power if you have them."),
    None: ("A saved scenario", "Also a benchmark file, or points that are clients and sites."),
}


def pick_example(workspace: Workspace) -> None:
    """List first the examples for the chosen algorithm, then those of its problem."""
    entry = workspace.algorithm
    order = [each.id for each in catalog.all_algorithms()]

    def place(name: str) -> tuple[bool, bool, int, bool]:
        meant_for = examples.example(name).algorithm
        other_problem = not meant_for.startswith(f"{entry.problem.name}/")
        rank = order.index(meant_for) if meant_for in order else len(order)
        return meant_for != entry.id, other_problem, rank, name != FIRST_EXAMPLE

    def take(name: str | None) -> None:
        if name:
            workspace.open_example(name)

    st.selectbox(
        "Example",
        sorted(examples.names(), key=place),
        index=None,
        format_func=lambda name: examples.example(name).name,
        placeholder="Choose an example",
        **bound_to("example", workspace.document.example, take),
    )


def file_menus(workspace: Workspace, run: Run | None) -> None:
    """A menu draws its content only while it is open, which keeps each edit's rerun short.

    Its key changes with the scenario, which closes it once it has done its job.
    """
    with st.container(horizontal=True, gap="xsmall"):
        opening = workspace.document.opening
        menus = [
            st.popover(label, key=f"menu:{label}:{opening}", on_change="rerun", width="stretch")
            for label in ("New", "Upload", "Save")
        ]
    contents = (partial(_new_menu), partial(_upload_menu), partial(_save_menu, run=run))
    for menu, content in zip(menus, contents, strict=True):
        if menu.open:
            with menu:
                content(workspace)
    my_plans_menu(stretch=True)
    for notice in st.session_state.get("upload notices", {}).get(workspace.document.opening, ()):
        st.caption(plain(notice))


def download_buttons(run: Run) -> None:
    """Show every export that applies, two to a row, with the scenario first.

    Where most files are jobs, all are: a job's reruns would make a plain button's file fail.
    """
    exports = sorted((e for e in EXPORTS if e.applies(run)), key=lambda e: e.kind != "scenario")
    with st.container(horizontal=True, gap="xsmall", width=500):
        for export in exports:
            name = f"{run.scenario.name or 'facviz'} {export.kind}.{export.extension}"
            if export.kind == "report":
                ask = partial(downloads.ask_for_report, run, None, name)
            elif has_footprints(run):
                ask = partial(downloads.ask_for_export, run, export, name)
            else:
                write = partial(export.write_short or export.write, run)
                st.download_button(
                    export.label, write, name, export.mime, on_click="ignore", width=240
                )
                continue
            st.button(export.label, on_click=ask, width=240)


def _new_menu(workspace: Workspace) -> None:
    def begin(space: Literal["plane", "earth"] | None) -> None:
        state = st.session_state
        recipe = [state[f"generate:{name}"] for name in ("layout", "clients", "sites", "seed")]
        workspace.open(editing.blank(space) if space else generate(*recipe))

    with st.container(horizontal=True):
        st.button("Empty plane", on_click=begin, args=("plane",), width="stretch")
        st.button("Empty map", on_click=begin, args=("earth",), width="stretch")

    def kept_as(name: str) -> dict[str, Any]:
        return {"key": f"generate:{name}", "persist_state": "session"}

    st.radio("Or random points", list(LAYOUTS), horizontal=True, **kept_as("layout"))
    with st.container(horizontal=True):
        st.number_input("Clients", 1, _MOST_CLIENTS, 40, width=100, **kept_as("clients"))
        st.number_input("Sites", 1, _MOST_SITES, 8, width=100, **kept_as("sites"))
        st.number_input("Seed", 0, 2**31, 1, width=100, **kept_as("seed"))
    st.button("Generate", on_click=begin, args=(None,), type="primary", width="stretch")


def _upload_menu(workspace: Workspace) -> None:
    if error := st.session_state.pop("upload error", None):
        show_error(error)
    for role, (label, hint) in _UPLOADS.items():
        key = f"upload:{role}:{workspace.document.opening}"
        take = partial(_take_upload, workspace, role, key)
        st.file_uploader(label, key=key, help=hint, on_change=take, width=360)
    st.page_link(page("data"), label="Road distances, areas and odd columns: the Data page →")


def _take_upload(workspace: Workspace, role: Literal["clients", "sites"] | None, key: str) -> None:
    file = st.session_state.get(key)
    # Streamlit can repeat the callback of a widget that has gone.
    if file is None or file.file_id == st.session_state.get("last upload"):
        return
    st.session_state["last upload"] = file.file_id
    notes = []
    try:
        # A list that will be both clients and sites brings the fields of both.
        joins_another = workspace.document.supplied - {role}
        reading = readers.read(file.getvalue(), file.name, role=role if joins_another else None)
        if reading.content == "area":
            workspace.use(reading, "area")
        elif role and reading.is_points:
            notes = workspace.use(reading, role)
        else:
            workspace.open(reading.scenario, own=not reading.is_points)
    except readers.Ambiguous as error:
        st.session_state["upload error"] = f"{error.question} The Data page lets you choose."
    except InputError as error:
        st.session_state["upload error"] = error.notice
    else:
        notices = [reading.summary_with(field_label), *reading.notices, *notes]
        if reading.is_points and len(workspace.document.supplied) < 2:
            notices.append("Each point is both a client and a site, until you add the other list.")
        st.session_state["upload notices"] = {workspace.document.opening: notices}


def _save_menu(workspace: Workspace, run: Run | None) -> None:
    if run:
        download_buttons(run)
        return
    name = f"{workspace.scenario.name or 'facviz'} scenario.json"
    write = partial(scenario_json, workspace.scenario)
    st.download_button("Scenario (JSON)", write, name, "application/json", on_click="ignore")
