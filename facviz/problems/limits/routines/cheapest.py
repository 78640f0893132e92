"""Among the plans within the limits that cover as much as a known one, the cheapest."""

import math
from dataclasses import replace

import numpy as np

from facviz.model.deadline import Deadline
from facviz.model.outcome import Solution
from facviz.model.tolerance import OPTIMAL, at_most
from facviz.problems.limits.bounds.mip import LimitedModel
from facviz.problems.limits.instance import LimitedProblem
from facviz.solvers.covering import MOST_ASSIGNMENT_LINKS


def cheaper_plan(problem: LimitedProblem, known: Solution, deadline: Deadline) -> Solution | None:
    """Minimise the sites' prices, with the coverage as a constraint. None if nothing is saved."""
    terms, demand = problem.terms, problem.demand
    spent = float(terms.prices[known.open].sum())
    if not spent or not demand.any() or deadline.spent:
        return None
    cover = 1 - known.cost / float(demand.sum())
    penalty = np.where((demand > 0) & (cover >= 1), math.inf, 0.0)
    priced = LimitedProblem(replace(terms, opening=terms.prices, penalty=penalty, cover=cover))
    links = priced.links
    if links.sum() > MOST_ASSIGNMENT_LINKS:  # then at least close what can be spared
        links = links & np.isin(priced.pairs.site, known.open)
    if links.sum() > MOST_ASSIGNMENT_LINKS:
        return None
    found = LimitedModel(priced, links, spent).branch_and_bound(known, deadline.silent())[0]
    plan = problem.solution(found)
    if plan is None or not at_most(plan.cost, known.cost, OPTIMAL):
        return None
    return None if at_most(spent, float(terms.prices[plan.open].sum()), OPTIMAL) else plan
