"""Hard limits as side constraints on a problem: capacities, longest trips and a number of sites.

A problem declares `Limits`. An instance on which one of them binds is restated as `Terms`, and one
shared search, bound and set of checks take over. Any other instance goes to the problem's own code.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from facviz import radio
from facviz.model.deadline import Deadline
from facviz.model.errors import InputError
from facviz.model.notices import Notice
from facviz.model.options import Parameter
from facviz.model.outcome import Bound, Certificate, Check, GivenPlan, Instance, Outcome, Solution
from facviz.model.scenario import Scenario
from facviz.problems.common.money import IN_MONEY
from facviz.problems.limits import checks, conflicts, settings
from facviz.problems.limits.bounds.lagrangian import Lagrangian
from facviz.problems.limits.bounds.lower_bound import lower_bound
from facviz.problems.limits.instance import MOST_PAIRS, LimitedProblem
from facviz.problems.limits.loads import with_loads
from facviz.problems.limits.pairs import pair_count
from facviz.problems.limits.routines.given import assigned_within_radii
from facviz.problems.limits.routines.search import PSEUDOCODE, plan_within_limits
from facviz.problems.limits.terms import Terms
from facviz.problems.spec import Algorithm, Constraint, Problem
from facviz.radio.recheck import check_links


@dataclass(frozen=True)
class Limits:
    """Which limits a problem takes, and how an instance of it is restated as `terms`."""

    terms: Callable[[Instance], Terms]
    has_own_radius: bool = False  # its own methods enforce max_radius
    soft_capacity: bool = False  # its own methods buy a full site again
    counts_sites: bool = False  # it takes max_sites
    takes_share: bool = False  # it takes a share of the demand to serve
    price_parameters: tuple[Parameter, ...] = ()  # those that state its costs in money

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        shared = (settings.ENFORCE, settings.SITE_CAPACITY, settings.SPLIT)
        own = {settings.MAX_SITES: self.counts_sites, settings.SHARE: self.takes_share}
        return (*(each for each in own if own[each]), *shared, *self.price_parameters)

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        is_taken = {
            settings.HARD_CAPACITIES: True,
            settings.HARD_RADII: not self.has_own_radius,
            settings.SITE_LIMIT: self.counts_sites,
            settings.PARTIAL_SHARE: self.takes_share,
            IN_MONEY: bool(self.price_parameters),
        }
        return tuple(constraint for constraint in is_taken if is_taken[constraint])

    def binding(self, instance: Instance) -> Terms | None:
        """Return the terms, if the instance has a limit that the problem's own methods lack."""
        scenario, given = instance.scenario, instance.settings
        asked = [rule for rule in self.constraints if rule.asked(scenario, given)]
        if not asked:
            return None
        terms = self.terms(instance)
        limits_trips = settings.HARD_RADII in asked and scenario.sites.is_given("max_radius").any()
        limits_sites = settings.SITE_LIMIT in asked and given["max_sites"] < len(terms.usable)
        binds = terms.has_capacities or limits_trips or limits_sites
        return terms if binds or settings.PARTIAL_SHARE in asked else None

    def extend(self, plain: Problem) -> Problem:
        """Return the problem with the limits, which is `plain` wherever none binds."""
        either = _Dispatch(self, plain)
        return replace(
            plain,
            prepare=either.prepare,
            check=either.check,
            certified_bound=either.certified_bound,
            bound=either.bound,
            evaluate=either.evaluate,
            reassign=either.reassign,
            report=either.report,
            ignored_fields=either.ignored_fields,
            constraints=(*plain.constraints, *self.constraints),
            site_fields=tuple(dict.fromkeys((*plain.site_fields, "capacity", "max_radius"))),
        )

    def enforced_by(self, plain: Algorithm) -> Algorithm:
        """Return `best` or `exact` with the limits. Where one binds, it runs the shared search."""
        problem, exact = plain.problem, plain.method == "exact"
        entry = replace(
            plain,
            parameters=(*plain.parameters, *self.parameters),
            enforces=(*plain.enforces, *self.constraints),
        )

        def run(instance: Instance, deadline: Deadline) -> Outcome:
            terms, coverage = self.terms(instance), problem.maximises_coverage
            outcome = plan_within_limits(terms, deadline, exact=exact, coverage=coverage)
            return problem.report(instance, outcome) if problem.report else outcome

        limited = replace(
            entry,
            title=f"{'Optimal' if exact else 'Best'} plan within the limits",
            summary="Refills sites along ejection chains, prices the limits, and branches.",
            guarantee="optimal, given the time" if exact else "a proven gap",
            pseudocode=PSEUDOCODE,
            run=run,
            check=None,
        )
        return replace(entry, variant=limited, needs_variant=self.binding)


@dataclass(frozen=True)
class _Dispatch:
    """Each function of a `Problem`: the shared one where a limit binds, or else the `plain` one."""

    limits: Limits
    plain: Problem

    def prepare(self, scenario: Scenario, given: Mapping[str, Any]) -> Instance:
        instance = self.plain.prepare(scenario, given)
        if (terms := self.limits.binding(instance)) is not None:
            self._refuse_unsupported(instance)
            conflicts.refuse_by_totals(terms)
        return replace(instance, notes=(*instance.notes, *_idle_settings(instance, terms)))

    def check(self, instance: Instance, outcome: Outcome) -> Sequence[Check]:
        if (terms := self.limits.binding(instance)) is None:
            return self.plain.check(instance, outcome)
        plan = outcome.solution
        found = checks.check_answer(terms, plan)
        if self.plain.goal and self.plain.goal.takes_radio(instance.settings):
            found += check_links(instance.scenario, plan.assignment, plan.open, plan.radii)
        return found

    def certified_bound(self, instance: Instance, certificate: Certificate) -> float:
        if (terms := self.limits.binding(instance)) is None:
            return self.plain.certified_bound(instance, certificate)
        return checks.certified_bound(terms, certificate)

    def bound(self, instance: Instance, outcome: Outcome, deadline: Deadline, lp: bool) -> Bound:
        """Reuse the search's Lagrangian bound, unless the LP is asked for and there is one."""
        if (terms := self.limits.binding(instance)) is None:
            return self.plain.bound(instance, outcome, deadline, lp)
        if outcome.bound.certificate is not None and (terms.pays_radius or not lp):
            return outcome.bound
        relaxation = Lagrangian(LimitedProblem(terms))
        return lower_bound(relaxation, outcome.solution, deadline, force_lp=lp)

    def evaluate(
        self, instance: Instance, given: GivenPlan
    ) -> tuple[Solution | None, list[Notice]]:
        """Price a given plan, unless it is only sites, and a limit may keep a client from one."""
        terms = self.limits.binding(instance)
        limits_assignment = terms is not None and (
            terms.has_capacities or settings.holds_radius(terms.scenario, instance.settings)
        )
        if not self.plain.evaluate:
            return None, []
        solution, notes = self.plain.evaluate(instance, given)
        is_left_open = terms is not None and limits_assignment and not terms.pays_radius
        return None if is_left_open else solution, notes

    def reassign(
        self, instance: Instance, plan: Solution, deadline: Deadline
    ) -> tuple[Solution, list[Notice]]:
        terms = self.limits.binding(instance)
        if terms is None or not terms.has_capacities:
            return plan, []
        return assigned_within_radii(terms, plan, deadline)

    def report(self, instance: Instance, outcome: Outcome) -> Outcome:
        outcome = self.plain.report(instance, outcome) if self.plain.report else outcome
        terms = self.limits.binding(instance)
        return outcome if terms is None else with_loads(terms, outcome)

    def ignored_fields(self, instance: Instance) -> dict[str, Notice]:
        """Name the columns that are limits only once they are enforced."""
        plain, limits = self.plain, self.limits
        ignored = dict(plain.ignored_fields(instance)) if plain.ignored_fields else {}
        given = instance.scenario, instance.settings
        if not (limits.soft_capacity or settings.holds_capacity(*given)):
            ignored["capacity"] = settings.how_to_hold("capacity", plain.name)
        by_radio = limits.has_own_radius and radio.is_on(instance.scenario)
        if not ("max_radius" in plain.site_fields or by_radio or settings.holds_radius(*given)):
            ignored["max_radius"] = settings.how_to_hold("max_radius", plain.name)
        return ignored

    def _refuse_unsupported(self, instance: Instance) -> None:
        scenario, given = instance.scenario, instance.settings
        is_soft = self.limits.soft_capacity and not settings.holds_capacity(scenario, given)
        if is_soft and scenario.sites.is_given("capacity").any():
            template = (
                "soft capacities, under which a site is bought several times, do not go with "
                "[max_sites] or enforce=[max_radius]. Add capacity to enforce, or remove them."
            )
            raise InputError(Notice("soft-capacities-with-limits", template))
        if given.get("outliers") or given.get("connections", 1) > 1:
            template = (
                "[outliers] and [connections] do not go with hard capacities, [max_sites] or "
                "enforce=[max_radius]. Remove one or the other; a penalty lets a client go "
                "unserved."
            )
            raise InputError(Notice("variants-with-limits", template))
        if (pairs := pair_count(scenario.distances)) > MOST_PAIRS:
            raise InputError(
                f"hard limits are held on up to {MOST_PAIRS:,} pairs of a client and a site, and "
                f"this scenario has {pairs:,}. Use fewer candidate sites, or merge nearby clients."
            )


def _idle_settings(instance: Instance, terms: Terms | None) -> Iterator[Notice]:
    """Tell of each limit that was asked for and has nothing to act on."""
    scenario, given = instance.scenario, instance.settings
    has_capacity = settings.holds_capacity(scenario, given)
    if has_capacity and (terms is None or not terms.has_capacities):
        template = "No site has a capacity to hold. Give the sites one, or set [site_capacity]."
        yield Notice("no-capacity-to-hold", template)
    if settings.holds_radius(scenario, given) and not scenario.sites.is_given("max_radius").any():
        yield Notice("no-radius-to-hold", "No site has a [max_radius] to hold.")
    if given.get("split") and not has_capacity:
        template = "Demand is split only under hard capacities. Set enforce=capacity."
        yield Notice("split-without-capacity", template)
