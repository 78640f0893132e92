"""One client's link, line by line."""

import math
from dataclasses import dataclass

import numpy as np

from facviz import radio
from facviz.engine.result import Run
from facviz.radio.needs import shortfalls
from facviz.radio.paths import Paths
from facviz.radio.profiles import Profile, profile

Line = tuple[str, float, str]
"""A label, a value and its unit."""


@dataclass(frozen=True, eq=False)
class LinkBudget:
    """For a client that is not `served`, it is the link that comes nearest, at full power.

    `link` is the best sector's, and `antenna_db` its attenuation towards the client.
    """

    site: int
    served: bool
    link: radio.Link
    dbm: float
    loss_db: float
    profile: Profile | None
    antenna_db: float | None = None

    def lines(self) -> list[Line]:
        link, given = self.link, self.link.settings
        losses = [("Path loss", -self.loss_db, "dB")]
        if self.profile:
            losses = [
                ("Free-space loss", -self.profile.free_space_db, "dB"),
                ("Diffraction loss", -self.profile.diffraction_db, "dB"),
            ]
            if link.is_corrected:
                losses.append(("Calibration", -self.loss_db - losses[0][1] - losses[1][1], "dB"))
        if self.antenna_db is not None:
            losses.insert(0, ("Antenna pattern", -self.antenna_db, "dB"))
        total = self.loss_db + (self.antenna_db or 0)
        level = self.dbm + link.gains_db - total
        lines = [
            ("Transmit power", self.dbm, "dBm"),
            ("Mast gain", given["mast_gain_dbi"], "dBi"),
            *losses,
            ("Handset gain", given["handset_gain_dbi"], "dBi"),
            ("Other losses", -given["losses_db"], "dB"),
            ("Received level", level, "dBm"),
            ("Sensitivity", link.sensitivity_dbm, "dBm"),
            ("Margin", link.margin_db, "dB"),
            ("To spare", level - link.threshold_dbm, "dB"),
        ]
        if math.isfinite(link.uplink_loss_db):
            lines.append(("Uplink, to spare", link.uplink_loss_db - total, "dB"))
        spare = min(level - link.threshold_dbm, link.uplink_loss_db - total)
        lines.append(("Chance of a signal", 100 * float(link.chance(np.array(spare))), "%"))
        if self.profile:
            lines.append(("Fresnel clearance", self.profile.fresnel_clearance(link.path), "radii"))
        return lines


def link_budget(run: Run, client: int) -> LinkBudget | None:
    """Return None if no site has a link of known loss to the client."""
    scenario, site = run.scenario, int(run.outcome.solution.assignment[client])
    served = site >= 0
    if not served:
        site = int(shortfalls(scenario, np.array([client])).argmin())
    paths, mast = Paths(scenario).among(np.array([client])), radio.link_of(scenario, site)
    losses = paths.losses(np.array([site]), [mast])[0]
    through = [own[0] for own in paths.through_sectors(site, mast, losses)]
    sent = run.details.get("transmit", {}).get(scenario.sites.ids[site], {}).get("dbm")
    below_full = mast.max_dbm - sent if served and sent is not None else 0.0
    lacks = [
        max(each.dbm_for(loss) - each.max_dbm + below_full, loss - each.uplink_loss_db)
        for each, loss in zip(mast.sectors, through, strict=True)
    ]
    best = int(np.argmin(lacks))
    link, ground = mast.sectors[best], None
    loss = float(paths.sector_losses(site, mast, link, losses)[0])
    if not math.isfinite(loss):
        return None
    if link.on_terrain:
        assert scenario.terrain is not None
        assert scenario.sites.xy is not None
        assert scenario.clients.xy is not None
        ground = profile(
            scenario.terrain, link, scenario.sites.xy[site], scenario.clients.xy[client]
        )
    antenna = float(through[best] - loss) if mast.has_antennas else None
    return LinkBudget(site, served, link, link.max_dbm - below_full, loss, ground, antenna)
