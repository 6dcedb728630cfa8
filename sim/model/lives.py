"""Lives that are more than a plain distribution."""

from typing import Any, Literal

from sim.model.base import Frozen
from sim.model.distributions import Continuous


class LinearUsage(Frozen):
    """Hazard base + per_rate·r + (per_age + per_usage·r)·v, at usage rate r and virtual age v."""

    model: Literal["linear_usage"] = "linear_usage"
    base: float = 0.0
    per_rate: float = 0.0
    per_age: float = 0.0
    per_usage: float = 0.0


class WeibullUsage(Frozen):
    """Accelerated failure time: a Weibull life of scale `scale` × (nominal_rate / r) ** exponent.

    With the defaults, `scale` is in units of usage.
    """

    model: Literal["weibull_usage"] = "weibull_usage"
    scale: float
    shape: float
    exponent: float = 1.0
    nominal_rate: float = 1.0


class ScipyLife(Frozen):
    """A frozen continuous `scipy.stats` distribution, given that it exceeds 0. Python only."""

    model: Literal["scipy"] = "scipy"
    distribution: Any


SimpleLife = Continuous | LinearUsage | WeibullUsage | ScipyLife


class CompetingRisks(Frozen):
    """The part fails when the first of `lives` ends: their hazards add up."""

    model: Literal["competing_risks"] = "competing_risks"
    lives: tuple[SimpleLife, ...]


class Batch(Frozen):
    """The `share` of new parts that have this `life`."""

    share: float
    life: SimpleLife | CompetingRisks


class Mixture(Frozen):
    """Each part comes from one of `batches` and stays in it until it is replaced.

    A used part's batch is drawn given that the part survived to its age, before any upgrade.
    """

    model: Literal["mixture"] = "mixture"
    batches: tuple[Batch, ...]


class Upgrade(Frozen):
    """Work that makes a used part younger. Degree 0 costs nothing and is no upgrade."""

    degree: float
    cost: float = 0.0
    reduces: Literal["age", "intensity"] = "age"


class Member(Frozen):
    """One member of a redundant subsystem. It works at the sale."""

    life: SimpleLife
    age: float = 0.0
    upgrade: Upgrade | None = None


class KOutOfN(Frozen):
    """A subsystem that works while `k` of its `members` do, and is repaired or replaced as a whole.

    Its own virtual age is 0 at the sale and adds to each member's. Replacing it makes all members new.
    """

    model: Literal["k_out_of_n"] = "k_out_of_n"
    k: int = 1
    members: dict[str, Member]


Life = SimpleLife | CompetingRisks | Mixture | KOutOfN
