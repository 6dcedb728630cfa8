"""Lives that are more than a plain distribution."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal

from sim.model.base import Frozen, OneOf, check_size
from sim.model.distributions import Continuous
from sim.model.expressions.evaluating import Parameters
from sim.model.expressions.state import StateExpression
from sim.model.fields import (
    Amount,
    Choice,
    Listed,
    Named,
    NonNegative,
    Numbers,
    Positive,
    PositiveCount,
    Range,
    Share,
)
from sim.model.limits import MAX_MEMBERS, MAX_TABLE_AGES, MIN_MAGNITUDE
from sim.model.mistakes import Mistake, shown

_Reduces = Literal["age", "intensity"]


class LinearUsage(Frozen):
    """A life whose hazard is linear in the usage rate r and the virtual age v.

    Parameters
    ----------
    base, per_rate, per_age, per_usage : float, default 0
        The hazard is base + per_rate·r + (per_age + per_usage·r)·v.

    Examples
    --------
    >>> import sim
    >>> life = sim.LinearUsage(base=0.1, per_usage=0.3)
    """

    model: Literal["linear_usage"] = "linear_usage"
    base: NonNegative = 0.0
    per_rate: NonNegative = 0.0
    per_age: NonNegative = 0.0
    per_usage: NonNegative = 0.0


class WeibullUsage(Frozen):
    """Accelerated failure time: a Weibull life that is shorter at a higher usage rate r.

    Parameters
    ----------
    scale, shape : float
        Those of the life at `nominal_rate`. With the defaults, `scale` is in units of usage.
    exponent, nominal_rate : float, default 1
        The scale at rate r is scale × (nominal_rate / r) ** exponent.

    Examples
    --------
    >>> import sim
    >>> life = sim.WeibullUsage(scale=150_000, shape=2)
    """

    model: Literal["weibull_usage"] = "weibull_usage"
    scale: Positive
    shape: Positive
    exponent: NonNegative = 1.0
    nominal_rate: Positive = 1.0


class PiecewiseWeibull(Frozen):
    """A life given as a table, for a hazard of any shape.

    Parameters
    ----------
    ages, cumulative_hazards : sequence of float
        Two or more of each, both rising. A cumulative hazard is the mean number of minimal repairs by that
        age. Between the points it is a power law, and the first and last pieces run on.
    usage_power : float, default 0
        At the usage rate r the hazard is (r / nominal_rate) ** usage_power times as high.
    nominal_rate : float, default 1
        The usage rate at which the table holds.

    Examples
    --------
    >>> import sim
    >>> peaked = sim.PiecewiseWeibull(ages=[1, 2, 3], cumulative_hazards=[0.02, 0.10, 0.12])
    """

    model: Literal["piecewise_weibull"] = "piecewise_weibull"
    ages: Annotated[tuple[float, ...], Numbers(Range(MIN_MAGNITUDE))]
    cumulative_hazards: Annotated[tuple[float, ...], Numbers(Range(MIN_MAGNITUDE))]
    usage_power: NonNegative = 0.0
    nominal_rate: Positive = 1.0

    def _check(self) -> None:
        check_size(self.ages, MAX_TABLE_AGES, "ages")
        if len(self.ages) < 2:
            raise Mistake("must list at least two ages", "ages")
        if len(self.cumulative_hazards) != len(self.ages):
            counts = f"{len(self.ages)} ages, not {len(self.cumulative_hazards)}"
            raise Mistake(f"must have one value for each of the {counts}", "cumulative_hazards")
        for key in ("ages", "cumulative_hazards"):
            for index, (before, value) in enumerate(pairwise(getattr(self, key)), 1):
                if math.log(value) <= math.log(before):
                    raise Mistake(
                        f"must be above the one before, {shown(before)}, not {shown(value)}", key, index
                    )


class ScipyLife(Frozen):
    """A life from `scipy.stats`, given that it exceeds 0. It cannot be written to a file.

    Parameters
    ----------
    distribution : frozen continuous distribution
        It may also stand bare wherever a life does.

    Examples
    --------
    >>> import sim
    >>> from scipy import stats
    >>> life = sim.ScipyLife(distribution=stats.invgauss(0.5, scale=4))
    """

    model: Literal["scipy"] = "scipy"
    distribution: Any

    def _check(self) -> None:
        if not _is_scipy(self.distribution):
            wanted = "a frozen continuous distribution, such as scipy.stats.fisk(3, scale=2) in Python"
            raise Mistake(f"must be {wanted}, not {shown(self.distribution)}", "distribution")
        high = self.distribution.support()[1]
        if getattr(high, "ndim", 0) or not high > 0:
            raise Mistake(
                "must be one distribution, with valid parameters, that can exceed 0", "distribution"
            )


def _is_scipy(value: object) -> bool:
    return hasattr(getattr(value, "dist", None), "pdf")


class OneLife(OneOf):
    """One of a union of lives, for which a bare `scipy.stats` distribution may stand."""

    def read(self, value: object, parameters: Parameters) -> Any:
        return super().read(
            {"model": "scipy", "distribution": value} if _is_scipy(value) else value, parameters
        )


SimpleLife = Continuous | LinearUsage | WeibullUsage | PiecewiseWeibull | ScipyLife


class CompetingRisks(Frozen):
    """A life that ends when the first of several does.

    Parameters
    ----------
    lives : sequence of lives
        Their hazards add up.

    Examples
    --------
    >>> import sim
    >>> early, late = sim.Weibull(scale=50, shape=0.5), sim.Weibull(scale=8, shape=4)
    >>> bathtub = sim.CompetingRisks(lives=[early, late])
    """

    model: Literal["competing_risks"] = "competing_risks"
    lives: Listed[Annotated[SimpleLife, OneLife(SimpleLife)]]

    def _check(self) -> None:
        check_size(self.lives, MAX_MEMBERS, "lives")


class Batch(Frozen):
    """One kind of part in a mixture.

    Parameters
    ----------
    share : float
        The share of new parts that are of this kind.
    life : life
        Their life.

    Examples
    --------
    >>> import sim
    >>> weak = sim.Batch(share=0.05, life=sim.Exponential(mean=0.5))
    """

    share: Share
    life: Annotated[SimpleLife | CompetingRisks, OneLife(SimpleLife | CompetingRisks)]


class Mixture(Frozen):
    """A life for parts that come from one of several batches, and stay in it until they are replaced.

    A used part's batch is drawn given that the part survived to its age, before any upgrade.

    Parameters
    ----------
    batches : sequence of Batch
        Their shares add up to 1.

    Examples
    --------
    >>> import sim
    >>> weak = sim.Batch(share=0.05, life=sim.Exponential(mean=0.5))
    >>> life = sim.Mixture(batches=[weak, sim.Batch(share=0.95, life=sim.Exponential(mean=20))])
    """

    model: Literal["mixture"] = "mixture"
    batches: Listed[Batch]

    def _check(self) -> None:
        check_size(self.batches, MAX_MEMBERS, "batches")
        if not math.isclose(total := sum(batch.share for batch in self.batches), 1):
            raise Mistake(f"the shares must add up to 1, not {shown(total)}", "batches")


class Upgrade(Frozen):
    """Work that makes a used part younger.

    Parameters
    ----------
    degree : float
        From 0, which is no upgrade and costs nothing, to 1, which is as good as new.
    cost : float or str, default 0
        Its cost. At a later stage's start it may depend on state.
    reduces : {"age", "intensity"}, default "age"
        What is multiplied by 1 − degree. Only a `linear_usage` life has an intensity to reduce.

    Examples
    --------
    >>> import sim
    >>> overhaul = sim.Upgrade(degree=0.5, cost=100)
    """

    degree: Share
    cost: Amount = 0.0
    reduces: Annotated[_Reduces, Choice(_Reduces)] = "age"


def check_before_sale(upgrade: Upgrade | None) -> None:
    """Refuse state in the cost of an upgrade that is done before the sale."""
    if upgrade and isinstance(upgrade.cost, StateExpression):
        raise Mistake(
            "this upgrade comes before the sale, when there is no state yet; use numbers and parameters",
            *("upgrade", "cost"),
        )


class Member(Frozen):
    """One member of a k-out-of-n subsystem. It works at the sale.

    Parameters
    ----------
    life : life
        Its life.
    age : float, default 0
        Its age at the sale.
    upgrade : Upgrade, optional
        Work done on it before the sale.

    Examples
    --------
    >>> import sim
    >>> fan = sim.Member(life=sim.Weibull(scale=5, shape=2), age=1)
    """

    life: Annotated[SimpleLife, OneLife(SimpleLife)]
    age: NonNegative = 0.0
    upgrade: Upgrade | None = None

    def _check(self) -> None:
        check_before_sale(self.upgrade)
        if self.upgrade and self.upgrade.reduces != "age":
            raise Mistake("a member's upgrade can only reduce age", "upgrade", "reduces")


class KOutOfN(Frozen):
    """A redundant subsystem that is repaired or replaced as a whole; `Redundancy` repairs parts one by one.

    Its own virtual age is 0 at the sale and adds to each member's. Replacing it makes all members new.

    Parameters
    ----------
    k : int, default 1
        How many members must work.
    members : mapping of str to Member
        The members, by name.

    Examples
    --------
    >>> import sim
    >>> fan = sim.Member(life=sim.Weibull(scale=5, shape=2))
    >>> life = sim.KOutOfN(k=1, members={"left": fan, "right": fan})
    """

    model: Literal["k_out_of_n"] = "k_out_of_n"
    k: PositiveCount = 1
    members: Named[Member]

    def _check(self) -> None:
        check_size(self.members, MAX_MEMBERS, "members")
        if self.k > len(self.members):
            raise Mistake(f"must be at most the number of members, {len(self.members)}, not {self.k}", "k")


class GammaWear(Frozen):
    """A life in which wear grows as a gamma process. The part can only be replaced.

    Parameters
    ----------
    per_time, per_usage : float, default 0
        In a running time t at usage rate r, wear grows by a gamma amount of shape (per_time + per_usage·r)·t.
    scale : float
        The scale of that amount.
    threshold : float
        The wear at which the part fails.

    Examples
    --------
    >>> import sim
    >>> fade = sim.GammaWear(per_time=1, scale=0.015, threshold=0.3)
    """

    model: Literal["gamma_wear"] = "gamma_wear"
    per_time: NonNegative = 0.0
    per_usage: NonNegative = 0.0
    scale: Positive
    threshold: Positive

    def _check(self) -> None:
        if not self.model_fields_set & {"per_time", "per_usage"}:
            raise Mistake("say how fast the part wears: add per_time, per_usage or both")


class DelayTime(Frozen):
    """A life in which a defect, which an inspection can find, comes first. The part can only be replaced.

    Parameters
    ----------
    defect : life
        The time until the part is defective.
    delay : life
        The further time until it fails.

    Examples
    --------
    >>> import sim
    >>> life = sim.DelayTime(defect=sim.Exponential(mean=2), delay=sim.Exponential(mean=0.5))
    """

    model: Literal["delay_time"] = "delay_time"
    defect: Annotated[SimpleLife, OneLife(SimpleLife)]
    delay: Annotated[SimpleLife, OneLife(SimpleLife)]


Life = SimpleLife | CompetingRisks | Mixture | KOutOfN | GammaWear | DelayTime


def simple_lives(life: Life) -> list[SimpleLife]:
    """The simple lives that `life` is made of."""
    match life:
        case CompetingRisks(lives=lives):
            return list(lives)
        case Mixture(batches=batches):
            return [simple for batch in batches for simple in simple_lives(batch.life)]
        case KOutOfN(members=members):
            return [member.life for member in members.values()]
        case DelayTime(defect=defect, delay=delay):
            return [defect, delay]
        case GammaWear():
            return []
    return [life]
