"""The tuning of the searches behind disk/best and disk/exact."""

from dataclasses import dataclass

from facviz.model.memory import room_for


@dataclass(frozen=True)
class PlannerParams:
    """Local search, dives and branching on a table of every disk."""

    good_enough: float = 0.01  # the proven gap at which `best` stops
    polish_seconds: float = 2.0  # for which `best` branches on once that gap is proven
    proving_seconds: float = 8.0  # and for which it does when it is not
    first_tries: int = 150  # exchanges before the LP is rounded
    tries_a_site: int = 200  # exchanges while annealing
    mild_temperature: float = 0.04
    polishing_temperature: float = 0.1
    easy_disks: int = 30  # an LP with about so few fractional disks needs no Lagrangian
    classroom_clients: int = 250  # HiGHS copes with so few sooner than the Lagrangian compiles
    sparse_below: float = 0.2  # with a smaller share of the pairs linked, regions come first
    few_disks: int = 40  # with fewer, one tree does better than regions
    few_disks_seconds: float = 12.0  # unless there is this much time
    rough_gain: float = 0.003  # at which the ascent stops, and a tree's cuts take over
    fresh_dives: int = 3
    rebuilding_share: float = 0.3  # of the time
    sites_a_failure: int = 5  # rebuilding ends after sites / this failures in a row
    detour: float = 0.002  # by which a rebuilt plan may be costlier and still be built on
    aims: tuple[float, ...] = (0.03, 0.02, 0.01, 0.0)  # a tree each: a wide gap rules out more
    leaf_gap: float = 0.001  # at which the last tree hands a node to HiGHS
    most_workers: int = 3
    longest_stage_seconds: float = 120.0


@dataclass(frozen=True)
class DivingParams:
    """Rounding the Lagrangian's disks one at a time."""

    sure_fraction: float = 0.9  # from which a disk is bought at once
    first_rounds: int = 4  # of the Lagrangian, before the first disk
    rounds: int = 2  # and before each later one
    compact_below: float = 0.3  # the share of the table still in play at which it is rebuilt
    noise: float = 0.35  # the log-normal spread in choosing a disk
    tilts: tuple[float, float] = (0.012, 0.03)  # the range by which exponents are lowered
    tilted_rebuilds: float = 0.6  # the share of rebuilds that do so
    freed: tuple[float, float] = (0.2, 0.75)  # the range of the cost that a rebuild clears
    ceiling: float = 1.008  # times the plan's cost, where a rebuild gives up
    negligible: float = 0.005  # spending that ends a dive, in shares of the bound a site
    most_slack: float = 1.5  # the reduced cost, in such shares, up to which disks are looked at


@dataclass(frozen=True)
class RegionalSearchParams:
    """The stages on sparse links. A region's size is the number of disks that the LP buys in it."""

    first_disks: float = 2.5
    most_regions: int = 60  # roughly, in the first stage
    fewest_regions: int = 4  # with fewer, one tree does better
    growth: float = 1.7  # of the size, from stage to stage
    least_growth: float = 1.15
    effort_exponent: float = 2.3  # the proofs' time grows with this power of the size
    proving_share: float = 0.8  # of the time, that the last stage's proofs are meant to take
    easy_disks: float = 5.0  # a larger region gets more tries, in proportion
    sweeps: int = 10
    tries_a_sweep: int = 100  # in each region
    rate_spread: float = 0.08  # log-normal, of a sweep's price of unserved demand


@dataclass(frozen=True)
class LargeSearchParams:
    """Planning on subsets of very many sites."""

    first_pairs: int = 1_000_000  # of a client and a site, for the first plan
    fewest_sites: int = 20  # for that plan
    most_first_sites: int = 200  # that may be added to those, so that every client is reached
    most_clients: int = 20_000  # beyond which a search merges neighbours
    most_pairs: int = room_for(bytes_each=133)  # for the later search,
    pairs_a_second: int = 1_500_000  # at which it sets up its table
    usual_sites: int = 250  # for that search, or `sites_a_disk` for each disk if that is more
    sites_a_disk: int = 3
    many_disks: int = 80  # beyond which diving takes longer than it gains
    rounded_up_from: float = 0.4  # the LP's share of a disk with which the search starts
    rounding_turns: int = 6  # after each, clients that the cover misses join the sample
    most_joining_clients: int = 3_000
    most_rounded_links: int = 4_000_000
