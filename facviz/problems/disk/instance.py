"""Disk cover as arrays. A plan is a radius for every site, with `OFF` where it is not used."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from facviz.model.arrays import Bools, Floats, Ints
from facviz.model.outcome import Instance, Solution
from facviz.model.spaces import ROW_CELLS, Geometric, Space
from facviz.model.tolerance import TIE

OFF = -1.0

MANY_SITES, MANY_PAIRS, MOST_TABLE_PAIRS = 1_000, 4_000_000, 25_000_000


@dataclass(frozen=True, eq=False)
class DiskProblem:
    """A disk costs `mast_cost + power × radius^exponent`.

    A required site's smallest disk is bought in any case. That `sunk` cost is left out of every
    `price`, which is what the duals pay for. A forbidden site has the `max_radius` `OFF`.
    `penalty` is infinite for a client that must be served. With `cover` below 1 none must, and
    the unserved demand has to stay within the `allowance`.
    """

    space: Space
    power: Floats
    exponent: Floats
    mast_cost: Floats
    min_radius: Floats
    max_radius: Floats
    required: Bools
    penalty: Floats
    demand: Floats
    cover: float = 1.0

    @classmethod
    def of(cls, instance: Instance) -> "DiskProblem":
        sites, clients = instance.scenario.sites, instance.scenario.clients
        cover = float(instance.settings.get("cover", 1.0))
        return cls(
            instance.scenario.distances,
            sites.numbers("power"),
            sites.numbers("exponent"),
            sites.numbers("mast_cost"),
            sites.numbers("min_radius"),
            np.where(sites.forbidden, OFF, sites.numbers("max_radius")),
            sites.required,
            np.where(np.isinf(clients.penalty) & (cover < 1), 0.0, clients.penalty),
            clients.demand,
            cover,
        )

    @cached_property
    def sites(self) -> Ints:
        """The sites that may be used."""
        return np.flatnonzero(self.max_radius >= 0)

    @property
    def has_many_sites(self) -> bool:
        """Whether to work on subsets of the sites, as a table of all their disks would be slow."""
        sites, clients = len(self.sites), len(self.clients)
        is_large = sites * clients > (MANY_PAIRS if sites > MANY_SITES else MOST_TABLE_PAIRS)
        return is_large and isinstance(self.space, Geometric)

    @property
    def factor(self) -> float:
        """The most by which tripling a radius multiplies a disk's cost."""
        return float(3 ** self.exponent[self.sites].max(initial=1))

    @cached_property
    def clients(self) -> Ints:
        return np.arange(self.space.client_count)

    @cached_property
    def allowance(self) -> float:
        return (1 - self.cover) * float(self.demand.sum()) if self.cover < 1 else np.inf

    @cached_property
    def most_unserved(self) -> float:
        """The `allowance`, with room for rounding."""
        return self.allowance + TIE * float(self.demand.sum())

    def allows(self, unserved_demand: float) -> bool:
        return bool(unserved_demand <= self.most_unserved)

    @cached_property
    def bare_plan(self) -> Floats:
        """The plan that holds the required sites and no more."""
        return np.where(self.required, self.min_radius, OFF)

    @cached_property
    def sunk(self) -> Floats:
        return self.costs(np.arange(len(self.power)), self.bare_plan)

    def with_at_least(self, plan: Floats) -> "DiskProblem":
        """Return the problem that is left once the disks of `plan` have been bought."""
        least = np.maximum(self.min_radius, plan)
        return replace(self, required=self.required | (plan >= 0), min_radius=least)

    def radii_needed(self, sites: Ints, clients: Ints | None = None) -> Floats:
        """Return [site][client]: the smallest allowed radius that covers it, or infinity."""
        return self._allowed(sites, self.space.matrix(sites, clients))

    def rows(self, sites: Ints, clients: Ints | None = None) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Yield the space's `rows`, with the `radii_needed` for their distances."""
        for block, places, distances in self.space.rows(sites, clients):
            yield block, places, self._allowed(block, distances)

    def _allowed(self, sites: Ints, radii: Floats) -> Floats:
        if self._has_limits:
            cap = self.max_radius[sites, None]
            beyond = radii > cap * (1 + TIE)
            radii = np.clip(radii, self.min_radius[sites, None], cap)
            radii[beyond] = np.inf
        return radii

    def blocks(self, sites: Ints, clients: Ints | None = None) -> Iterator[tuple[Ints, Floats]]:
        """Yield a few sites at a time with their `radii_needed`, so that memory stays small."""
        width = len(self.clients if clients is None else clients)
        height = max(8, ROW_CELLS // max(1, width))
        for start in range(0, len(sites), height):
            block = sites[start : start + height]
            yield block, self.radii_needed(block, clients)

    def costs(self, sites: Ints | int, radii: Floats | float) -> Floats:
        """Return the cost of each disk, with NumPy's broadcasting. An `OFF` disk costs nothing."""
        exponent = self._shared_exponent or self.exponent[sites]
        with np.errstate(invalid="ignore"):  # a power of 0 times an infinite radius
            cost = self.mast_cost[sites] + self.power[sites] * np.abs(radii) ** exponent
        if self._has_free_power:
            cost = np.where(np.isinf(radii), np.inf, cost)
        return np.asarray(np.where(np.less(radii, 0), 0.0, cost))

    def prices(self, sites: Ints | int, radii: Floats | float) -> Floats:
        costs = self.costs(sites, radii)
        return np.maximum(costs - self.sunk[sites], 0.0) if self._has_required else costs

    def covers(self, plan: Floats, clients: Ints | None = None) -> Bools:
        """Return whether each client, of all by default, lies in a disk of `plan`."""
        covered = np.zeros(len(self.clients if clients is None else clients), dtype=bool)
        for sites, places, needed in self.rows(np.flatnonzero(plan >= 0), clients):
            covered[places[needed <= plan[sites, None]]] = True
        return covered

    def assign(self, plan: Floats) -> Ints:
        """Give each client to the nearest site whose disk covers it, or -1 if none does."""
        assignment, nearest = np.full(len(self.clients), -1), np.full(len(self.clients), np.inf)
        held = []
        for sites, clients, distances in self.space.rows(np.flatnonzero(plan >= 0)):
            inside = np.nonzero(distances <= plan[sites, None] * (1 + TIE))
            held.append((sites[inside[0]], clients[inside], distances[inside]))
            np.minimum.at(nearest, *held[-1][1:])
        for sites, clients, distances in reversed(held):  # so that a tie goes to the earliest site
            ties = np.flatnonzero(distances <= nearest[clients] * (1 + TIE))[::-1]
            assignment[clients[ties]] = sites[ties]
        return assignment

    def solution(self, plan: Floats) -> Solution:
        used = np.flatnonzero(plan >= 0)
        assignment = self.assign(plan)
        parts = {
            "power": float((self.power[used] * plan[used] ** self.exponent[used]).sum()),
            "masts": float(self.mast_cost[used].sum()),
            "penalties": float(self.penalty[assignment < 0].sum()),
        }
        shown = {name: part for name, part in parts.items() if part or name == "power"}
        return Solution(sum(parts.values()), used, assignment, plan[used], parts=shown)

    def plan_of(self, solution: Solution) -> Floats:
        plan = np.full(len(self.power), OFF)
        plan[solution.open] = solution.radii
        return plan

    @cached_property
    def _shared_exponent(self) -> float | None:
        """One exponent for all lets NumPy square rather than take powers."""
        return float(self.exponent[0]) if np.ptp(self.exponent) == 0 else None

    @cached_property
    def _has_limits(self) -> bool:
        return bool(self.min_radius.any() or np.isfinite(self.max_radius).any())

    @cached_property
    def _has_free_power(self) -> bool:
        return not self.power.all()

    @cached_property
    def _has_required(self) -> bool:
        return bool(self.required.any())
