"""The numbers that tune the search. None of them decides whether a plan is valid or a bound holds.

*Work* is a count that stands for time and is the same on every run; a core does some 15 million a second. A *unit's
price* is the dual price of one unit. Constants that compiled loops read stay in their modules, because Numba's disk
cache freezes them and notices edits only file by file.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class TreeParams:
    """Branch-price-and-cut."""

    prune_pairs: bool = True
    """Whether to leave out the pairs that cost more than the incumbent allows."""
    subgradient_steps: int = 600
    """Before column generation, on a large map."""
    smoothing: tuple[float, float] = (0.7, 0.5)
    """The weight of the best dual prices so far against the program's own: from a cold start, and from a warm one."""
    columns_per_city: int = 3
    """How many columns a node hands to its children."""
    gap_share: float = 0.005
    """Column generation stops this close to its end, as a share of the gap: its last rounds gain next to nothing."""
    root_cut_rounds: int = 20
    stall_rounds: int = 3
    stall_gain: float = 0.05
    """Cutting stops when the last `stall_rounds` gain less than this share of what all rounds have gained."""
    capacity_cuts: bool = True
    area_cities: int = 120
    """The largest area for a capacity cut or a branch."""
    subset_row_cities_per_unit: int = 8
    """Subset-row cuts are used only up to this average. Beyond it they slow the pricing and gain little."""
    subset_row_work_share: float = 0.25
    """They are added only while the pricing that they cause is within this share of all work."""


@dataclass(frozen=True)
class AnnealingParams:
    """Simulated annealing."""

    sweeps: int = 300
    """Of a first run; a sweep tries four moves for each city. Later runs are three times as long each."""
    cold_share: float = 0.08
    """The last temperature, as a share of an ordinary trip's cost."""
    unit_temperatures: tuple[float, float] = (0.1, 0.03)
    """The first and the last, where the objective is the number of units."""
    price_pace: float = 0.01
    """The least share by which a unit's price moves in a sweep."""
    penalty_pace: tuple[float, float] = (0.05, 0.006)
    """How fast a site's penalty for overload rises in a sweep, and how fast it falls."""
    strictness: tuple[float, float] = (2, 10)
    """The least penalty for a whole unit's worth of overload, in a unit's prices: at the start and at the end."""


@dataclass(frozen=True)
class LnsParams:
    """Large neighbourhood search for whole cities. A pair of shares is for a large map, then for a small one."""

    anneal: tuple[int, int] = (10, 10)
    beam: tuple[int, int] = (75, 15)
    dive: tuple[int, int] = (200, 60)
    """The shares of the three operators that re-solve a neighbourhood."""
    restart: tuple[int, int] = (0, 30)
    restart_width: int = 1_000
    """The share for building the whole map afresh, and the width of the beam search that does it."""
    restart_gaps: float = 2
    restart_leniency: float = 0.25
    """A fresh solution may cost more than the best by `restart_gaps` times the gap, up to this share."""
    anneal_cities: tuple[int, int] = (30, 80)
    beam_cities: tuple[int, int] = (25, 75)
    dive_cities: tuple[int, int] = (100, 220)
    """The least and the most cities in each operator's neighbourhoods."""
    anneal_sweeps: int = 1_500
    beam_width: int = 200
    """The effort that annealing and the beam search spend on one neighbourhood."""
    work_per_city_before_diving: int = 50_000
    """The quick operators go first, while almost any neighbourhood gains."""
    work_before_diving_over_radius: int = 170_000_000
    """Where trips must pass the radius, a dive takes several times as long, and beams do better at first."""
    trade_chance: float = 0.6
    """The share of neighbourhoods that try one unit less, or one more if a unit is spare."""
    price_pace: float = 1.01
    price_range: tuple[float, float] = (0.3, 1.7)
    """The price of a traded unit moves by `price_pace` at each step, within these multiples of its dual price."""
    feasibility: tuple[int, int] = (100, 25)
    """The feasibility phase's share of the work: at first, and after `feasibility_work` if there is some plan."""
    feasibility_work: int = 120_000_000
    feasibility_travel: float = 2
    """Until then, no city may travel more than so many units' exams would at the longest distance."""


@dataclass(frozen=True)
class DiveParams:
    """The diving heuristic."""

    nearest_sites: int = 24
    """How many sites each city may use."""
    cut_rounds: int = 4
    precision: float = 5e-4
    pricing_rounds: int = 8
    """Column generation stops at `precision`, or after this many rounds."""
    cities_per_site: int = 60
    """A step rounds up one site for so many undecided cities."""
    fix_chance: float = 0.15
    """The chance that a step also fixes a site that is already whole. The others stay free to give way."""
    trials: int = 3
    fair_rise: float = 0.06
    """A step that costs more than this share of a unit's price is tried again with other sites, up to `trials`."""
    reserve: float = 0.3
    most_reserve: float = 0.5
    """Rounding wastes capacity, so `reserve` of the room to gain is held back, up to this part of a unit."""
    last_cities: int = 40
    """The reserve is released step by step, and is gone when so few cities are undecided."""
    beam_cities: int = 110
    beam_width: int = 300
    """A beam this wide finishes the last `beam_cities`."""
    work: int = 75_000_000
    """A dive is given up after this much."""
    leniency: float = 0.2
    """A dive may end worse by this share of a unit's price: crossover then keeps only its better places."""
    polishing_work_per_city: int = 18_750
    """Spent by beam searches on a dive's result, before that crossover."""


@dataclass(frozen=True)
class MipLnsParams:
    """Large neighbourhood search by the MIP, for split demand."""

    enabled: bool = True
    cities: int = 16
    cities_counting_units: int = 45
    step_seconds: float = 0.25
    """Neighbourhoods start at one of those two sizes, and grow or shrink until a step takes this long."""
    nearest_sites: int = 30
    """How many sites each city may use."""
    nodes: int = 30
    """The engine's node limit."""
    hops: int = 6
    """A neighbourhood reaches at most so many trips from its centre."""


@dataclass(frozen=True)
class PortfolioParams:
    """How the strategies share out their time."""

    tree_sweeps: tuple[int, int] = (500, 20_000)
    """The first and the longest run of annealing between the tree's nodes."""
    tree_work_before_annealing: float = 15_000_000
    tree_work_per_sweep: int = 20
    """After each run the tree gets this much for each city and sweep: about four fifths of the time."""
    near_sites: int = 40
    sites_over_radius: int = 6
    """With split demand a city starts with the sites within the radius and so many more, up to `near_sites`."""
    tie_break_work: int = 40_000_000
    tie_break_steps: int = 16
    """Spent on shorter trips once the fewest units are proven: work for whole cities, or else steps of the MIP."""


@dataclass(frozen=True)
class Params:
    """All the tuning. `build_problem` takes one, and each method reads its part from `Problem.params`."""

    tree: TreeParams = TreeParams()
    annealing: AnnealingParams = AnnealingParams()
    lns: LnsParams = LnsParams()
    dive: DiveParams = DiveParams()
    mip_lns: MipLnsParams = MipLnsParams()
    portfolio: PortfolioParams = PortfolioParams()


DEFAULTS = Params()
