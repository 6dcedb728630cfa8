"""How lives and distributions behave at their ends: enough to see that a scenario can have no answer."""

import math
from typing import NamedTuple

from sim.model.distributions import (
    Empirical,
    Exponential,
    Gamma,
    Gompertz,
    Loglogistic,
    Lognormal,
    Normal,
    Quantity,
    Uniform,
    Weibull,
)
from sim.model.lives import (
    CompetingRisks,
    DelayTime,
    GammaWear,
    KOutOfN,
    Life,
    LinearUsage,
    Mixture,
    PiecewiseWeibull,
    ScipyLife,
    WeibullUsage,
)


class HazardGrowth(NamedTuple):
    """The cumulative hazard exp(log_size) × (age − location) ** shape × usage_rate ** rate_power."""

    log_size: float
    shape: float
    rate_power: float = 0.0
    location: float = 0.0

    def over(self, age: float, span: float, rate: float) -> float:
        """The hazard from `age` to `age + span`, capped where a float would overflow."""
        if self.location:
            age, span = max(age - self.location, 0.0), span - max(self.location - age, 0.0)
        if span <= 0 or (self.rate_power and rate == 0):
            return 0.0
        size = self.log_size + (self.rate_power * math.log(rate) if self.rate_power else 0.0)
        share = -math.expm1(-self.shape * math.log1p(span / age)) if age else 1.0
        return share * math.exp(min(size + self.shape * math.log(age + span), 600))


def power_laws(life: Life) -> list[HazardGrowth]:
    """The terms of a life's hazard that are power laws. Their sum is never above the whole."""
    match life:
        case Weibull(scale=scale, shape=shape, location=location):
            return [HazardGrowth(-shape * math.log(scale), shape, location=location)]
        case Normal(mean=mean, sd=sd):  # past the mean, the hazard is above (age − mean) / sd²
            return [HazardGrowth(-math.log(2 * sd**2), 2, location=mean)]
        case Gompertz(scale=scale, shape=shape):  # some terms of the exponential's series
            return [
                HazardGrowth(math.log(shape) - power * math.log(scale) - math.lgamma(power + 1), power)
                for power in (1, 2, 4, 8, 16, 24, 32, 64)
            ]
        case Exponential(mean=mean):
            return [HazardGrowth(-math.log(mean), 1)]
        case WeibullUsage(scale=scale, shape=shape, exponent=exponent, nominal_rate=nominal):
            return [
                HazardGrowth(
                    -shape * (math.log(scale) + exponent * math.log(nominal)), shape, shape * exponent
                )
            ]
        case LinearUsage():
            terms = (
                (life.base, 1, 0),
                (life.per_rate, 1, 1),
                (life.per_age / 2, 2, 0),
                (life.per_usage / 2, 2, 1),
            )
            return [HazardGrowth(math.log(size), shape, power) for size, shape, power in terms if size]
        case CompetingRisks(lives=lives):
            return [law for risk in lives for law in power_laws(risk)]
    return []


def growth(life: Life, *, renewed: bool) -> float:
    """The power g such that a part fails about r ** −g times in the time 1 / r, as the usage rate r falls.

    The part is either `renewed` or minimally repaired. Where g is not known, it is taken too low.
    """
    match life:
        case Mixture(batches=batches):
            # A renewed part soon meets the most durable batch; a repaired one stays in the worst.
            powers = [growth(batch.life, renewed=renewed) for batch in batches if batch.share]
            return min(powers) if renewed else max(powers)
        case KOutOfN(k=k, members=members):
            return sorted(growth(member.life, renewed=renewed) for member in members.values())[k - 1]
        case CompetingRisks(lives=lives):
            return max(growth(risk, renewed=renewed) for risk in lives)
        case Gamma() | Uniform():
            return 1.0
        case Lognormal():
            return 1.0 if renewed else 0.0
        case Loglogistic(shape=shape):
            return 1.0 if renewed and shape > 1 else 0.0
        case Gompertz():
            return 1.0 if renewed else math.inf
        case GammaWear(per_time=per_time):
            return 1.0 if per_time else 0.0
        case DelayTime(defect=defect, delay=delay):
            return min(growth(defect, renewed=True), growth(delay, renewed=True))
    laws = [last_piece(life)] if isinstance(life, PiecewiseWeibull) else power_laws(life)
    return max([0.0, *((law.shape - law.rate_power) / (law.shape if renewed else 1) for law in laws)])


def last_piece(life: PiecewiseWeibull) -> HazardGrowth:
    """The power law that runs on beyond the table."""
    (young, old), (low, high) = (map(math.log, each[-2:]) for each in (life.ages, life.cumulative_hazards))
    shape = (high - low) / (old - young)
    log_size = high - shape * old - life.usage_power * math.log(life.nominal_rate)
    return HazardGrowth(log_size, shape, life.usage_power)


def last_ages(life: Life) -> list[float]:
    """The virtual age that no part outlives, for each batch that it may come from."""
    match life:
        case Uniform(high=high):
            return [high]
        case ScipyLife(distribution=distribution):
            return [float(distribution.support()[1])]
        case CompetingRisks(lives=lives):
            return [min(last_ages(risk)[0] for risk in lives)]
        case Mixture(batches=batches):
            return [last_ages(batch.life)[0] for batch in batches if batch.share]
        case KOutOfN(k=k, members=members):
            left = [
                last_ages(m.life)[0] - m.age * (1 - m.upgrade.degree if m.upgrade else 1)
                for m in members.values()
            ]
            return [sorted(left)[-k]]
    return [math.inf]


def bounds(quantity: Quantity) -> tuple[float, float]:
    """The least and the greatest value that can be drawn."""
    match quantity:
        case float():
            return quantity, quantity
        case Uniform(low=low, high=high):
            return low, high
        case Empirical(values=values):
            return min(values), max(values)
        case Weibull(location=location):
            return location, math.inf
    return 0.0, math.inf


def typical(quantity: Quantity) -> float:
    """A value that draws commonly fall on either side of."""
    match quantity:
        case Weibull(scale=scale, location=location):
            return location + scale
        case Loglogistic(scale=scale) | Exponential(mean=scale):
            return scale
        case Normal(mean=mean, sd=sd):
            return max(mean, sd / 2)
        case Gompertz(scale=scale, shape=shape):
            return scale * math.log1p(1 / shape)
        case Lognormal(mu=mu):
            return math.exp(mu)
        case Gamma(shape=shape, scale=scale):
            return shape * scale
        case Empirical(values=values):
            return sorted(values)[len(values) // 2]
    return sum(bounds(quantity)) / 2


def power_near_zero(quantity: Quantity) -> float:
    """The power a such that a draw is below a small x with a chance of about x ** a."""
    match quantity:
        case Weibull(shape=shape, location=0) | Gamma(shape=shape) | Loglogistic(shape=shape):
            return shape
        case Exponential() | Uniform(low=0) | Gompertz():
            return 1.0
        case Normal(mean=mean, sd=sd) if mean < 8.3 * sd:  # further out, not one draw in 1e16 is near 0
            return 1.0
        case float() | Empirical() if bounds(quantity)[0] == 0:
            return 0.0
    return math.inf
