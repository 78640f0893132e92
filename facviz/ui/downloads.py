"""Files that are slow to make, such as the report: a worker writes one, and the tab saves it."""

import math
import secrets
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import streamlit as st

from facviz.engine.result import Run
from facviz.model.deadline import Deadline
from facviz.model.errors import InputError
from facviz.planning.curve import Curve
from facviz.ui import jobs
from facviz.ui.recent import weight_of
from facviz.ui.shell import plain, sentence
from facviz.view.playback import assets
from facviz.view.report.page import report_page
from facviz.writers.exports import Export

_SLOT, _ASKED, _FAILED = "download", "download:asked", "download:failed"
_SECONDS_BEFORE_PROGRESS = 0.5


class _Asked(NamedTuple):
    """The `work` holds the objects whose ids are in the `key`, so no others can take those."""

    what: str
    key: Hashable
    work: Callable[[Deadline], bytes]
    weight: int
    file: str
    mime: str


def ask_for_report(run: Run, curve: Curve | None, file: str) -> None:
    """A button's callback. The file is of this run, whatever is edited while it is written."""
    work, key = partial(_report, run, curve), (id(run), id(curve))
    _ask(_Asked("the report", key, work, weight_of(run.scenario), file, "text/html"))


def ask_for_export(run: Run, export: Export, file: str) -> None:
    work, key = partial(_export, run, export), (id(run), export.label)
    weight = weight_of(run.scenario) if export.trace else 0
    _ask(_Asked(f"“{export.label}”", key, work, weight, file, export.mime))


def _report(run: Run, curve: Curve | None, deadline: Deadline) -> bytes:
    return report_page(run, curve, deadline).encode()


def _export(run: Run, export: Export, deadline: Deadline) -> bytes:
    if export.trace:
        export.trace(run, deadline)
    deadline.report_preparing("Putting the file together", 1.0)
    return (export.write_short or export.write)(run)


def _ask(asked: _Asked) -> None:
    """Files are written in the order of the clicks."""
    waiting = st.session_state.setdefault(_ASKED, {})
    if all(each.key != asked.key for each in waiting.values()):
        waiting[secrets.token_hex()] = asked


def follow() -> None:
    """Show the progress of the first file that was asked for, and hand it to the browser."""
    if st.session_state.get(_ASKED):
        _follow_first()
    # The reruns for the files that follow would wipe a failure off the page.
    take = st.session_state.get if st.session_state.get(_ASKED) else st.session_state.pop
    for failure in take(_FAILED, []):
        st.error(plain(failure))


def _follow_first() -> None:
    turn, asked = next(iter(st.session_state[_ASKED].items()))
    job = jobs.watch(_SLOT, turn, asked.work, seconds=math.inf, weight=asked.weight, shared=False)
    if not job.wait(_SECONDS_BEFORE_PROGRESS):
        jobs.follow(job, f"Writing {asked.what}", is_search=False)
        return
    try:
        content = job.result()
    except InputError as error:
        _forget(turn)
        failure = f"Could not write {asked.what}. {sentence(error)}"
        st.session_state.setdefault(_FAILED, []).append(failure)
        if st.session_state[_ASKED]:
            _follow_first()
        return
    component = st.components.v2.component("facviz-download", js=assets.script("download.js"))
    with st.container(key="download-link"):
        # A component's data has a limit on its size, which a button's file has not.
        st.download_button(
            "Save", content, asked.file, asked.mime, key=f"file-{turn}", on_click="ignore"
        )
        component(
            key=f"download:{turn}", data={"turn": turn}, on_saved_change=partial(_forget, turn)
        )


def _forget(turn: str) -> None:
    if st.session_state[_ASKED].pop(turn, None):
        jobs.release(_SLOT)
