"""Disk cover by regions, against brute force and the LP written out."""

import math
import random

import numpy as np
import pytest

import facviz
from facviz.model.deadline import Deadline
from facviz.problems.disk.bounds.lp import Relaxation
from facviz.problems.disk.bounds.params import RegionParams
from facviz.problems.disk.instance import DiskProblem
from facviz.problems.disk.params import PlannerParams
from facviz.problems.disk.routines.candidates import Disks
from facviz.problems.disk.routines.planner import Planner
from facviz.problems.disk.routines.regional_search import RegionalSearch
from facviz.solvers.subgradient import SubgradientParams
from tests.problems.disk import reference

FEW_STEPS = RegionParams(
    relaxing=SubgradientParams(most_steps=30),
    most_relaxing_runs=2,
    ascending=SubgradientParams(most_steps=6),
    runs=1,
    tries_a_step=1,
    tries_between_runs=2,
    tries_before_proof=0,  # so that the proof cannot lean on the search
    steps_before_proof=30,
    is_compiled=False,
)


def relaxed(run):
    problem = DiskProblem.of(run.instance)
    search = RegionalSearch(run.instance, Disks(problem, Deadline()), run.cost)
    search.decomposition.relax(Relaxation(problem, run.cost), run.cost, Deadline())
    return search.decomposition


@pytest.mark.parametrize("cover", [1, 0.7])
def test_no_regions_prove_more_than_the_optimum(cover):
    tried = tight = 0
    for seed in range(25):
        document = reference.random_document(seed, clients=9, sites=4)
        if not 0 < (optimum := reference.optimum(document, cover)) < math.inf:
            continue
        decomposition = relaxed(reference.solve(document, "best", FEW_STEPS, cover=cover))
        decomposition.split(random.Random(seed).choice([1, 2, 9]), np.zeros(4, int))
        decomposition.ascend(optimum * 1.1, Deadline())
        assert decomposition.prove(Deadline(0)) <= optimum * (1 + 1e-7), seed
        bound = decomposition.prove(Deadline())
        assert bound <= optimum * (1 + 1e-7), seed
        tried, tight = tried + 1, tight + (bound > 0.9 * optimum)
    assert tight > tried / 2 > 7


def test_a_regions_proof_is_its_best_plan_though_disks_and_clients_are_left_out():
    for seed in range(25):
        document = reference.random_document(seed, limits=False, clients=12, sites=4)
        whole = relaxed(reference.solve(document, "best", FEW_STEPS)).whole
        shares = np.random.default_rng(seed).uniform(-0.2, 0.5, len(whole.clients)).clip(0)
        offers = shares * whole.links.price.mean()
        for client, offer in zip(document["clients"], offers.tolist(), strict=True):
            client["penalty"] = offer
        wanted = reference.optimum(document) - offers.sum()
        assert whole.prove(offers, offers / 2, Deadline()) == pytest.approx(wanted, abs=1e-6), seed


def triangles(count):
    """Each site holds two of a triangle's corners. The LP buys three halves, and a plan two."""
    corners = [(0, 0), (12, 0), (6, 10)]
    middles = [(6, 0), (9, 5), (3, 5)]
    shifts = range(0, 100 * count, 100)
    return {
        "clients": [{"x": x + shift, "y": y} for shift in shifts for x, y in corners],
        "sites": [
            {"x": x + shift, "y": y, "min_radius": 6, "max_radius": 6}
            for shift in shifts
            for x, y in middles
        ],
        "parameters": {"exponent": 2, "mast_cost": 4},
    }


def test_the_gains_of_separate_regions_add_up_to_the_optimum(monkeypatch):
    monkeypatch.setattr(Planner, "branch", lambda *_: None)
    by_regions = PlannerParams(sparse_below=2, easy_disks=-1, classroom_clients=0)
    steps = RegionParams(tries_between_runs=5, tries_before_proof=5, is_compiled=False)
    told = []
    run = reference.solve(triangles(5), "best", by_regions, steps, progress=told.append)
    assert run.sound
    assert facviz.solve(run.scenario, "disk/primal-dual", bound="lp").lower_bound == pytest.approx(
        5 * 60
    )
    assert run.cost == pytest.approx(5 * 80)
    assert 0.99 * run.cost < run.lower_bound <= run.cost
    figures = [each.figures for each in told if "region" in each.message]
    assert {tuple(each) for each in figures} == {("cost", "bound")}
    assert max(each["bound"] for each in figures) <= run.lower_bound * (1 + 1e-9)


@pytest.mark.parametrize("far", [1, 2, 3, 4])
def test_rounding_proves_nothing_where_the_cover_is_all_that_is_in_reach(far):
    document = triangles(5)
    document["clients"] += [{"x": 10 * place, "y": 900} for place in range(far)]
    run = reference.solve(document, "best", FEW_STEPS, cover=15 / (15 + far))
    decomposition = relaxed(run)
    decomposition.split(2, np.zeros(15, int))
    for rate in (1e14, 1e16, 1e18):  # the bound is flat in the rate, so a step can go this far
        decomposition.rate, decomposition.offers = rate, decomposition.limits(rate)
        assert decomposition.prove(Deadline()) <= 5 * 80
