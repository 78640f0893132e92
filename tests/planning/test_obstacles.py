"""An impossible plan has a plain sentence, points to mark, and changes that lead to a plan."""

import re
from dataclasses import replace

import numpy as np
import pytest

import facviz
from facviz.model.deadline import Deadline
from facviz.model.points import Clients, Sites
from facviz.planning.goals import GOALS
from facviz.planning.obstacles import obstacle_in, obstacle_to
from facviz.planning.plan import make_plan
from tests.planning.support import FEWEST_SITES, MOST_PEOPLE, on_a_line


def remedied(scenario, goal):
    """Press every button in turn. Return the obstacles on the way, and the plan at the end."""
    obstacles = []
    while len(obstacles) < 6:
        try:
            return obstacles, make_plan(goal.as_planned(scenario), goal, Deadline(0.2))
        except facviz.InputError as error:
            obstacles.append(obstacle_to(scenario, goal, error))
        scenario = obstacles[-1].remedy.scenario
    raise AssertionError([obstacle.remedy.label for obstacle in obstacles])


def under_limits(goal, rng):
    """A small scenario under a random mix of the limits that the goal takes."""
    own = {"status": rng.choice(["", "", "required", "forbidden"], 5)}
    drawn = {"site_capacity": 25, "k": 2, "max_sites": 2, "budget": 0.5, "outliers": 1}
    limits = {n: v for n, v in drawn.items() if n in goal.settings and rng.random() < 0.6}
    fields = {
        "capacity": np.where(rng.random(5) < 0.5, rng.integers(1, 40, 5), np.nan),
        "min_clients": rng.integers(0, 12, 5),
        "start": rng.random(5) < 0.4,
    }
    own |= {name: cells for name, cells in fields.items() if name in goal.site_fields}
    limits |= {"split": bool(rng.random() < 0.3)} if "capacity" in goal.site_fields else {}
    limits |= {"radius": 6.0} if "radius" in goal.settings else {}
    limits |= {goal.share: rng.choice([0.8, 1.0])} if goal.share else {}
    clients = Clients.of([f"c{row}" for row in range(10)], demand=rng.integers(1, 30, 10))
    costs = np.where(rng.random((5, 10)) < 0.6, 8 * rng.random((5, 10)), np.inf)
    sites = Sites.of([f"s{row}" for row in range(5)], **own)
    return facviz.Scenario("matrix", clients, sites, costs, algorithm=goal.quick, parameters=limits)


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: goal.quick)
def test_the_buttons_lead_from_any_mix_of_limits_to_a_plan(goal):
    met = []
    for seed in range(6):
        obstacles, plan = remedied(under_limits(goal, np.random.default_rng(seed)), goal)
        assert plan.run.sound
        met += obstacles
    assert met
    for obstacle in met:
        assert not re.search(r"[_=]|\b[cs]\d", obstacle.sentence)
        assert len(obstacle.clients) or len(obstacle.sites)


def test_a_local_shortage_raises_the_capacity_there_alone():
    town = on_a_line({"a": 0, "b": 1, "c": 2, "far": 50}, {"A": 1, "B": 50})
    sites = town.sites.with_columns(capacity=[2, 9])
    town = replace(town, sites=sites, algorithm=FEWEST_SITES.quick, parameters={"radius": 5})
    (obstacle,), plan = remedied(town, FEWEST_SITES)
    assert (obstacle.clients.tolist(), obstacle.sites.tolist()) == ([0, 1, 2], [0])
    assert "can hold 2, and must serve 3" in obstacle.sentence
    assert plan.scenario.sites.numbers("capacity").tolist() == [3.1, 9]


def test_demand_out_of_reach_is_not_counted_in_a_local_shortage():
    town = on_a_line({"a": 0, "b": 1, "c": 2, "far": 50}, {"A": 1, "B": 90})
    limits = {"radius": 5, "share": 0.75, "site_capacity": 2}
    (obstacle,), _ = remedied(
        replace(town, algorithm="set-cover/best", parameters=limits), FEWEST_SITES
    )
    assert obstacle.clients.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "limits", [{"budget": 0.5, "radius": 9}, {"radius": 1}, {"site_capacity": 0.5, "radius": 9}]
)
def test_a_plan_that_covers_nobody_has_a_button_too(limits):
    town = on_a_line({"a": 3}, {"A": 0}, algorithm=MOST_PEOPLE.quick, parameters=limits)
    obstacle = obstacle_in(remedied(town, MOST_PEOPLE)[1])
    assert remedied(obstacle.remedy.scenario, MOST_PEOPLE)[1].share_served > 0


def test_the_share_that_a_button_promises_is_met_where_the_radius_was_left_empty():
    town = on_a_line({"a": 0.1, "b": 0.2, "c": 0.3, "d": 9, "far": 50}, {"A": 0, "B": 0.2})
    town = replace(town, sites=town.sites.with_columns(max_radius=10), algorithm="set-cover/best")
    (_,), plan = remedied(replace(town, parameters={"enforce": "max_radius"}), FEWEST_SITES)
    assert plan.share_served == pytest.approx(0.8)


def test_with_nobody_in_reach_the_button_raises_the_reach():
    town = on_a_line({"a": 3}, {"A": 0}, algorithm=FEWEST_SITES.quick, parameters={"radius": 1})
    (obstacle,), plan = remedied(town, FEWEST_SITES)
    assert (obstacle.remedy.label, plan.share_served) == ("Raise “Within” to 3", 1)
