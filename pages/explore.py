"""Place points, and watch an algorithm run on them."""

import streamlit as st

from facviz.ui import controls, downloads, player, runs, sources
from facviz.ui.explore import results, tables
from facviz.ui.shell import set_up

workspace = set_up()
entry = workspace.algorithm
status = runs.run_status("explore", workspace, entry)
run = status.run

player.show_editor(workspace, status)

with st.sidebar:
    controls.pick_algorithm(workspace)
    controls.settings_of(workspace, [entry], run.parameters if run else {})
    sources.pick_example(workspace)
    downloads.follow()
    sources.file_menus(workspace, run)
    if workspace.scenario.on_earth:
        controls.tiles_switch(workspace)
    controls.effort_settings(workspace)
    if run:
        results.show_warnings(run)

labels = {"result": "Result and checks", "client": "Table of clients", "site": "Table of sites"}
shown = st.segmented_control(
    "Show", list(labels), format_func=labels.__getitem__, label_visibility="collapsed"
)
if shown == "result" and run:
    results.show_result(run)
elif shown == "client":
    tables.edit_table(workspace, "client", entry.problem.client_fields)
elif shown == "site":
    tables.edit_table(workspace, "site", entry.problem.site_fields)

with st.sidebar:
    player.follow_up(status, "explore")
