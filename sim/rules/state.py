"""One simulated unit: the scenario's settings in plain numbers, and the state that its history changes.

Fields hold only floats, integers, flags, other such objects and lists of them, so that the compiled engine
can lay the same objects out in memory. An absent limit is infinite. Fields with a default are state, except
in `Variate` and `Risk`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from sim.rules.families import CONSTANT

MINIMAL_REPAIR, REPLACE, KIJIMA1, KIJIMA2 = range(4)
REMOVES_AGE, REMOVES_OF_ALL, REMOVES_OF_UNMAINTAINED, REMOVES_OF_INTERVAL, REPLACES = range(5)


@dataclass(slots=True, eq=False)
class Variate:
    """A number or a distribution (see `families`), with the `key` of its random stream."""

    family: int = CONSTANT
    a: float = 0.0
    b: float = 0.0
    key: int = 0
    observed: list[float] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Span:
    """A limit in time and one in usage."""

    time: float
    usage: float


@dataclass(slots=True, eq=False)
class Risk:
    """One cause of failure, or one member of a redundant subsystem.

    `a` and `b` are the family's parameters and `head_start` the member's age, for the part now in place.
    """

    family: int
    a: float = 0.0
    b: float = 0.0
    head_start: float = 0.0
    age_at_sale: float = 0.0
    # What `a` and `b` follow from where they depend on usage.
    on_usage: bool = False
    coefficients: list[float] = field(default_factory=list)
    intensity_kept: float = 0.0
    # A tabulated life lies between `a` and `b`.
    knots: list[float] = field(default_factory=list)
    log_hazards: list[float] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Life:
    """A part works while `needed` of its `risks` have not struck. The `share` of new parts are like this."""

    risks: list[Risk]
    needed: int
    share: float
    workspace: list[float]


@dataclass(slots=True, eq=False)
class RepairPlan:
    """What is done about the failure at hand."""

    action: int = MINIMAL_REPAIR
    q: float = 0.0
    cost: float = 0.0
    duration: float = 0.0


@dataclass(slots=True, eq=False)
class RepairPolicy:
    """How a part's failures are dealt with."""

    action: int
    q: float
    cost: Variate
    duration: Variate
    replacement_cost: Variate
    replace_at_failure: float
    replace_above_quote: float
    unclaimed: float
    unclaimed_key: int


@dataclass(slots=True, eq=False)
class Terms:
    """How one part is covered in one stage, and its upgrade at that stage's start."""

    limit: Span
    deductible: float
    claim_cap: float
    pro_rata: bool
    total_cap: float
    upgrade_degree: float
    upgrade_cost: float
    length: float = 0.0
    paid: float = 0.0


@dataclass(slots=True, eq=False)
class Link:
    """An interaction. `strength` is its probability, coefficient or threshold."""

    source: Part = field(repr=False)
    target: Part = field(repr=False)
    strength: float
    variate: Variate
    failures: int = 0


@dataclass(slots=True, eq=False)
class Part:
    """A component. Its `virtual_age` and `hazard_left` are as of the running time `aged_to`."""

    number: int
    batches: list[Life]
    age: Variate
    past_usage: float
    policy: RepairPolicy
    replacement_age: float
    replacement_cost: float
    failure_key: int
    batch_key: int
    claims_column: int
    cost_column: int
    life: Life
    terms: Terms
    induces: list[Link] = field(default_factory=list)
    shocks: list[Link] = field(default_factory=list)
    strains: list[Link] = field(default_factory=list)
    strained_by: list[Link] = field(default_factory=list)

    virtual_age: float = 0.0
    aged_to: float = 0.0
    hazard_left: float = 0.0
    fails_at: float = math.inf
    outdated: bool = True
    repair_mark: float = 0.0
    unmaintained_mark: float = 0.0
    interval_mark: float = 0.0
    damage: float = 0.0
    draws: int = 0
    failures: int = 0
    failures_since_new: int = 0
    replacements: int = 0
    induced: int = 0
    shocked: int = 0


@dataclass(slots=True, eq=False)
class Work:
    """What a service does to `parts`; `amount` is the age or the fraction removed."""

    effect: int
    amount: float
    cost: float
    duration: float
    parts: list[Part]


@dataclass(slots=True, eq=False)
class Programme:
    """When services fall due, for units whose usage rate is `above` one bound and `up_to` another."""

    work: Work
    first: Span
    every: Span
    count: float
    above: float
    up_to: float
    due: float = math.inf
    done: int = 0


@dataclass(slots=True, eq=False)
class Stage:
    """A period of cover. `terms` has one entry for each part."""

    limit: Span
    l_shape: bool
    renewing: bool
    programmes: list[Programme]
    terms: list[Terms]
    setup_cost: float
    total_cap: float
    lemon_claims: float
    refund: float
    take_up: float
    take_up_key: int
    cost_column: int
    length: float = 0.0
    paid: float = 0.0
    claims: int = 0


@dataclass(slots=True, eq=False)
class Unit:
    """A product under cover, with its `parts` in the order of their names.

    `now` is the cover's clock. `running_time` stands still while the product is stopped: it was
    `stopped_at` when the last stop began, and that stop ends at `restarts`.
    """

    parts: list[Part]
    stages: list[Stage]
    usage_rates: Variate
    frailties: Variate
    discount_rate: float
    downtime_cost: float
    coupled: bool  # whether one part's failure can matter to anything else
    tilt: float  # hazards are this many times their true size, for importance sampling
    times: list[float]  # at which the ledger splits costs and claims, from `timeline_column` on
    timeline_column: int
    ledger: list[float]
    stage: Stage

    number: int = 0
    usage_rate: float = 0.0
    frailty: float = 1.0
    now: float = 0.0
    running_time: float = 0.0
    stopped_at: float = 0.0
    restarts: float = 0.0
    billed_to: float = 0.0
    term_start: float = 0.0
    stage_end: float = 0.0
    covered: bool = True
    events: int = 0
    casualties: int = 0
    repair: RepairPlan = field(default_factory=RepairPlan)
