"""The best disk cover that can be found in a short time, with its proven gap."""

from facviz.model.deadline import Deadline
from facviz.model.outcome import Instance, Outcome
from facviz.problems.common.exact import PROVEN_OPTIMAL
from facviz.problems.disk.instance import DiskProblem
from facviz.problems.disk.problem import EVERY_CONSTRAINT, LIMITS, PROBLEM, SETTINGS
from facviz.problems.disk.routines.large_search import search_large
from facviz.problems.disk.routines.planner import Planner
from facviz.problems.disk.steps.planner import FIRST_LINES, outcome_of
from facviz.problems.spec import Algorithm


def best(instance: Instance, deadline: Deadline) -> Outcome:
    """Never cost more than the primal-dual plan, so that its guarantee carries over.

    The search stops at a proof of optimality or soon after it is proven within 1%.

    Time: at most the time limit, after the primal-dual. That algorithm is in §4.5 of
    A. Freund and D. Rawitz, "Combinatorial interpretations of dual fitting and primal fitting",
    WAOA 2003, full version.
    """
    if (problem := DiskProblem.of(instance)).has_many_sites:
        return search_large(instance, problem, deadline)
    planner = Planner(instance, deadline.share(0.99))
    params = planner.params
    planner.improve(enough=params.good_enough)
    planner.branch(planner.deadline, params.good_enough)
    is_good = planner.within(params.good_enough)
    seconds = params.polish_seconds if is_good else params.proving_seconds
    planner.branch(planner.deadline.at_most(seconds))
    proven = planner.guarantee.factor is None and planner.within()
    return outcome_of(instance, planner, PROVEN_OPTIMAL if proven else planner.guarantee)


ALGORITHM = Algorithm(
    problem=PROBLEM,
    method="best",
    title="Best disk plan",
    summary="Drops, shrinks and exchanges disks, from the primal-dual plan down towards the LP.",
    guarantee="never worse than the primal-dual; the gap to a proven bound is shown",
    rank=3,
    pseudocode={
        **FIRST_LINES,
        "branching": "if a gap is left: branch for a short time",
        "answer": "return the plan and its gap",
    },
    run=best,
    parameters=SETTINGS,
    enforces=EVERY_CONSTRAINT,
)
ALGORITHM = LIMITS.enforced_by(ALGORITHM)
