"""The losses from a scenario's sites to its clients or other places, through each antenna."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from facviz.model.arrays import Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.scenario import Scenario
from facviz.model.units import DECIBELS
from facviz.radio.diffraction import Path
from facviz.radio.geometry import Geometry
from facviz.radio.link import Link
from facviz.radio.terrain_losses import LOSSES_TASK, Tracer, terrain_losses

_ROUNDING_DB = 1e-6


class Paths(Geometry):
    """They end at `places`, in the sites' coordinates, or else at the clients.

    On flat ground, a place loses as much as if it were at least `nearest_km` from the site.
    """

    def __init__(
        self, scenario: Scenario, places: Floats | None = None, nearest_km: float = 0.0
    ) -> None:
        self.nearest_km = nearest_km
        super().__init__(scenario, places)

    def losses(
        self,
        rows: Ints,
        links: Sequence[Link],
        deadline: Deadline | None = None,
        task: str = LOSSES_TASK,
    ) -> Floats:
        """Return dB as [site][end], with no antenna. NaN where the ground is not known."""
        scenario, losses = self.scenario, np.empty((len(links), len(self)))
        on_terrain = np.array([link.on_terrain for link in links], dtype=bool)
        for place in np.flatnonzero(~on_terrain).tolist():
            losses[place] = self._without_terrain(int(rows[place]), links[place])
        if on_terrain.any():
            terrain = self.terrain
            assert scenario.sites.xy is not None
            assert self.ends is not None
            own, sites = [link for link in links if link.on_terrain], scenario.sites.xy[rows]
            losses[on_terrain] = terrain_losses(
                terrain, own, sites[on_terrain], self.ends, deadline, task
            )
        return losses

    def within(
        self,
        rows: Ints,
        links: Sequence[Link],
        beyond_db: Floats | float = 0.0,
        deadline: Deadline | None = None,
        task: str = LOSSES_TASK,
    ) -> Iterator[tuple[Ints, list[Floats]]]:
        """Yield for each site the ends that it may reach, and `through_sectors` for those.

        No other link closes at full power, even with `beyond_db` more. A sector's loss is infinite
        where it does not, and NaN where the ground is not known.
        """
        alike = {id(link): _by_path(link) for link in set(links)}
        more = (np.broadcast_to(beyond_db, len(rows)) + _ROUNDING_DB).tolist()
        sources = [
            (row, sector, sector.max_loss_db + db)
            for row, link, db in zip(rows.tolist(), links, more, strict=True)
            for sector in alike[id(link)].values()
        ]
        found = self._losses_within(sources, deadline or Deadline(), task)
        for row, link in zip(rows.tolist(), links, strict=True):
            own = {path: next(found) for path in alike[id(link)]}
            ends = reduce(np.union1d, (each for each, _ in own.values()))
            losses = {path: np.full(len(ends), np.inf) for path in own}
            for path, (reached, db) in own.items():
                losses[path][ends.searchsorted(reached) if len(own) > 1 else slice(None)] = db
            by_sector = [losses[sector.path] for sector in link.sectors]
            if link.has_antennas:
                by_sector = self.among(ends)._with_antennas(row, link, by_sector)
            yield ends, by_sector

    def _losses_within(
        self, sources: list[tuple[int, Link, float]], deadline: Deadline, task: str
    ) -> Iterator[tuple[Ints, Floats]]:
        """Each source is a site's row, one of its sectors, and the most dB that are of use."""
        if over_terrain := [source for source in sources if source[1].on_terrain]:
            terrain, (rows, links, limits) = self.terrain, zip(*over_terrain, strict=True)
            assert self.scenario.sites.xy is not None
            assert self.ends is not None
            sites = self.scenario.sites.xy[list(rows)]
            traced = Tracer(terrain, self.ends, deadline).losses_within(links, sites, limits, task)
        for row, link, limit in sources:
            deadline.raise_if_abandoned()
            if link.on_terrain:
                yield next(traced)
            else:
                losses = self._without_terrain(row, link)
                yield (ends := np.flatnonzero(losses <= limit)), losses[ends]

    def through_sectors(
        self, row: int, link: Link, losses: Floats, deadline: Deadline | None = None
    ) -> list[Floats]:
        """Return, for each of a site's sectors, its path loss plus its antenna's attenuation.

        `losses` are the site's own. A sector at another height or frequency has others.
        """
        if not link.has_antennas:
            return [losses]
        own = [self.sector_losses(row, link, sector, losses, deadline) for sector in link.sectors]
        return self._with_antennas(row, link, own)

    def _with_antennas(self, row: int, link: Link, losses: list[Floats]) -> list[Floats]:
        bearings, km = self.bearings(row), self.kilometres(row, link)
        through, below = [], dict[float, Floats]()
        for sector, own in zip(link.sectors, losses, strict=True):
            if (height := sector.path.mast_m) not in below:
                below[height] = self.depressions(row, sector, km)
            through.append(own + sector.attenuation(bearings, below[height]))
        return through

    def sector_losses(
        self, row: int, link: Link, sector: Link, losses: Floats, deadline: Deadline | None = None
    ) -> Floats:
        if sector.path == link.path:
            return losses
        return np.asarray(self.losses(np.array([row]), [sector], deadline)[0])

    def _without_terrain(self, row: int, link: Link) -> Floats:
        if self.scenario.unit != DECIBELS:
            least = self.nearest_km / link.settings["km_per_unit"]
            return link.flat_losses(np.maximum(self.lengths(row), least))
        assert self.scenario.costs is not None
        losses = self.scenario.costs[row, self._chosen] + link.settings["offset_db"]
        if slope := link.settings["slope_db"]:
            losses += slope * np.log10(np.maximum(self.lengths(row), 0.001))
        return np.asarray(losses)


def _by_path(link: Link) -> dict[Path, Link]:
    """Sectors at one height and frequency share their losses. The strongest sets the limit."""
    ranked = sorted(link.sectors, key=lambda sector: sector.max_loss_db)
    return {sector.path: sector for sector in ranked}
