"""A whole region on terrain. The search is tuned on Zion, and reported here on Cumberland."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

import facviz
from benchmarks.harness import Row, timed
from benchmarks.regions import region
from facviz import InputError, radio

_GROUND = "Cumberland"
_LIMIT = 60
_SITES_IN_FULL = 20


def measure() -> Iterator[Row]:
    yield _afresh(_losses)
    for mast_cost in (0, 20):
        yield _afresh(_plan, "disk/best", 0.05, cover=0.9, mast_cost=mast_cost)
    for limit in ({"mast_cost": 20, "site_capacity": 300}, {"max_sites": 120}):
        yield _afresh(_plan, "disk/best", np.inf, cover=0.9, **limit)
    yield _afresh(_plan, "max-cover/best", 0.02, k=40)
    small, large = (_afresh(_effort, homes) for homes in (20_000, 200_000))
    links, seconds, memory = np.divide(large, small)
    told = f"{links:.1f} times the links, {seconds:.1f} times the time ({large[1]:.0f} s), "
    told += f"{memory:.1f} times the memory ({large[2]:.2f} GB)"
    work = "losses and a plan for 90% of 200,000 homes"
    yield Row(work, "20,000 homes", "no faster than the links", told, max(seconds, memory) <= links)
    yield _afresh(_refusal)


def _afresh(work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """A new process has no kept losses, and its own peak of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments, **options).result()


def _gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _losses() -> Row:
    radio.watts_needed(region(_GROUND, 500, 5, seed=1))  # compiles the loops
    scenario = region(_GROUND)
    rows = np.random.default_rng(0).permutation(len(scenario.sites))[:_SITES_IN_FULL]
    # In another order, the clients' losses are kept apart from those of the whole scenario.
    backwards = scenario.clients.take(np.arange(len(scenario.clients))[::-1])
    some = replace(scenario, sites=scenario.sites.take(rows), clients=backwards)
    in_full, losses = timed(lambda: radio.path_losses(some)[:, ::-1], 1)
    seconds, needs = timed(lambda: radio.needs_of(scenario), 1)
    link, watts = radio.link_of(scenario), needs.watts.matrix(rows)
    wanted = np.where(losses <= link.max_loss_db, link.watts_at(link.dbm_for(losses)), np.inf)
    ratio = in_full / len(rows) * len(scenario.sites) / seconds
    is_same = bool(np.allclose(watts, wanted, rtol=1e-9, atol=0))
    share = needs.watts.link_count / len(scenario.sites) / len(scenario.clients)
    told = f"{ratio:.0f}× ({seconds:.1f} s); {share:.1%} close, {'' if is_same else 'not '}the same"
    work = f"losses for 20,000 × {len(scenario.sites):,} on {_GROUND}"
    beside = f"every link in full, from {len(rows)} sites"
    return Row(work, beside, "10× faster, and the same", told, ratio >= 10 and is_same)


def _plan(method: str, target: float, **options: float) -> Row:
    scenario = region(_GROUND)
    seconds, run = timed(lambda: facviz.solve(scenario, method, time_limit=_LIMIT, **options), 1)
    gap = run.ratio - 1
    if run.entry.problem.maximises_coverage:
        gap = (run.demand_total - run.bound.value) / run.demand_covered - 1
    told = f"{gap:.2%} with {len(run.outcome.solution.open)} masts, in {seconds:.0f} s "
    told += f"and {_gigabytes():.2f} GB"
    met = run.sound and gap <= target and seconds <= 1.25 * _LIMIT and _gigabytes() <= 2
    work = ", ".join([method, *(f"{name}={value}" for name, value in options.items())])
    aim = f"{target:.0%}" if np.isfinite(target) else "a plan"
    return Row(work, "its own bound", f"{aim}, in 1.25 limits and 2 GB", told, met)


def _effort(homes: int) -> tuple[float, float, float]:
    """Return the links that close, and the seconds and gigabytes until a plan is checked."""
    scenario = region(_GROUND, homes)
    seconds = timed(lambda: facviz.solve(scenario, "disk/best", cover=0.9, time_limit=1), 1)[0]
    return radio.needs_of(scenario).watts.link_count, seconds, _gigabytes()


def _refusal() -> Row:
    scenario, started = region(_GROUND, 500_000), time.perf_counter()
    try:
        radio.needs_of(scenario)
        told, met = "not refused", False
    except InputError:
        told, met = f"refused in {time.perf_counter() - started:.2f} s", True
    return Row("500,000 homes", "", "a quick refusal", told, met)
