"""The simple lives, each by its cumulative hazard, which stays finite where survival underflows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.engines.compiled import special
from sim.engines.compiled.arithmetic import (
    call,
    exp,
    expm1,
    is_always,
    least,
    log,
    log1p,
    most,
    power,
    ratio,
    sqrt,
    where,
)
from sim.engines.compiled.tape import Number, Value, unless
from sim.engines.tabulating import tabulate
from sim.model import distributions, lives
from sim.results.risk import Array

# Beyond this cumulative hazard, subtracting two of them would lose digits that matter.
_WORN = 1e4


class Life:
    """`span_until` and `age_at` serve only where the life is `invertible`."""

    invertible = True

    def hazard(self, age: Number) -> Number:
        """From new to `age`."""
        return self.hazard_over(0.0, age)

    def age_at(self, hazard: Number) -> Number:
        return self.span_until(0.0, hazard)

    def hazard_over(self, age: Number, span: Number) -> Number:
        """From `age` to `age` + `span`."""
        return self.hazard(age + span) - self.hazard(age)

    def span_until(self, age: Number, hazard: Number) -> Number:
        """How long after `age` it takes to accumulate `hazard`; infinite if it never does."""
        if is_always(age, 0):
            return self.age_at(hazard)
        return most(self.age_at(self.hazard(age) + hazard) - age, 0.0)

    def quantile(self, level: Number) -> Number:
        return self.age_at(-log(1 - level))


@dataclass
class Weibull(Life):
    """`first_age` is the part's age at the sale: only an old part can be worn beyond what failures show."""

    scale: Number
    shape: Number
    location: Number = 0.0
    first_age: Number = 0.0

    def hazard(self, age: Number) -> Number:
        return power(self._beyond_location(age) * ratio(1.0, self.scale), self.shape)

    def age_at(self, hazard: Number) -> Number:
        return self.location + self.scale * power(hazard, 1 / self.shape)

    def hazard_over(self, age: Number, span: Number) -> Number:
        past = self.hazard(age)

        def when_worn() -> Number:
            return past * expm1(self.shape * log1p(span / self._beyond_location(age)))

        return unless(self._is_worn(past), super().hazard_over(age, span), when_worn)

    def span_until(self, age: Number, hazard: Number) -> Number:
        past = self.hazard(age)

        def when_worn() -> Number:
            return self._beyond_location(age) * expm1(log1p(hazard / past) / self.shape)

        return unless(self._is_worn(past), super().span_until(age, hazard), when_worn)

    def _beyond_location(self, age: Number) -> Number:
        return age if is_always(self.location, 0) else most(age - self.location, 0.0)

    def _is_worn(self, past: Number) -> Number:
        at_sale = self.hazard(self.first_age)
        return past > _WORN if isinstance(at_sale, Value) or at_sale > _WORN / 10 else 0.0


@dataclass
class Exponential(Life):
    mean: Number

    def hazard_over(self, age: Number, span: Number) -> Number:
        return span / self.mean

    def span_until(self, age: Number, hazard: Number) -> Number:
        return hazard * self.mean


@dataclass
class Linear(Life):
    """The hazard is `start` + `slope` × age."""

    start: Number
    slope: Number

    def hazard_over(self, age: Number, span: Number) -> Number:
        return (self.start + self.slope * (age + span * 0.5)) * span

    def span_until(self, age: Number, hazard: Number) -> Number:
        now, twice = self.start + self.slope * age, 2 * hazard
        return ratio(twice, now + sqrt(now * now + self.slope * twice))


@dataclass
class Lognormal(Life):
    mu: Number
    sigma: Number

    def hazard(self, age: Number) -> Number:
        return 0.0 if is_always(age, 0) else special.normal_hazard((log(age) - self.mu) / self.sigma)

    def age_at(self, hazard: Number) -> Number:
        return self.at_score(special.normal_score_at(hazard))

    def quantile(self, level: Number) -> Number:
        return self.at_score(special.normal_quantile(level))

    def at_score(self, score: Number) -> Number:
        return exp(self.mu + self.sigma * score)


@dataclass
class Normal(Life):
    """Given that it is positive."""

    mean: Number
    sd: Number

    def hazard(self, age: Number) -> Number:
        return most(self._untruncated(age) - self._untruncated(0.0), 0.0)

    def age_at(self, hazard: Number) -> Number:
        return most(self.mean + self.sd * special.normal_score_at(hazard + self._untruncated(0.0)), 0.0)

    def _untruncated(self, age: Number) -> Number:
        return special.normal_hazard((age - self.mean) / self.sd)


@dataclass
class Gamma(Life):
    shape: Number
    scale: Number

    def hazard(self, age: Number) -> Number:
        return 0.0 if is_always(age, 0) else special.gamma_hazard(self.shape, age / self.scale)

    def age_at(self, hazard: Number) -> Number:
        return self.scale * special.gamma_age_at(self.shape, hazard)

    def quantile(self, level: Number) -> Number:
        return self.scale * special.gamma_quantile(self.shape, level)


@dataclass
class Gompertz(Life):
    scale: Number
    shape: Number

    def hazard_over(self, age: Number, span: Number) -> Number:
        return self.shape * exp(age / self.scale) * expm1(span / self.scale)

    def span_until(self, age: Number, hazard: Number) -> Number:
        return self.scale * log1p(hazard / (self.shape * exp(age / self.scale)))


@dataclass
class Loglogistic(Life):
    """Beyond 40, the cumulative hazard and the log odds of failure are the same float."""

    scale: Number
    shape: Number

    def hazard(self, age: Number) -> Number:
        log_odds = self.shape * log(age / self.scale) if not is_always(age, 0) else -math.inf
        return where(log_odds > 40, log_odds, log1p(exp(log_odds)))

    def age_at(self, hazard: Number) -> Number:
        return self.scale * exp(where(hazard > 40, hazard, log(expm1(hazard))) / self.shape)


@dataclass
class PiecewiseWeibull(Life):
    """The cumulative hazard is `factor` times the table's."""

    ages: Sequence[Number]
    hazards: Sequence[Number]
    factor: Number

    def hazard(self, age: Number) -> Number:
        if is_always(age, 0):
            return 0.0
        return where(self.factor > 0, self.factor * _by_power_laws(self.ages, self.hazards, age), 0.0)

    def age_at(self, hazard: Number) -> Number:
        return _by_power_laws(self.hazards, self.ages, ratio(hazard, self.factor))


def _by_power_laws(xs: Sequence[Number], ys: Sequence[Number], x: Number) -> Number:
    """Each piece adds its rise, on log scales. Nothing is looked up, so the points may be uncertain."""
    at, height = log(x), log(ys[0])
    for left in range(len(xs) - 1):
        width, run = log(xs[left + 1] / xs[left]), at - log(xs[left])
        run = most(run, 0.0) if left else run
        run = least(run, width) if left < len(xs) - 2 else run
        height = height + run * (log(ys[left + 1] / ys[left]) / width)
    return exp(height)


class Bounded(Life):
    """A life that no part outlasts."""

    def hazard_over(self, age: Number, span: Number) -> Number:
        return where(self.hazard(age) < math.inf, super().hazard_over(age, span), math.inf)


@dataclass
class Uniform(Bounded):
    low: Number
    high: Number

    def hazard(self, age: Number) -> Number:
        return -log1p(-least(most(age - self.low, 0.0) / (self.high - self.low), 1.0))

    def age_at(self, hazard: Number) -> Number:
        # Strictly before `high`, so that a cover that ends there too sees the failure.
        last = most(self.high * (1 - 1e-12), self.low)
        return least(self.low - (self.high - self.low) * expm1(-hazard), last)

    def quantile(self, level: Number) -> Number:
        return self.low + (self.high - self.low) * level


class Tabulated(Bounded):
    """A life from `scipy.stats`; see `HazardTable`."""

    def __init__(self, distribution: object) -> None:
        self.low, self.high, knots, log_hazards = tabulate(distribution)
        self.knots, self.log_hazards = np.array(knots), np.array(log_hazards)

    def hazard(self, age: Number) -> Number:
        beyond = most(age - self.low, 0.0)
        stretched = log(beyond if self.high == math.inf else ratio(beyond, most(self.high - age, 0.0)))
        hazard = exp(least(call(partial(_along, self.knots, self.log_hazards), stretched), 700.0))
        return where(age > self.low, where(age < self.high, hazard, math.inf), 0.0)

    def age_at(self, hazard: Number) -> Number:
        stretched = call(partial(_along, self.log_hazards, self.knots), log(hazard))
        if self.high == math.inf:
            return self.low + exp(stretched)
        return least(self.low + (self.high - self.low) / (1 + exp(-stretched)), self.high * (1 - 1e-15))


def _along(xs: Array, ys: Array, x: Array) -> Array:
    """Straight between the points, and straight on beyond them."""
    high = np.clip(np.searchsorted(xs, x, side="right"), 1, len(xs) - 1)
    slope = (ys[high] - ys[high - 1]) / (xs[high] - xs[high - 1])
    return np.asarray(ys[high - 1] + slope * (x - xs[high - 1]))


def simple_life(given: lives.SimpleLife, usage_rate: Number = 0.0, first_age: Number = 0.0) -> Life:
    match given:
        case distributions.Weibull():
            return Weibull(given.scale, given.shape, given.location, first_age)
        case lives.WeibullUsage():
            scale = given.scale * power(ratio(given.nominal_rate, usage_rate), given.exponent)
            return Weibull(scale, given.shape, first_age=first_age)
        case lives.PiecewiseWeibull():
            factor = power(usage_rate / given.nominal_rate, given.usage_power)
            return PiecewiseWeibull(given.ages, given.cumulative_hazards, factor)
        case lives.LinearUsage():
            return Linear(
                given.base + given.per_rate * usage_rate, given.per_age + given.per_usage * usage_rate
            )
        case distributions.Exponential():
            return Exponential(given.mean)
        case distributions.Lognormal():
            return Lognormal(given.mu, given.sigma)
        case distributions.Normal():
            return Normal(given.mean, given.sd)
        case distributions.Gamma():
            return Gamma(given.shape, given.scale)
        case distributions.Gompertz():
            return Gompertz(given.scale, given.shape)
        case distributions.Loglogistic():
            return Loglogistic(given.scale, given.shape)
        case distributions.Uniform():
            return Uniform(given.low, given.high)
        case lives.ScipyLife():
            return Tabulated(given.distribution)
