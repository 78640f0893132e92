"""Files that are slow to make, such as the report: a worker writes one, and the tab saves it."""

import base64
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

_SLOT, _ASKED = "download", "download:asked"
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
    _ask(_Asked("report", key, work, weight_of(run.scenario), file, "text/html"))


def ask_for_export(run: Run, export: Export, file: str) -> None:
    work, key = partial(_export, run, export), (id(run), export.label)
    _ask(_Asked("file", key, work, weight_of(run.scenario), file, export.mime))


def _report(run: Run, curve: Curve | None, deadline: Deadline) -> bytes:
    return report_page(run, curve, deadline).encode()


def _export(run: Run, export: Export, deadline: Deadline) -> bytes:
    if export.trace:
        export.trace(run, deadline)
    deadline.report_preparing("Writing the file", 1.0)
    return (export.write_short or export.write)(run)


def _ask(asked: _Asked) -> None:
    """Files are written in the order of the clicks."""
    waiting = st.session_state.setdefault(_ASKED, {})
    if all(each.key != asked.key for each in waiting.values()):
        waiting[secrets.token_hex()] = asked


def follow() -> None:
    """Show the progress of the first file that was asked for, and hand it to the browser."""
    if not st.session_state.get(_ASKED):
        return
    turn, asked = next(iter(st.session_state[_ASKED].items()))
    job = jobs.watch(_SLOT, (_SLOT, asked.key), asked.work, seconds=math.inf, weight=asked.weight)
    if not job.wait(_SECONDS_BEFORE_PROGRESS):
        jobs.follow(job, f"Writing the {asked.what}")
        return
    try:
        content = base64.b64encode(job.result()).decode()
    except InputError as error:
        _forget(turn)
        st.error(plain(f"There is no {asked.what}. {sentence(error)}"))
        follow()
        return
    data = {"file": asked.file, "base64": content, "mime": asked.mime, "turn": turn}
    component = st.components.v2.component("facviz-download", js=assets.script("download.js"))
    with st.container(key="download-link"):
        component(key=f"download:{turn}", data=data, on_saved_change=partial(_forget, turn))


def _forget(turn: str) -> None:
    if st.session_state[_ASKED].pop(turn, None):
        jobs.release(_SLOT)
