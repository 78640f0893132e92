"""The change to a scenario that a conflict's easing stands for, with the words for its button."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from facviz.model.arrays import Ints
from facviz.model.errors import Easing
from facviz.model.scenario import Scenario
from facviz.model.wording import count, listing, number, quoted


class Remedy(NamedTuple):
    """`note` is to be told once the change is made."""

    label: str
    scenario: Scenario
    note: str = ""


def remedy_for(scenario: Scenario, easing: Easing, sites: Ints) -> Remedy:
    """`sites` are those in conflict. A field of theirs is cleared by the value None."""
    name, value = easing
    these = "this site" if len(sites) == 1 else f"these {len(sites):,} sites"
    match name:
        case "capacity":
            return _more_capacity(scenario, value)
        case "status":
            return Remedy(f"Free {these}", _with_cells(scenario, name, sites, None))
        case "min_clients":
            return Remedy(f"Drop the minimum at {these}", _with_cells(scenario, name, sites, None))
        case "start":
            return Remedy(f"Add a unit at {these}", _with_cells(scenario, name, value, 1.0))
        case "split":
            label = "Split demand"
        case "budget":
            value = math.ceil(round(100 * value, 6)) / 100
            label = f"Raise the budget to {number(value, 10)}"
        case "outliers":
            label = "Serve them all"
        case _:
            label = f"Allow {count(value, 'site')}"
    return Remedy(label, with_setting(scenario, name, value))


def with_setting(scenario: Scenario, name: str, value: float) -> Scenario:
    return replace(scenario, parameters={**scenario.parameters, name: value})


def _more_capacity(scenario: Scenario, raised: dict[int, float]) -> Remedy:
    """Where only the common setting is too low, it is raised, and the sites stay as they are."""
    rows, largest = np.array(list(raised)), max(raised.values())
    advice, demand = "Less capacity may be enough.", scenario.clients.demand.max()
    if demand > largest / 2 and not scenario.parameters.get("split"):
        advice = f"One demand point alone needs {number(demand, 6)}. Split demand to do with less."
    if np.isinf(scenario.sites.hard_capacity[rows]).all():
        label = f"Raise the capacity to {number(largest, 10)}"
        return Remedy(label, with_setting(scenario, "site_capacity", largest), advice)
    changes = [f"{quoted(scenario.sites.ids[row])} to {number(raised[row], 10)}" for row in raised]
    return Remedy(
        f"Raise the capacity of {count(len(rows), 'site')}",
        _with_cells(scenario, "capacity", rows, list(raised.values())),
        f"Raised the capacity of {listing(changes, 5)}. {advice}",
    )


def _with_cells(scenario: Scenario, field: str, rows: Ints, values: ArrayLike | None) -> Scenario:
    return replace(scenario, sites=scenario.sites.with_cells(field, rows, values))
