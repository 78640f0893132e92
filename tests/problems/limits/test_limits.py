import csv
import json
import math
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import facviz
from facviz.problems.limits import instance, limits, pairs
from facviz.problems.limits.bounds import lower_bound
from facviz.problems.limits.params import AnnealingParams
from facviz.problems.limits.routines import ruin_and_recreate, search
from facviz.view.playback.scene import scene_of
from tests.problems.limits.reference import PROBLEMS, capacities, optimum, seeded
from tests.support import assert_sound, solve_tuned

INPUTS = Path(__file__).parents[2] / "samples" / "inputs"


def assert_matches_brute_force(problem, seed, method, *params):
    scenario = seeded(problem, seed)
    least = optimum(problem, scenario)
    if math.isinf(least):
        with pytest.raises(facviz.InputError):
            facviz.solve(scenario, f"{problem}/{method}")
        return
    run = solve_tuned(scenario, f"{problem}/{method}", *params)
    assert_sound(run)
    assert run.cost == pytest.approx(least, rel=1e-7 if method == "exact" else 0.01, abs=1e-7)
    assert run.lower_bound <= least + 1e-7
    assert run.optimal or method != "exact"
    loads = np.zeros(len(scenario.sites))
    for to, demand in zip(run.assignment.values(), scenario.clients.demand, strict=True):
        for site, amount in (to if isinstance(to, dict) else {to: demand} if to else {}).items():
            loads[scenario.sites.row_of[site]] += amount
    assert (loads <= capacities(scenario) + 1e-9).all()
    assert facviz.check(scenario, json.loads(json.dumps(run.to_dict()))).sound


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("problem", PROBLEMS)
def test_exact_equals_brute_force_under_every_mix_of_limits(problem, seed):
    assert_matches_brute_force(problem, seed, "exact")


@pytest.mark.parametrize("seed", range(30, 35))
@pytest.mark.parametrize("problem", PROBLEMS)
def test_forced_down_the_path_of_large_inputs(problem, seed, monkeypatch):
    for module in (lower_bound, search):
        monkeypatch.setattr(module, "SMALL", 0)
    assert_matches_brute_force(
        problem, seed, "best", AnnealingParams(first_iterations=30, round_iterations=16)
    )


@pytest.mark.parametrize("seed", range(36, 48))
@pytest.mark.parametrize("problem", PROBLEMS)
def test_on_a_sparse_table_of_just_the_usable_pairs(problem, seed, monkeypatch):
    def usable_pairs(terms):
        every = pairs.pairs_of(terms)
        kept = np.flatnonzero(np.isfinite(every.cost))
        columns = (column[kept] for column in (every.site, every.distance, every.cost))
        return pairs.Pairs(kept.searchsorted(every.start), *columns, 0) if len(kept) else every

    monkeypatch.setattr(instance, "pairs_of", usable_pairs)
    monkeypatch.setattr(ruin_and_recreate, "_CHAIN_SITES", 1 + seed % 2)
    for module in (lower_bound, search):
        monkeypatch.setattr(module, "SMALL", 0)
    assert_matches_brute_force(
        problem, seed, "exact", AnnealingParams(first_iterations=10, round_iterations=8)
    )


def test_radio_links_stay_sparse_and_few_sites_suffice(monkeypatch):
    """Each home has a cheap site of its own, and only the two masts serve them all."""
    homes = 600
    losses = np.full((homes + 2, homes), np.nan)
    np.fill_diagonal(losses, 80)
    losses[-2, ::2] = losses[-1, 1::2] = 120
    with pytest.warns(UserWarning, match="no link there"):
        scenario = facviz.Scenario.from_costs(losses, unit="dB")
    scenario = facviz.radio.with_settings(scenario, {"preset": "lte-800"})
    monkeypatch.setattr(limits, "MOST_PAIRS", 2 * homes)
    run = facviz.solve(scenario, "disk/best", max_sites=2, time_limit=0.1)
    assert_sound(run)
    assert run.outcome.solution.open.tolist() == [homes, homes + 1]
    monkeypatch.setattr(search, "MOST_ASSIGNMENT_LINKS", 0)  # too many to prove it by branching
    with pytest.raises(facviz.InputError, match=r"no plan serves .* max_sites = 1\. To allow one"):
        facviz.solve(scenario, "disk/best", max_sites=1, time_limit=0.1)


def sample(name, **files):
    parts = {part: INPUTS / f"{name}-{part}.csv" for part in ("clients", "sites", *files)}
    with warnings.catch_warnings(action="ignore"):
        return facviz.load(**parts)


def test_a_capacity_is_soft_until_it_is_enforced():
    scenario = sample("capacity", costs=True)
    assert facviz.solve(scenario, "facility/exact").cost == 30
    for method in ("best", "exact"):
        run = facviz.solve(scenario, f"facility/{method}", enforce="capacity")
        assert (run.cost, run.copies, run.unenforced) == (40, {}, [])
        assert len(run.details["not_at_nearest"]) == 1
    assert (
        "set enforce=capacity"
        in facviz.solve(scenario, "median/best").unenforced_warnings["capacity"]
    )
    with pytest.raises(facviz.InputError, match="cannot enforce hard capacities"):
        facviz.solve(scenario, "facility/jv", enforce="capacity")


def test_max_radius_limits_trips_once_it_is_enforced():
    scenario = sample("reach")
    loose = facviz.solve(scenario, "facility/exact")
    assert loose.cost == pytest.approx(15)
    assert "set enforce=max_radius" in loose.unenforced_warnings["max_radius"]
    held = facviz.solve(scenario, "facility/exact", enforce="max_radius")
    assert (held.cost, held.unenforced) == (pytest.approx(107), [])


def tight(costs, demands, capacity):
    scenario = facviz.Scenario.from_costs(costs, demands=demands, site_costs=[1] * len(costs))
    return replace(scenario, sites=scenario.sites.with_columns(capacity=capacity))


@pytest.mark.parametrize(
    ("scenario", "limits", "message"),
    [
        (
            tight([[1, 2], [2, 1]], [5, 6], 5),
            {},
            "total capacity is 10, and the demand to serve is 11",
        ),
        (tight([[1, 2], [2, 1]], [5, 5], 5), {"max_sites": 1}, "at most 5.*Raise max_sites to 2"),
        (tight([[1, 2], [2, 1]], [1, 6], 5), {}, "'c2' has a demand of 6.*split"),
        (
            tight([[1, 1, 1], [None, None, 1]], [3, 3, 1], [5, 9]),
            {},
            r"2 clients \('c1' and 'c2'\) is 6. It can only go to site '\w+', with a capacity of 5",
        ),
        (tight([[1, 1, 1], [1, 1, 1]], [3, 3, 3], 5), {}, "each client whole.*split"),
        (tight([[1, 1], [1, 1]], [1, 1], 5), {"outliers": 1}, "outliers"),
        (tight([[1]], [1], 5), {"enforce": "size"}, "Give capacity or max_radius"),
    ],
)
def test_an_impossible_case_says_why(scenario, limits, message):
    with pytest.raises(facviz.InputError, match=message):
        facviz.solve(scenario, "facility/exact", **{"enforce": "capacity"} | limits)


def test_an_overload_or_an_altered_certificate_fails_the_check():
    scenario = tight([[1, 1, 1], [4, 5, 6]], [2, 2, 2], 4)
    run = facviz.solve(scenario, "facility/best", enforce="capacity", bound="lp")
    result, near = run.to_dict(), scenario.sites.ids[0]
    assert run.bound_checked
    crowded = result | {"assignment": dict.fromkeys(run.assignment, near), "cost": 8}
    assert "over its capacity of 4" in facviz.check(scenario, crowded).checks[0].detail
    zeros = {name: [0.0] * len(values) for name, values in run.certificate.items()}
    assert not facviz.check(scenario, result | {"certificate": zeros}).sound


def test_given_sites_get_the_best_assignment_within_their_capacities(tmp_path):
    scenario, table = tight([[1, 1, 1], [4, 5, 6], [2, 2, 2]], [2, 2, 2], 4), tmp_path / "plan.csv"
    table.write_text("\n".join(["id", *scenario.sites.ids[:2]]))
    run = facviz.check(scenario, table, "facility/best", enforce="capacity")
    assert (run.feasible, run.cost, run.lower_bound) == (True, 14, pytest.approx(10))


def test_the_player_shows_loads_and_the_client_that_is_not_at_its_nearest_site():
    scenario = tight([[1, 1, 1], [4, 5, 6]], [2, 2, 2], 4)
    scene = json.dumps(scene_of(facviz.solve(scenario, "median/exact", k=2, enforce="capacity")))
    assert "4 / 4" in scene
    assert "1 client does not go to the nearest site: c1" in scene


@pytest.mark.parametrize("name", ["cap41", "holmberg-p1", "holmberg-p13", "pmedcap01"])
def test_the_published_optima(shared_data, name):
    with (shared_data / "optima-constrained.csv").open() as lines:
        (row,) = (row for row in csv.DictReader(lines) if row["file"].endswith(f"/{name}.txt"))
    with warnings.catch_warnings(action="ignore"):
        scenario = facviz.load(shared_data / row["file"])
    problem = "median" if row["k"] else "facility"
    split = row["note"].startswith("split")
    run = facviz.solve(scenario, f"{problem}/exact", enforce="capacity", split=split)
    assert_sound(run)
    assert (run.optimal, run.cost) == (True, pytest.approx(float(row["optimum"]), rel=1e-9))
