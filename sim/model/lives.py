"""Lives that are more than a plain distribution."""

from typing import Annotated, Any, Literal

from sim.model.base import Frozen, OneOf
from sim.model.distributions import Continuous
from sim.model.fields import Choice, Listed, Named, NonNegative, Positive, PositiveCount, Share

_Reduces = Literal["age", "intensity"]


class LinearUsage(Frozen):
    """Hazard base + per_rate·r + (per_age + per_usage·r)·v, at usage rate r and virtual age v."""

    model: Literal["linear_usage"] = "linear_usage"
    base: NonNegative = 0.0
    per_rate: NonNegative = 0.0
    per_age: NonNegative = 0.0
    per_usage: NonNegative = 0.0


class WeibullUsage(Frozen):
    """Accelerated failure time: a Weibull life of scale `scale` × (nominal_rate / r) ** exponent.

    With the defaults, `scale` is in units of usage.
    """

    model: Literal["weibull_usage"] = "weibull_usage"
    scale: Positive
    shape: Positive
    exponent: NonNegative = 1.0
    nominal_rate: Positive = 1.0


class ScipyLife(Frozen):
    """A frozen continuous `scipy.stats` distribution, given that it exceeds 0. Python only."""

    model: Literal["scipy"] = "scipy"
    distribution: Any


SimpleLife = Continuous | LinearUsage | WeibullUsage | ScipyLife


class CompetingRisks(Frozen):
    """The part fails when the first of `lives` ends: their hazards add up."""

    model: Literal["competing_risks"] = "competing_risks"
    lives: Listed[Annotated[SimpleLife, OneOf(SimpleLife)]]


class Batch(Frozen):
    """The `share` of new parts that have this `life`."""

    share: Share
    life: Annotated[SimpleLife | CompetingRisks, OneOf(SimpleLife | CompetingRisks)]


class Mixture(Frozen):
    """Each part comes from one of `batches` and stays in it until it is replaced.

    A used part's batch is drawn given that the part survived to its age, before any upgrade.
    """

    model: Literal["mixture"] = "mixture"
    batches: Listed[Batch]


class Upgrade(Frozen):
    """Work that makes a used part younger. Degree 0 costs nothing and is no upgrade."""

    degree: Share
    cost: NonNegative = 0.0
    reduces: Annotated[_Reduces, Choice(_Reduces)] = "age"


class Member(Frozen):
    """One member of a redundant subsystem. It works at the sale."""

    life: Annotated[SimpleLife, OneOf(SimpleLife)]
    age: NonNegative = 0.0
    upgrade: Upgrade | None = None


class KOutOfN(Frozen):
    """A subsystem that works while `k` of its `members` do, and is repaired or replaced as a whole.

    Its own virtual age is 0 at the sale and adds to each member's. Replacing it makes all members new.
    """

    model: Literal["k_out_of_n"] = "k_out_of_n"
    k: PositiveCount = 1
    members: Named[Member]


Life = SimpleLife | CompetingRisks | Mixture | KOutOfN
