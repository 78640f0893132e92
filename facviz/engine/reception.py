"""What a radio plan's clients receive, and how far that can be relied on."""

import math
from dataclasses import replace

import numpy as np

from facviz import radio
from facviz.engine.interference import traffic_notices
from facviz.engine.result import Run
from facviz.engine.transmitters import ROUNDING_DB, transmitters_of, uses_radio
from facviz.model.arrays import Floats, Ints
from facviz.model.deadline import Deadline
from facviz.model.notices import Notice
from facviz.model.scenario import Scenario
from facviz.model.wording import listing
from facviz.radio.calibration.result import record_of
from facviz.radio.geometry import ground_distances
from facviz.radio.paths import Paths
from facviz.radio.profiles import profile

_MOST_BEYOND_MEASURED = 2.0


def link_levels(run: Run, clients: Ints, sites: Ints) -> tuple[Floats, Floats]:
    """Return the dBm at each of these clients from its site, and the dB to spare.

    They are those of the site's best sector. Both are NaN where the site is -1.
    """
    senders, (level, spare) = transmitters_of(run), np.full((2, len(clients)), np.nan)
    paths, wanted = Paths(run.scenario), np.flatnonzero(sites >= 0)
    for least in (0.0, -math.inf):  # only a plan that was given has links that do not close
        some = paths.among(clients[wanted]) if least else paths
        asked = np.arange(len(wanted)) if least else clients[wanted]
        for ends, signal in senders.signals_above(some, least) if len(wanted) else ():
            own = np.flatnonzero(sites[wanted] == senders.rows[signal.sender])
            own = own[np.isin(asked[own], ends)]
            links, at = wanted[own], ends.searchsorted(asked[own])
            better = ~(spare[links] >= signal.spare[at])
            level[links[better]] = signal.level[at[better]]
            spare[links[better]] = signal.spare[at[better]]
        wanted = wanted[~(spare[wanted] >= -ROUNDING_DB) & np.isin(sites[wanted], senders.rows)]
    return level, spare


def chances(run: Run, deadline: Deadline | None = None) -> Floats:
    """Return each client's chance of a signal, served or not. It counts on no second mast."""
    best = np.zeros(len(run.scenario.clients))
    for clients, _, signal in transmitters_of(run).best_signals(Paths(run.scenario), deadline):
        best[clients] = np.fmax(best[clients], signal.sector.chance(signal.spare))
    return best


def fresnel_clearances(scenario: Scenario, clients: Ints, sites: Ints) -> Floats:
    """Return each link's clearance in first Fresnel radii, NaN where it is not over terrain."""
    terrain, site_xy, client_xy = scenario.terrain, scenario.sites.xy, scenario.clients.xy
    links, clearances = radio.links_of(scenario), np.full(len(clients), np.nan)
    if terrain is None or site_xy is None or client_xy is None:
        return clearances
    for place, (client, site) in enumerate(zip(clients, sites, strict=True)):
        if site >= 0 and (link := links[site]).on_terrain:
            ground = profile(terrain, link, site_xy[site], client_xy[client])
            clearances[place] = ground.fresnel_clearance(link.path)
    return clearances


def with_reception(run: Run, deadline: Deadline) -> Run:
    """Add a radio plan's expected coverage, its overloads, and doubts about its longest links."""
    if not uses_radio(run):
        return run
    expected = float(run.scenario.clients.demand @ chances(run, deadline))
    details = {**run.details, "expected_covered": expected}
    run = replace(run, outcome=replace(run.outcome, details=details))
    run = run.noting(*traffic_notices(run, deadline))
    if (space := ground_distances(run.scenario)) is None:
        return run
    served = np.flatnonzero(run.outcome.solution.assignment >= 0)
    sites = run.outcome.solution.assignment[served]
    km = space.between(sites, served) * radio.link_of(run.scenario).settings["km_per_unit"]
    return run.noting(
        *_beyond_measured(run.scenario, km), *_too_gloomy(run.scenario, sites, served, km)
    )


def _beyond_measured(scenario: Scenario, km: Floats) -> list[Notice]:
    record = record_of(scenario)
    if record is None or km.max(initial=0) <= _MOST_BEYOND_MEASURED * record.farthest_km:
        return []
    template = (
        "This plan has links of {km:number 2} km, and nothing was measured beyond "
        "{measured:number 2} km, so the calibration is extrapolated."
    )
    return [Notice("beyond-measured", template, km=km.max(), measured=record.farthest_km)]


def _too_gloomy(scenario: Scenario, sites: Ints, clients: Ints, km: Floats) -> list[Notice]:
    """Beyond the horizon, troposcatter carries a cluttered link better than diffraction does."""
    terrain, site_xy, client_xy = scenario.terrain, scenario.sites.xy, scenario.clients.xy
    if terrain is None or site_xy is None or client_xy is None:
        return []
    rise = terrain.heights.bilinear(site_xy[sites]) - terrain.heights.bilinear(client_xy[clients])
    is_beyond = np.zeros(len(sites), dtype=bool)
    for site in np.unique(sites).tolist():
        link, own = radio.link_of(scenario, site), sites == site
        if link.on_terrain and (link.clutter_m or terrain.cover):
            is_beyond[own] = km[own] > link.horizon_km_with(rise[own])
    template = (
        "{links:count link passes|links pass} the radio horizon through clutter ({names}). There "
        "the terrain model leaves out troposcatter, and can be 2.5 to 39.5 dB too gloomy."
    )
    names = listing(scenario.clients.ids[clients[is_beyond]])
    return [
        Notice("cluttered-beyond-horizon", template, links=is_beyond.sum(), names=f"to {names}")
    ] * bool(names)
