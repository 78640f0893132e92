"""The stages that disk/best and disk/exact are made of, and the record of what each gained."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from facviz.model.arrays import Floats
from facviz.model.compiling import clock
from facviz.model.deadline import Deadline, Progress, usable_cores
from facviz.model.notices import Notice
from facviz.model.outcome import Instance, Solution
from facviz.model.tolerance import CHECK, OPTIMAL
from facviz.problems.disk.bounds.branch_and_cut import BranchAndCut
from facviz.problems.disk.bounds.duals import dual_bound, dual_value
from facviz.problems.disk.bounds.lagrangian import Lagrangian
from facviz.problems.disk.bounds.lagrangian_ascent import ascend
from facviz.problems.disk.bounds.lower_bound import QUICK_LP_DISKS, rough_size
from facviz.problems.disk.bounds.lp import Relaxation
from facviz.problems.disk.bounds.mip import IntegerModel
from facviz.problems.disk.bounds.params import AscentParams, TreeParams
from facviz.problems.disk.instance import DiskProblem
from facviz.problems.disk.params import DivingParams, PlannerParams
from facviz.problems.disk.routines.candidates import Disks
from facviz.problems.disk.routines.diving import Diver
from facviz.problems.disk.routines.dual_ascent import raise_duals
from facviz.problems.disk.routines.guessing import Guessing
from facviz.problems.disk.routines.local_search import BYTES_A_PAIR, LocalSearch
from facviz.problems.disk.routines.pruning import guarantee_of, prune_and_expand
from facviz.problems.disk.routines.regional_search import RegionalSearch

Source = Literal["trim", "exchange", "rounding", "branching", "earlier"]

_LEFT_OUT = Notice(
    "branching-left-out", "Branch and bound would not fit in memory, so it was left out."
)


class Planner:
    """Starts from the primal-dual plan. `plan` only gets cheaper and `bound` only rises.

    `relaxed` is the bound before any regions or branching, and `lagrangian` is set where the LP was
    slow or very fractional.
    """

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.problem = problem = DiskProblem.of(instance)
        self.params, self._diving = instance.tuning(PlannerParams), instance.tuning(DivingParams)
        self._ascent, self._branching = instance.tuning(AscentParams), instance.tuning(TreeParams)
        self._instance, started = instance, clock()
        disks = Disks(problem, deadline, BYTES_A_PAIR)
        if problem.cover < 1:
            share = 0.25 if problem.space.is_metric else 0.05  # only a metric has a factor to prove
            guessing = Guessing(problem, disks, deadline.share(share))
            guessing.guess_as_needed()
            self.first, duals = guessing.answer, guessing.unguessed.bound.duals
            self.guarantee = guessing.guarantee
        else:
            ascent = raise_duals(problem, disks, deadline)
            pruning = prune_and_expand(problem, ascent)
            self.first, duals = problem.solution(pruning.plan), ascent.duals
            self.guarantee = guarantee_of(instance.scenario, problem, pruning)
        assert duals is not None
        self.plan, self.cost = problem.plan_of(self.first), self.first.cost
        self.first_bound = dual_value(problem, duals)
        size = rough_size(problem, self.cost, self.first_bound)
        self.relaxation = Relaxation(problem, size)
        self.relaxation.offer(duals, self.first_bound)
        self.bound = self.relaxed = dual_bound(problem, duals)
        self.search = LocalSearch(disks, size, self.plan)
        # Telling and checking the result will take about half as long as this did.
        self.deadline = deadline.at_most(deadline.remaining - (clock() - started) / 2)
        self.lagrangian: Lagrangian | None = None
        self.improvements: list[tuple[Source, Floats]] = []
        self.warnings: tuple[Notice, ...] = ()
        self._integer: IntegerModel | None = None
        self._tree: BranchAndCut | None = None
        self._aim, self._next_draft_at = 0.0, started + 1.0
        self._drafted_cost = self.cost
        self._diver: Diver | None = None
        if (start := instance.start) and start.radii is not None:
            plan = np.maximum(problem.plan_of(start), problem.bare_plan)
            self.adopt(np.minimum(plan, problem.max_radius), "earlier")

    def within(self, gap: float = OPTIMAL) -> bool:
        """Whether the plan is proven optimal, or within `gap` of the bound before branching."""
        return self.cost <= max(self.bound.value * (1 + OPTIMAL), self.relaxed.value * (1 + gap))

    def improve(self, reserve: float = 0.0, enough: float = 0.0) -> None:
        """Find a good plan, and leave the `reserve` of the time for branching.

        Regions branch for themselves, and cut the time short once they prove the gap `enough`.
        """
        first = self.problem.solution(self.plan) if self.improvements else self.first
        self.deadline.report("A first plan", self.cost, self.bound.value, first)
        is_easy, space = self._solve_lp(), self.problem.space
        density = space.link_count / max(1, space.site_count * space.client_count)
        if density < self.params.sparse_below and not is_easy and not self.deadline.spent:
            self._search_regions(enough)
        self._relax(is_easy, 0.35 * (1 - reserve))
        self.descend()
        rest = self.deadline.share(1 - reserve)
        if self.lagrangian and self.search.is_compiled and not self.relaxation.solved:
            tree = self._tree_for(self.params.aims[0])
            with tree.with_workers(self.deadline):
                self._rebuild(rest.share(self.params.rebuilding_share))
            self._prove(tree.bound)
            return
        self.dive(rest.share(0.4))
        if self.search.is_compiled:
            self.anneal(rest.share(0.2), self.params.mild_temperature)

    def adopt(self, plan: Floats, source: Source = "rounding") -> None:
        """Complete a plan from elsewhere, and go on from it if it is the cheaper."""
        self._keep(source, self.search.completion(plan))

    def anneal(self, deadline: Deadline, temperature: float) -> None:
        self._exchange(self.params.tries_a_site * len(self.problem.sites), deadline, temperature)

    def trim(self) -> None:
        self._keep("trim", self.search.trims(self.deadline.share(0.1)))

    def _solve_lp(self) -> bool:
        """Return whether it was easy. A slow one is given up."""
        relaxation, deadline = self.relaxation, self.deadline
        most_disks = QUICK_LP_DISKS // 2 if self.search.is_compiled else QUICK_LP_DISKS
        solved = relaxation.solve(deadline.share(0.25), most_disks)
        fractions = relaxation.fractional_disks()[2]
        is_small = len(self.problem.clients) <= self.params.classroom_clients
        is_near_whole = len(fractions) - fractions.sum() <= self.params.easy_disks
        return bool(solved and (is_small or is_near_whole))

    def _search_regions(self, enough: float) -> None:
        """Run stages of larger and larger regions, for as long as they raise the bound."""
        self.trim()
        has_few_disks = (self.plan >= 0).sum() < self.params.few_disks
        if has_few_disks and self.deadline.remaining < self.params.few_disks_seconds:
            return
        regions = RegionalSearch(self._instance, self.search.disks, self.relaxation.size)
        relaxing = self._telling().share(0.4)
        regions.decomposition.relax(self.relaxation, self.cost, relaxing)
        self.bound = self.relaxed = self.relaxation.bound()
        if relaxing.spent:  # a stage takes several times as long, and gains nothing if cut short
            return
        adopt, before = partial(self.adopt, source="exchange"), -np.inf
        while self.bound.value > before and not (self.within() or self.deadline.spent):
            if not regions.split(self.plan, self.deadline):
                break
            regions.sweep(self.plan, adopt, self._telling().share(0.2))
            before = self.bound.value
            self._prove(regions.stage(self.cost, adopt, self._telling()))
            if self.cost <= self.bound.value * (1 + enough):
                self.deadline = self.deadline.at_most(self.params.proving_seconds)

    def _relax(self, is_easy: bool, share: float) -> None:
        """If the LP was hard, give the Lagrangian this `share` of the time."""
        relaxation, deadline = self.relaxation, self._telling()
        sites, radii, _ = relaxation.fractional_disks()
        if not (is_easy or deadline.spent or self.within()):
            stage = deadline.share(share).at_most(self.params.longest_stage_seconds)
            self.lagrangian = ascend(relaxation, stage, self.params.rough_gain, self._ascent)
        if self.lagrangian:
            self._diver = Diver(self.lagrangian, self._diving)
            table, rounded = self.lagrangian.table, self.lagrangian.rounded
            plans = np.array([table.plan_of(rounded(level)) for level in (0.1, 0.25, 0.5, 0.75)])
            sites, radii = np.nonzero(plans >= 0)[1], plans[plans >= 0]
        self.search.favour(sites, radii)
        by_regions = self.bound.value
        self.bound = self.relaxed = relaxation.bound()
        self._prove(by_regions)

    def descend(self) -> None:
        """Drop, shrink and exchange disks, and then see whether rounding the LP does better."""
        self.trim()
        self._exchange(self.params.first_tries, self.deadline.share(0.1))
        for threshold in (0.5,) if self.lagrangian else (0.5, 0.3, 0.7):  # a dive will do better
            if not self.within() and not self.deadline.cancel.is_set():
                self.adopt(self.relaxation.rounded(threshold))
            if self.deadline.spent:
                break

    def dive(self, deadline: Deadline) -> None:
        if self._diver and not self.within() and not deadline.spent:
            stage = deadline.at_most(self.params.longest_stage_seconds)
            self._polish(self._diver.afresh(self.plan, stage))

    def _rebuild(self, deadline: Deadline) -> None:
        """Dive a few times, and then in one part of the plan after another while that gains."""
        self.dive(self.deadline.share(0.4))
        fresh = deadline.share(0.4)
        for _ in range(self.params.fresh_dives):
            self.dive(fresh)
        failures, patience = 0, len(self.problem.sites) / self.params.sites_a_failure
        plan, cost = self.plan, self.cost
        while self._diver and failures < patience and not self.within() and not deadline.spent:
            before = self.cost
            rebuilt = self._diver.rebuilt(plan, cost, deadline)
            if rebuilt is not None and not np.array_equal(rebuilt, plan):
                self._polish(rebuilt)
                # A slightly costlier plan may be the way to a cheaper one.
                if latest := self.search.latest(within=self.params.detour):
                    plan, cost = latest
            failures = 0 if self.cost < before else failures + 1
            deadline.report("Rebuilding parts of the plan", self.cost, self.bound.value)

    def _polish(self, plan: Floats | None) -> None:
        if plan is not None:
            stage, temperature = self.deadline.share(0.1), self.params.polishing_temperature
            self._keep("rounding", self.search.completion(plan, stage, temperature))

    def _exchange(self, tries: int, deadline: Deadline, temperature: float = 0.0) -> None:
        if not self.within() and not deadline.spent:
            self._keep("exchange", self.search.exchanges(tries, deadline, temperature))

    def branch(self, deadline: Deadline, gap: float = OPTIMAL) -> None:
        """Run branch and bound until the `gap` is proven. A later call goes on from there."""
        if not self.lagrangian:
            if not self.within(gap) and not deadline.spent:
                self._integer = self._integer or IntegerModel(self.relaxation)
                self._prove(self._close(self._integer, deadline, gap))
            return
        for aim in self.params.aims:
            is_wanted = self.cost > self.bound.value * (1 + max(aim, gap))
            if is_wanted and not deadline.spent:
                tree = self._tree_for(aim)
                workers = min(max(usable_cores() - 1, 1), self.params.most_workers)
                with tree.with_workers(deadline, workers):
                    self._search_tree(tree, deadline)
                self._prove(tree.bound)

    def _tree_for(self, aim: float) -> BranchAndCut:
        """Return the tree that is to prove the plan within `aim` of the optimum."""
        assert self.lagrangian
        if not self._tree or self._aim != aim:
            self._aim, leaf_gap = aim, 0.0 if aim else self.params.leaf_gap
            self._tree = BranchAndCut(self.lagrangian, self._goal, leaf_gap, self._branching)
        return self._tree

    @property
    def _goal(self) -> float:
        return self.cost / (1 + self._aim * (1 - CHECK))

    def _search_tree(self, tree: BranchAndCut, deadline: Deadline) -> None:
        while not (tree.is_done or self.within() or deadline.spent):
            if node := tree.leaf():
                self.adopt(node.guess, "branching")
                if node.lagrangian.bound < self._goal:
                    leaf = Relaxation(node.problem, self.relaxation.size)
                    quietly = deadline.silent()  # a leaf's bound is not the whole problem's
                    leaf.solve(quietly)
                    if self._close(IntegerModel(leaf), quietly) * (1 + OPTIMAL) < self._goal:
                        break
                tree.close(node)
            elif (node := tree.advance(deadline)) and not self._aim:
                self.adopt(node.guess, "branching")
            self._prove(tree.bound)
            deadline.report("Branch and bound", self.cost, self.bound.value)

    def _close(self, model: IntegerModel, deadline: Deadline, gap: float = OPTIMAL) -> float:
        """Have HiGHS solve `model`, with more clients each round, and return its bound."""
        while self.cost > model.bound * (1 + OPTIMAL) and not (self.within(gap) or deadline.spent):
            plan, misses_clients = model.solve(self.plan, self.cost, self._telling(deadline))
            if plan is not None:
                self.adopt(plan, "branching")
            if model.is_too_big:
                self.warnings = (_LEFT_OUT,)
            if not misses_clients:
                break
        return model.bound

    def _prove(self, bound: float) -> None:
        if min(bound, self.cost) > self.bound.value * (1 + OPTIMAL / 2):
            self.bound = self.relaxed.raised_to(min(bound, self.cost))

    def _telling(self, deadline: Deadline | None = None) -> Deadline:
        """Return the deadline for a stage, whose reports then carry the best plan and bound."""
        deadline = deadline or self.deadline
        if not (listener := deadline.on_progress):
            return deadline

        def tell(progress: Progress) -> None:
            cost = min(self.cost, progress.cost or self.cost)
            bound = max(self.bound.value, progress.bound or 0.0)
            listener(replace(progress, cost=cost, bound=bound, plan=self._draft()))

        return replace(deadline, on_progress=tell)

    def _draft(self) -> Solution | None:
        """Return a new plan for whoever watches, but so seldom that it takes little of the time."""
        is_wanted = self.deadline.on_progress and self.cost < self._drafted_cost
        if not is_wanted or (started := clock()) < self._next_draft_at:
            return None
        draft, self._drafted_cost = self.problem.solution(self.plan), self.cost
        self._next_draft_at = started + max(1.0, 30 * (clock() - started))
        return draft

    def _keep(self, source: Source, plans: Iterable[Floats]) -> None:
        for plan in plans:
            self.plan, self.cost = plan, self.search.record + float(self.problem.sunk.sum())
            self.improvements.append((source, plan))
            if self._tree:
                self._tree.lower_goal(self._goal)
            self.deadline.report("Improving the plan", self.cost, self.bound.value, self._draft())
            if self.within():
                break
