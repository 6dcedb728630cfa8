"""The families of lives and random quantities.

Each is described by its cumulative hazard, which stays finite where survival underflows.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scipy.special import cython_special as special

from sim.engines.reference.hazard import Hazard, exp, power
from sim.engines.tabulating import HazardTable
from sim.model import distributions

# Beyond this cumulative hazard the survival probability nears the smallest float.
_FAR_TAIL = 600.0
# Beyond this ratio of past to coming hazard, subtracting the two would lose digits that matter.
_WORN = 1e4


class Family(Hazard):
    """A hazard that can be inverted by a formula."""

    def age_at(self, hazard: float) -> float:
        """The inverse of `cumulative`."""
        raise NotImplementedError

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        past = self.cumulative(age)
        if hazard <= 0 or past == math.inf:
            return 0.0
        return max(self.age_at(past + hazard) - age, 0.0)

    def quantile(self, level: float) -> float:
        """The value that a share `level` of draws fall below."""
        return self.age_at(-math.log1p(-level))


@dataclass
class Exponential(Family):
    mean: float

    def age_at(self, hazard: float) -> float:
        return hazard * self.mean

    def over(self, age: float, span: float) -> float:
        return span / self.mean

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        return hazard * self.mean


@dataclass
class Weibull(Family):
    scale: float
    shape: float
    location: float = 0.0

    def cumulative(self, age: float) -> float:
        return power((age - self.location) / self.scale, self.shape) if age > self.location else 0.0

    def age_at(self, hazard: float) -> float:
        return self.location + self.scale * power(hazard, 1 / self.shape)

    def over(self, age: float, span: float) -> float:
        past = self.cumulative(age)
        if past <= _WORN:
            return self.cumulative(age + span) - past
        growth = self.shape * math.log1p(span / (age - self.location))
        return past * math.expm1(growth) if past < math.inf and growth < 700 else math.inf

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        age -= self.location
        past = math.inf
        try:
            past = math.pow(age / self.scale, self.shape) if age > 0.0 else 0.0
            if past > _WORN:
                return age * math.expm1(math.log1p(hazard / past) / self.shape)
            span = self.scale * math.pow(past + hazard, 1.0 / self.shape) - age
        except OverflowError:  # of the hazard so far, or else of the time that is left
            return 0.0 if past == math.inf else math.inf
        return span if span > 0.0 and hazard > 0.0 else 0.0


@dataclass
class Linear(Hazard):
    """The hazard is `base` + `slope` × age."""

    base: float
    slope: float

    def over(self, age: float, span: float) -> float:
        return (self.base + self.slope * (age + span / 2)) * span

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        if hazard <= 0:
            return 0.0
        now = self.base + self.slope * age
        mean_rate = (now + math.sqrt(now * now + 2 * self.slope * hazard)) / 2
        return hazard / mean_rate if mean_rate > 0 and hazard < math.inf else math.inf


@dataclass
class Lognormal(Family):
    mu: float
    sigma: float

    def cumulative(self, age: float) -> float:
        return -float(special.log_ndtr((self.mu - math.log(age)) / self.sigma)) if age > 0.0 else 0.0

    def age_at(self, hazard: float) -> float:
        return exp(self.mu - self.sigma * special.ndtri_exp(-hazard))

    def quantile(self, level: float) -> float:
        return exp(self.mu + self.sigma * special.ndtri(level))


@dataclass
class Normal(Family):
    """Given that it is positive."""

    mean: float
    sd: float

    def cumulative(self, age: float) -> float:
        return self._log_survival(0.0) - self._log_survival(age)

    def age_at(self, hazard: float) -> float:
        return max(self.mean - self.sd * float(special.ndtri_exp(self._log_survival(0.0) - hazard)), 0.0)

    def _log_survival(self, age: float) -> float:
        return float(special.log_ndtr((self.mean - age) / self.sd))


@dataclass
class Gompertz(Family):
    scale: float
    shape: float

    def age_at(self, hazard: float) -> float:
        return self.span_until(0.0, hazard, math.inf)

    def over(self, age: float, span: float) -> float:
        if span <= 0:
            return 0.0
        growth = span / self.scale
        return self.shape * exp(age / self.scale) * math.expm1(growth) if growth < 700 else math.inf

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        return self.scale * math.log1p(hazard / self.shape * math.exp(-age / self.scale))


@dataclass
class Loglogistic(Family):
    scale: float
    shape: float

    def cumulative(self, age: float) -> float:
        if age <= 0:
            return 0.0
        log_odds = self.shape * (math.log(age) - math.log(self.scale))
        return max(log_odds, 0.0) + math.log1p(math.exp(-abs(log_odds)))

    def age_at(self, hazard: float) -> float:
        return self.scale * exp((hazard + math.log(-math.expm1(-hazard))) / self.shape)


@dataclass
class Uniform(Family):
    low: float
    high: float

    def cumulative(self, age: float) -> float:
        used = max(age - self.low, 0.0) / (self.high - self.low)
        return -math.log1p(-used) if used < 1 else math.inf

    def age_at(self, hazard: float) -> float:
        # Strictly before `high`, so that a cover that ends there too sees the failure.
        latest = max(self.high * (1 - 1e-12), self.low)
        return min(self.low - (self.high - self.low) * math.expm1(-hazard), latest)

    def quantile(self, level: float) -> float:
        return self.low + (self.high - self.low) * level


@dataclass
class Gamma(Family):
    shape: float
    scale: float

    def cumulative(self, age: float) -> float:
        shape, scaled = self.shape, age / self.scale
        if scaled < shape:
            return -math.log1p(-special.gammainc(shape, scaled))
        if (survival := special.gammaincc(shape, scaled)) > math.exp(-_FAR_TAIL):
            return -math.log(survival)
        if scaled == math.inf:
            return math.inf
        return scaled - (shape - 1) * math.log(scaled) + math.lgamma(shape) - math.log(self._mills(scaled))

    def age_at(self, hazard: float) -> float:
        if hazard < 0.5:
            return self.quantile(-math.expm1(-hazard))
        scaled = float(special.gammainccinv(self.shape, math.exp(-min(hazard, _FAR_TAIL))))
        if hazard == math.inf:
            return math.inf
        if hazard > _FAR_TAIL:
            for _ in range(50):  # Newton's method: the cumulative hazard is nearly straight here
                step = (hazard - self.cumulative(scaled * self.scale)) * self._mills(scaled)
                scaled += step
                if abs(step) <= 1e-14 * scaled:
                    break
        return scaled * self.scale

    def quantile(self, level: float) -> float:
        return self.scale * float(special.gammaincinv(self.shape, level))

    def _mills(self, scaled: float) -> float:
        """Survival over density far beyond the mean, by its asymptotic series."""
        total, term, order = 1.0, 1.0, self.shape
        while abs(term) > 1e-17:
            order -= 1
            term *= order / scaled
            total += term
        return total


@dataclass
class PiecewiseWeibull(Hazard):
    """The cumulative hazard is `factor` times the table's."""

    ages: Sequence[float]
    hazards: Sequence[float]
    factor: float

    def cumulative(self, age: float) -> float:
        return self.factor * _by_power_laws(self.ages, self.hazards, age) if self.factor and age else 0.0

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        if not self.factor:
            return math.inf
        reached = _by_power_laws(self.hazards, self.ages, (self.cumulative(age) + hazard) / self.factor)
        return max(reached - age, 0.0)


def _by_power_laws(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    left = bisect_right(xs, x, 1, len(xs) - 1) - 1
    shape = math.log(ys[left + 1] / ys[left]) / math.log(xs[left + 1] / xs[left])
    return ys[left] * power(x / xs[left], shape)


@dataclass
class Tabulated(Hazard):
    """A `scipy.stats` life."""

    table: HazardTable

    def cumulative(self, age: float) -> float:
        low, high, knots, values = self.table
        if not low < age < high:
            return 0.0 if age <= low else math.inf
        stretched = math.log(age - low) - (math.log(high - age) if high < math.inf else 0.0)
        left = bisect_right(knots, stretched, 1, len(knots) - 1) - 1
        slope = (values[left + 1] - values[left]) / (knots[left + 1] - knots[left])
        return math.exp(min(values[left] + slope * (stretched - knots[left]), 700.0))


def family_of(distribution: distributions.Continuous) -> Family:
    """The family that a scenario's distribution names."""
    match distribution:
        case distributions.Weibull():
            return Weibull(distribution.scale, distribution.shape, distribution.location)
        case distributions.Exponential():
            return Exponential(distribution.mean)
        case distributions.Lognormal():
            return Lognormal(distribution.mu, distribution.sigma)
        case distributions.Gamma():
            return Gamma(distribution.shape, distribution.scale)
        case distributions.Uniform():
            return Uniform(distribution.low, distribution.high)
        case distributions.Normal():
            return Normal(distribution.mean, distribution.sd)
        case distributions.Gompertz():
            return Gompertz(distribution.scale, distribution.shape)
        case distributions.Loglogistic():
            return Loglogistic(distribution.scale, distribution.shape)


def quantile_function(distribution: distributions.Distribution) -> Callable[[float], float]:
    """From a level between 0 and 1 to the value that this share of draws fall below."""
    if isinstance(distribution, distributions.Empirical):
        values = sorted(distribution.values)
        return lambda level: values[int(level * len(values))]
    return family_of(distribution).quantile
