"""The search under hard limits: a first plan, a bound, annealing, and branch and bound."""

import math
from dataclasses import replace

import numpy as np

from facviz.model.arrays import Bools
from facviz.model.deadline import Deadline
from facviz.model.notices import Notice
from facviz.model.outcome import Bound, Outcome, Solution
from facviz.model.tolerance import OPTIMAL
from facviz.problems.common.exact import (
    NO_FACTOR,
    PROVEN_OPTIMAL,
    TOO_BIG,
    Branching,
    close_gap,
    concluded,
    is_optimal,
    saving_step,
)
from facviz.problems.limits import conflicts
from facviz.problems.limits.bounds.lagrangian import SMALL, Lagrangian
from facviz.problems.limits.bounds.lower_bound import lower_bound
from facviz.problems.limits.bounds.mip import LimitedModel
from facviz.problems.limits.instance import LimitedProblem
from facviz.problems.limits.params import AnnealingParams
from facviz.problems.limits.routines.annealing import Annealer
from facviz.problems.limits.routines.cheapest import cheaper_plan
from facviz.problems.limits.routines.greedy import greedy_plans
from facviz.problems.limits.steps import LimitedTrace
from facviz.problems.limits.terms import Terms
from facviz.solvers.covering import MOST_ASSIGNMENT_LINKS

PSEUDOCODE = {
    "limits": "no site may pass its limits",
    "start": "place each client where it adds least",
    "relax": "price the clients, for a proven bound",
    "anneal": "close, open and refill sites; keep gains",
    "branch": "branch and bound on what the prices allow",
    "answer": "report the plan, its loads and its gap",
}

_SAVING_SECONDS = 5.0


def plan_within_limits(terms: Terms, deadline: Deadline, *, exact: bool, coverage: bool) -> Outcome:
    """Return the best plan found with its bound. With `exact`, go on until the two meet.

    Without, stop once it is proven within 0.3%. With `coverage`, that is of the demand served.
    """
    problem, params = LimitedProblem(terms), terms.instance.tuning(AnnealingParams)
    deadline = deadline.share(0.95)
    saves_money = coverage and terms.prices.any()
    whole, deadline = deadline, deadline.share(0.9) if saves_money else deadline
    search = _LimitedSearch(problem, params, exact, coverage)
    search.start(deadline)
    search.relax(deadline.share(0.3))
    if problem.size > SMALL:
        if search.has_quick_core:
            search.anneal(deadline.share(0.1))
            search.choose_sites(deadline.share(0.6))
        is_quick = problem.links.sum() <= params.quick_model_links
        search.anneal(deadline.share(0.4 if exact or is_quick else 0.9))
    bound, warning = search.branch(deadline)
    if saves_money:
        known, part = search.builder.plan, whole.at_most(math.inf if exact else _SAVING_SECONDS)
        if cheaper := cheaper_plan(problem, known, part):
            search.builder.show(cheaper, saving_step(terms.prices, known, cheaper))
    plan = search.builder.plan
    outcome = Outcome(plan, search.builder.end(bound), bound, NO_FACTOR)
    if exact:
        return concluded(outcome, warning)
    proven = is_optimal(plan.cost, bound.value)
    return replace(outcome, guarantee=PROVEN_OPTIMAL) if proven else outcome


class _LimitedSearch:
    def __init__(
        self, problem: LimitedProblem, params: AnnealingParams, exact: bool, coverage: bool
    ) -> None:
        conflicts.refuse_clients_without_a_site(problem)
        self.problem, self.params, self.coverage = problem, params, coverage
        self.good_enough = 0.0 if exact else params.good_enough
        self.builder, self.relaxation = LimitedTrace(problem, coverage), Lagrangian(problem)
        self.annealer, self.bound = Annealer(problem, params), Bound(0.0, "dual")
        self.multipliers = np.zeros(len(problem.demand))

    @property
    def cost(self) -> float:
        return self.builder.plan.cost

    @property
    def is_done(self) -> bool:
        return self.is_near(self.bound.value)

    def is_near(self, bound: float) -> bool:
        base = float(self.problem.demand.sum()) - self.cost if self.coverage else bound
        return self.cost - bound <= self.good_enough * base or is_optimal(self.cost, bound)

    def start(self, deadline: Deadline) -> None:
        """Find a first plan, or raise `InputError` with the reason why there is none."""
        problem, is_small = self.problem, self.problem.size <= SMALL
        seconds = max(deadline.remaining, self.params.least_seconds)
        deadline = Deadline(seconds, cancel=deadline.cancel)
        iterations = 20 if is_small else self.params.first_iterations
        if not problem.pairs.width:
            for assignment in greedy_plans(problem, deadline.share(0.3)):
                self.annealer.consider(assignment)
        earlier = problem.terms.instance.start
        if earlier and len(earlier.assignment) == len(problem.demand):
            self.annealer.resume(earlier, iterations, deadline.share(0.1))
        self.annealer.run(iterations, deadline.share(0.15), heat=0.0)
        if (plan := problem.solution(self.annealer.allocation)) is None:
            conflicts.refuse_bottleneck(problem)
            conflicts.refuse_too_few_to_reach(problem)
            trying = deadline.share(0.0 if is_small else 0.3 if self._fits(problem.links) else 1.0)
            while plan is None and not trying.spent:
                self.annealer.run(self.params.first_iterations, trying.share(1.0))
                plan = problem.solution(self.annealer.allocation) or self._divided(trying)
        if plan is None and self._fits(problem.links):
            model = LimitedModel(problem, problem.links, problem.typical_cost)
            model.program.configure(mip_max_improving_sols=1)
            found, search = model.branch_and_bound(None, deadline)
            plan = problem.solution(found)
            if plan is None and search.bound == math.inf:
                raise conflicts.no_plan(problem.terms, proven=True)
        if plan is None:
            deadline.raise_if_abandoned()
            raise conflicts.no_plan(problem.terms, proven=False)
        self.annealer.adopt(plan)
        self.builder.start_from(plan)

    def relax(self, deadline: Deadline) -> None:
        plan = self.builder.plan
        deadline.report("A first plan", plan.cost, plan=plan)
        self.bound = lower_bound(self.relaxation, plan, deadline, is_enough=self.is_near)
        assert self.bound.certificate is not None
        self.multipliers = self.bound.certificate["multipliers"]
        self.builder.relaxed(self.bound)
        if self.bound.openings is not None:
            self.annealer.favour(self.bound.openings)

    def anneal(self, deadline: Deadline) -> None:
        """Run rounds of growing length, until some in a row gain nothing."""
        iterations, idle = self.params.round_iterations // 8, 0
        while idle < self.params.idle_rounds and deadline.remaining > 0.05 and not self.is_done:
            before = self.cost
            afresh = np.full(len(self.annealer.best), -1) if idle == 1 else None
            self.annealer.run(iterations, deadline.share(0.9), start=afresh)
            self._offer(self.problem.solution(self.annealer.allocation))
            self._offer(self._divided(deadline.share(0.9)))
            deadline.report("Improving the plan", self.cost, self.bound.value, self.builder.plan)
            is_idle = self.cost > before * (1 - 1e-4) and iterations >= self.params.round_iterations
            iterations, idle = iterations * 2, idle + 1 if is_idle else 0

    @property
    def has_quick_core(self) -> bool:
        pairs = min(self.problem.links.sum(), len(self.problem.demand) * self._links_a_client)
        return not self.problem.terms.pays_radius and bool(pairs <= self.params.quick_model_links)

    def choose_sites(self, deadline: Deadline) -> None:
        """Branch on the sites alone, with demand divided, and then make the clients whole.

        Which capacities just fit the demand is a knapsack, which exchanges are poor at.
        """
        problem, known = self.problem, self.builder.plan
        if self.is_done:
            return
        links = self._with_the_plan(self.relaxation.worth_keeping(self.multipliers, known.cost))
        if not (is_relaxation := links.sum() <= self.params.quick_model_links / 2):
            added = self.relaxation.reduced_costs(self.multipliers, whole=True)[1]
            firsts = problem.by_pair(problem.pairs.start[:-1])
            ranks = np.lexsort((added, firsts)).argsort() - firsts
            links = self._with_the_plan(links & (ranks < self._links_a_client))
        model = LimitedModel(problem, links, known.cost, divisible=True)
        found, search = model.branch_and_bound(
            known, deadline.share(0.8).silent(), self.params.good_enough / 3
        )
        if found is not None and problem.terms.has_capacities and not problem.terms.split:
            self.annealer.round_off(found, self.params.round_iterations, deadline.share(1.0))
            found = self.annealer.allocation
        self._offer(problem.solution(found), "Choosing the sites by branching finds", "branch")
        self.annealer.adopt(self.builder.plan)
        if is_relaxation and self.bound.value < search.bound < self.cost * (1 - 1e-6):
            self.bound = self.bound.raised_to(search.bound)
            self.builder.branched(self.bound)

    @property
    def _links_a_client(self) -> int:
        return 4 + 3 * len(self.problem.capacity) // max(1, len(self.builder.plan.open))

    def _with_the_plan(self, links: Bools) -> Bools:
        used = self.problem.allocation(self.builder.plan)
        links[self.problem.places(used.clients, used.sites)] = True
        return links

    def branch(self, deadline: Deadline) -> tuple[Bound, Notice | None]:
        def branch() -> Branching:
            known = self.builder.plan
            links = self._with_the_plan(self.relaxation.worth_keeping(self.multipliers, known.cost))
            is_slow = self.good_enough and links.sum() > self.params.quick_model_links
            if is_slow or not self._fits(links):
                return Branching(0.0, obstacle=TOO_BIG)
            model = LimitedModel(self.problem, links, known.cost)
            gap = 0.0 if self.problem.size <= SMALL / 10 else self.good_enough
            found, search = model.branch_and_bound(known, deadline, gap)
            plan = self.problem.solution(found)
            return Branching(search.bound_for(min(known.cost, (plan or known).cost)), plan)

        if self.is_done and self.problem.size > SMALL:
            return self.bound, None
        return close_gap(self.builder, self.bound, deadline, branch)

    def _fits(self, links: Bools) -> bool:
        return bool(links.sum() <= MOST_ASSIGNMENT_LINKS)

    def _offer(
        self, plan: Solution | None, source: str = "Refilling the sites finds", line: str = "anneal"
    ) -> None:
        if plan is not None and plan.cost < self.cost * (1 - OPTIMAL):
            self.builder.improve(plan, source, line)

    def _divided(self, deadline: Deadline) -> Solution | None:
        """Divide the demand at its best between the annealer's sites, within their radii."""
        problem, pieces = self.problem, self.annealer.allocation
        if not problem.terms.split:
            return None
        paid = problem.paid_for(pieces, -1.0)[problem.pairs.site]
        is_reached = problem.pairs.cost <= paid if problem.terms.pays_radius else paid >= 0
        links = problem.links & is_reached
        if not self._fits(links):
            return None
        model = LimitedModel(problem, links, problem.typical_cost)
        model.program.set_bounds(np.unique(model.z), 1.0, 1.0)
        return problem.solution(model.branch_and_bound(None, deadline.silent())[0])
