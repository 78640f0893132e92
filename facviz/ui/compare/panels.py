"""The parts of the Compare page."""

import json
from dataclasses import dataclass

import streamlit as st

from facviz.engine.result import Run
from facviz.engine.solving import enforces_all, run_algorithm, with_bound
from facviz.model.deadline import Deadline
from facviz.model.errors import Cancelled, InputError
from facviz.model.scenario import Scenario
from facviz.planning.wording import PageWords
from facviz.problems import catalog
from facviz.problems.spec import Algorithm
from facviz.ui import jobs, player, working_map
from facviz.ui.controls import bound_to
from facviz.ui.recent import weight_of
from facviz.ui.runs import RunStatus
from facviz.ui.shell import plain, sentence, show_error
from facviz.ui.workspace import Workspace
from facviz.view.charts.ranking import ranking_chart, ranking_table
from facviz.view.playback.comparison import comparison_of

_SECONDS_EACH = 5.0


def pick_rival(scenario: Scenario, entry: Algorithm) -> Algorithm:
    """Offer the problem's other methods, and remember the choice for each problem."""
    others = {each.id: each for each in catalog.methods_of(entry.problem) if each.id != entry.id}
    chosen = st.session_state.setdefault("rivals", {})
    name = chosen.setdefault(entry.problem.name, st.query_params.get("rival"))
    # By default, the first that can run here and has no setting of its own.
    able = [each for each in others.values() if enforces_all(scenario, each)] or [*others.values()]
    usual = next((e for e in able if set(e.parameters) <= set(entry.parameters)), able[-1]).id
    shown = name if name in others else usual
    rival = bound_to("rival", shown, lambda each: chosen.update({entry.problem.name: each}))
    picked = st.selectbox("Against", list(others), format_func=lambda n: others[n].title, **rival)
    # The usual rival needs no address, and each new one is one more press of the Back button.
    if picked != st.query_params.get("rival", usual):
        st.query_params["rival"] = picked
    return others[str(picked)]


def show_pair(workspace: Workspace, pair: list[tuple[Algorithm, RunStatus]]) -> None:
    sides = [
        player.playing(status, workspace.scenario, entry, editable=False) for entry, status in pair
    ]
    data = {
        "sides": sides,
        "comparison": comparison_of(*(json.loads(side["scene"]) for side in sides)),
        "viewKey": workspace.document.opening,
        "tiles": working_map.tiles_of(workspace),
    }
    player.mount("compare.js", "compare", data)


@dataclass(frozen=True)
class _Field:
    runs: list[Run]
    refusals: list[str]
    lp: float | None


def show_ranking(scenario: Scenario, entry: Algorithm) -> None:
    """Run every method of the problem, and set each beside the LP and the optimum."""
    methods = catalog.methods_of(entry.problem)
    job = jobs.watch(
        "ranking",
        (scenario.fingerprint, "ranking", *(each.version for each in methods)),
        lambda deadline: _run_all(scenario, methods, deadline),
        seconds=_SECONDS_EACH * (len(methods) + 1),
        weight=weight_of(scenario),
        runs=len(methods),
        may_hang=any(each.declaration for each in methods),
    )
    st.subheader(plain(f"{entry.problem.title}: every algorithm that applies"), anchor=False)
    if not job.wait(0.3):
        jobs.follow(job, "Running every algorithm")
        return
    jobs.offer_restart("ranking")
    try:
        field = job.result()
    except InputError as error:
        show_error(error)
        return
    if field.runs:
        optimum = next((run.cost for run in field.runs if run.optimal), None)
        table = ranking_table(field.runs, field.lp, optimum)
        st.plotly_chart(ranking_chart(field.runs, field.lp, optimum), config={"displaylogo": False})
        formats = {"cost": "%.6g", "cost / LP": "%.4f", "cost / optimum": "%.4f", "seconds": "%.3f"}
        formats |= {"covered": "%.6g", "covered / LP": "%.4f", "covered / optimum": "%.4f"}
        if table.iloc[:, 1].max() >= 1000:
            formats |= {"cost": "%,.2f", "covered": "%,.2f"}
        columns = {name: st.column_config.NumberColumn(format=f) for name, f in formats.items()}
        st.dataframe(
            table, hide_index=True, column_config=columns, placeholder="", height="content"
        )
        st.caption(f"Each search gets {_SECONDS_EACH:g} seconds. The optimum shows once proven.")
    for refusal in field.refusals:
        st.caption(plain(sentence(refusal)))


def _run_all(scenario: Scenario, methods: list[Algorithm], deadline: Deadline) -> _Field:
    def turn() -> Deadline:
        return Deadline(_SECONDS_EACH, cancel=deadline.cancel)

    runs, refusals = [], []
    for method in methods:
        deadline.report(f"Running {method.title}")
        try:
            deadline.raise_if_abandoned()
            run = run_algorithm(scenario, method, {}, turn())
            if run.feasible:
                runs.append(run)
            else:
                refusals.append(f"{method.title} is left out: its plan is not feasible.")
        except InputError as error:
            refusals.append(f"{method.title} does not apply: {PageWords(method).of(error.notice)}")
        except Cancelled:
            refusals.append(f"{method.title} was stopped.")
    # A method with settings of its own, such as outliers, solves another problem than the rest.
    rules = methods[0].problem.constraints
    asked = [
        {str(r.label) for r in rules if r.asked(run.instance.scenario, run.instance.settings)}
        for run in runs
    ]
    plainest = min(asked, key=len, default=set())
    for run, extra in zip(runs, asked, strict=True):
        if extra != plainest:
            refusals.append(
                f"{run.entry.title} is left out: it adds {', '.join(extra - plainest)}."
            )
    runs = [run for run, extra in zip(runs, asked, strict=True) if extra == plainest]
    try:
        bounded = with_bound(runs[0], "lp", turn()) if runs else None
    except (InputError, Cancelled):
        bounded = None
    lp = bounded.lower_bound if bounded and bounded.bound_kind == "lp" else None
    return _Field(runs, refusals, lp)
