"""Hard capacities: beside the published optima, and disk cover beside a plain model in HiGHS."""

import csv
import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import facviz
from benchmarks.harness import DATA, Row, timed
from facviz.cli.warm_up import compile_all
from facviz.model.points import Clients, Sites
from facviz.solvers.highs import sparse

_SPARE_CAPACITY = 1.5
_GROUPS = (("holmberg", 0.005), ("capa.txt", 0.005), ("yang", 0.01), ("pmedcap", 0.01))


def _published(word: str, method: str) -> Iterator[tuple[facviz.Run, float]]:
    """Yield each run with the share by which it is above the optimum."""
    with (DATA / "optima-constrained.csv").open() as lines:
        rows = [row for row in csv.DictReader(lines) if word in row["file"]]
    for row in rows:
        with warnings.catch_warnings(action="ignore"):
            scenario = facviz.load(DATA / row["file"])
        run = facviz.solve(
            scenario,
            f"{'median' if row['k'] else 'facility'}/{method}",
            enforce="capacity",
            split=row["note"].startswith("split"),
            site_capacity=row["note"].partition("every capacity ")[2] or None,
        )
        yield run, run.cost / float(row["optimum"]) - 1


def _plain_model(scenario: facviz.Scenario, capacity: float, seconds: float) -> float:
    """Minimise Σ pᵢ with pᵢ ≥ distance² · xᵢⱼ, each client at one site, and the capacities."""
    costs, demand = scenario.distances.matrix() ** 2, scenario.clients.demand
    (sites, clients), x = costs.shape, np.arange(costs.size)
    site, client, width = x // clients, x % clients, costs.size + sites
    rows = [
        LinearConstraint(sparse((clients, width), (client, x, 1.0)), 1, 1),
        LinearConstraint(sparse((sites, width), (site, x, demand[client])), ub=capacity),
        LinearConstraint(
            sparse((len(x), width), (x, x, costs.ravel()), (x, len(x) + site, -1.0)), ub=0
        ),
    ]
    is_power = np.arange(width) >= len(x)
    result = milp(
        is_power * 1.0,
        constraints=rows,
        integrality=~is_power,
        bounds=Bounds(0, np.where(is_power, np.inf, 1)),
        options={"time_limit": seconds},
    )
    return math.inf if result.x is None else result.fun


def _disks(clients: int, sites: int) -> Row:
    random, ids = np.random.default_rng(1), [str(row) for row in range(clients)]
    demand = random.integers(1, 10, clients)
    scenario = facviz.Scenario(
        "plane",
        Clients.of(ids, random.uniform(0, 100, (clients, 2)), demand=demand),
        Sites.of(ids[:sites], random.uniform(0, 100, (sites, 2))),
    )
    capacity = round(_SPARE_CAPACITY * demand.sum() / sites)
    seconds, run = timed(partial(facviz.solve, scenario, "disk/best", site_capacity=capacity), 1)
    plain = _plain_model(scenario, capacity, seconds)
    peer = "has no plan" if math.isinf(plain) else f"costs {plain / run.cost:.2f} times as much"
    return Row(
        f"disk/best with capacities, {clients:,} × {sites}",
        "the plain model in HiGHS after the same time",
        "cheaper, and within 10% of its bound",
        f"the plain model {peer}; {run.gap:.1%} in {seconds:.0f} s",
        run.sound and run.cost < plain and run.gap <= 0.1,
    )


def measure() -> Iterator[Row]:
    compile_all()
    yield _disks(300, 25)
    yield _disks(2_000, 50)
    for word, target in _GROUPS if DATA.exists() else ():
        runs, above = zip(*_published(word, "best"), strict=True)
        yield Row(
            f"best with capacities, {len(runs)} runs on {word}",
            "the published optima",
            f"within {target:.1%}",
            ", ".join(f"{abs(share):.2%}" for share in above),
            all(run.sound for run in runs) and max(above) <= target,
        )
