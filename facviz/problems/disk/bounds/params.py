"""The tuning of the disk bounds. A bound is valid with any of these values."""

from dataclasses import dataclass

from facviz.model.memory import room_for
from facviz.solvers.subgradient import SubgradientParams

_RELAXING = SubgradientParams(most_steps=400, patience=8, averaging=0.05)
_BY_REGIONS = SubgradientParams(most_steps=100)


@dataclass(frozen=True)
class LagrangianParams:
    """One round of `Lagrangian`. Money is counted in mean multipliers, unless noted."""

    first_rows_a_site: int = 8
    joining_rows_a_site: int = 4  # in one round
    fewest_joining_rows: int = 50
    violated_below: float = 0.99  # a client covered less than this needs a row
    cut_members_below: float = 1.12  # and one covered less than this may be in a cut
    idle_below: float = 0.025  # a row with a smaller multiplier is idle,
    most_idle_rounds: int = 1  # and is dropped after so many rounds

    increments_a_site: int = 4  # over as many clients as there are for each site
    tight: float = 0.03  # a nearly tight disk's reduced cost, as a share of `site_share`,
    tight_by_price: float = 0.007  # plus this share of its price,
    loosest: float = 0.2  # up to this share of `site_share`

    step_weight: float = 1.2  # of PDHG's dual steps against its primal ones
    gentle_step_weight: float = 0.4
    step_weight_by_multiplier: float = 0.17
    trust_floor: float = 2.0  # added to a multiplier to size its trust region, so that 0 can grow
    first_trust: float = 0.3
    trust_after_branching: float = 0.03
    negligible_move: float = 0.02  # of the multipliers' sum, which then has no direction


@dataclass(frozen=True)
class AscentParams:
    """The rounds at the root. Sizes are in pairs of a site and a client."""

    rounds: LagrangianParams = LagrangianParams()
    most_rounds: int = 300
    seconds_unasked: float = 4.0  # for the bound beside a plan that did not search for one
    patience: int = 5  # the rounds over which the gain is measured
    most_pairs: int = room_for(160)  # with more, only a pool of the clients is in the table
    pool_pairs: int = room_for(320)
    crowded_pairs: int = room_for(32)  # beyond which a planner's tables leave the pool less room
    smallest_pool: int = 100  # clients
    pool_gain: float = 0.02  # a pool is renewed once the bound rises by less than this share


@dataclass(frozen=True)
class TreeParams:
    """Branch and cut."""

    root_rounds: int = 25
    fewest_rounds: int = 4  # that any other node gets
    most_rounds: int = 12  # after which a node is split, whatever its estimate
    rounds_to_catch_up: float = 2.0  # reserved for each open node before the deadline
    most_open_rows: int = room_for(160)  # of 40 bytes each, so a quarter of the budget
    surely_beyond: float = 0.001  # an estimate above the goal by this share of the optimum
    converged: float = 0.002  # an estimate within this share of the optimum of its bound


@dataclass(frozen=True)
class ColumnGenerationParams:
    """The LP with very many sites."""

    most_rounds: int = 60
    steps_a_round: int = 100
    primal_weight: float = 0.7
    disk_patience: int = 3  # rounds unused, before a disk is dropped
    row_patience: int = 5
    fewest_joining_rows: int = 400
    most_rows: int = 12_000
    most_joining_disks: int = 2_500
    most_sampled: int = 15_000  # with more clients or sites, a round looks at a sample of them


@dataclass(frozen=True)
class RegionParams:
    """The Lagrangian by regions. A try is one move of a region's local search."""

    relaxing: SubgradientParams = _RELAXING
    most_relaxing_runs: int = 12
    least_gain: float = 3e-4  # the share of the bound that such a run must gain
    averaged_plans: int = 150  # of the last steps, which stand for the LP's solution

    ascending: SubgradientParams = _BY_REGIONS
    runs: int = 4
    remembered_plans: int = 60
    tries_a_step: int = 4
    tries_between_runs: int = 100

    tries_before_proof: int = 300
    steps_before_proof: int = 600  # towards the duals that rule out disks
    price_step: float = 2.0  # between a site's disks that a proof branches on
    turns: float = 3.0  # a region's proof may take so many times its even share of the time
    most_threads: int = 4
    is_compiled: bool = True


ASCENT, TREE = AscentParams(), TreeParams()
