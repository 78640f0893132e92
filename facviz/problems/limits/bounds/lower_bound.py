"""The LP's optimum where that is quick, and the Lagrangian ascent otherwise."""

from collections.abc import Callable

from facviz.model.deadline import Deadline
from facviz.model.outcome import Bound, Solution
from facviz.model.tolerance import close
from facviz.problems.limits.bounds.lagrangian import SMALL, Lagrangian
from facviz.problems.limits.bounds.mip import LimitedModel
from facviz.solvers.covering import MOST_ASSIGNMENT_LINKS


def lower_bound(
    relaxation: Lagrangian,
    plan: Solution,
    deadline: Deadline,
    *,
    force_lp: bool = False,
    is_enough: Callable[[float], bool] = lambda _: False,
) -> Bound:
    problem = relaxation.problem
    is_wanted = force_lp and not problem.terms.pays_radius
    if (is_wanted and problem.links.sum() <= MOST_ASSIGNMENT_LINKS) or problem.size <= SMALL:
        model = LimitedModel(problem, problem.links, plan.cost, integer=False)
        if (solved := model.solve_lp(deadline.share(0.8))) is not None:
            optimum, multipliers, openings = solved
            is_optimum = close(relaxation.at(multipliers).value, optimum)
            return relaxation.bound(multipliers, "lp" if is_optimum else "dual", openings)
    return relaxation.ascend(plan.cost, deadline, is_enough)
