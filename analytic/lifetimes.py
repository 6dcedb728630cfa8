"""Lifetimes, described by their cumulative hazard so that very old parts do not underflow.

The same classes describe any positive quantity, such as a usage rate or the cost of a claim.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytic.quadrature import Array, as_array, gauss_panels

# Cumulative hazards that cut a life into pieces on which its survival is smooth.
_LANDMARKS: Array = np.concatenate([4.0 ** np.arange(-20, -5), 2.0 ** np.arange(-10, 0), np.arange(1, 41.0)])
_LOG_SMALLEST, _LOG_LARGEST = -700.0, 700.0
_UNDERFLOW = 1e-250
_TABLE = np.linspace(0, 1, 192)


class Life(ABC):
    """A positive random life. Methods take numbers or arrays of ages from 0 up."""

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> Array:
        """Minus the logarithm of the survival probability."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Array:
        """The failure intensity of a part that has reached `age`."""

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        """The age at which the cumulative hazard is reached. Bisection, for lives with no closed form."""
        target = as_array(cumulative_hazard)
        low, high = np.full(target.shape, _LOG_SMALLEST), np.full(target.shape, _LOG_LARGEST)
        with np.errstate(all="ignore"):
            for _ in range(64):
                middle = (low + high) / 2
                early = self.cumulative_hazard(np.exp(middle)) < target
                low, high = np.where(early, middle, low), np.where(early, high, middle)
        return np.where(target > 0, np.exp(high), 0.0)

    def rough_inverse(self, cumulative_hazards: Array) -> Array:
        """`inverse` of rising positive values to two or three digits, from a table: quick for any life."""
        low, high, targets = _LOG_SMALLEST, _LOG_LARGEST, np.log(cumulative_hazards)
        with np.errstate(all="ignore"):
            for _ in range(8):
                ages = low + (high - low) * _TABLE
                hazards = np.log(np.maximum(self.cumulative_hazard(np.exp(ages)), 1e-300))
                table = np.maximum.accumulate(np.fmin(hazards, _LOG_LARGEST))
                first, last = table.searchsorted(targets[[0, -1]])
                if last - first > _TABLE.size // 2:
                    break
                low, high = ages[max(first - 1, 0)], ages[min(last, _TABLE.size - 1)]
        return as_array(np.exp(np.interp(targets, table, ages)))

    @property
    def kinks(self) -> tuple[float, ...]:
        """The positive ages at which the hazard jumps."""
        return ()

    def survival(self, age: ArrayLike) -> Array:
        return np.exp(-self.cumulative_hazard(age))

    def cdf(self, age: ArrayLike) -> Array:
        return -np.expm1(-self.cumulative_hazard(age))

    def density(self, age: ArrayLike) -> Array:
        survival = self.survival(age)
        return np.where(survival > 0, self.hazard(age), 0.0) * survival

    def quantile(self, level: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self.inverse(-np.log1p(-as_array(level)))

    def expected_failures(self, age: ArrayLike, duration: ArrayLike) -> Array:
        """The mean number of minimal repairs over `duration`, starting at `age`."""
        before = self.cumulative_hazard(age)
        difference = self.cumulative_hazard(np.add(age, duration)) - before
        if not (before > 1e5).any():
            return difference
        # A short time in the life of a very old part is lost in that subtraction.
        at_midpoint = self.hazard(np.add(age, as_array(duration) / 2)) * as_array(duration)
        return np.where(as_array(duration) < 1e-5 * as_array(age), at_midpoint, difference)

    def aged(self, age: float) -> "Life":
        """The life that is left to a part that has survived to `age`."""
        return Residual(self, age) if age > 0 else self

    def landmarks(self) -> Array:
        """Rising ages, out to a survival of exp(−40), between which quadrature converges quickly."""
        return np.sort(np.concatenate([self.rough_inverse(_LANDMARKS), self.kinks]))

    def mean_life(self) -> float:
        ages, weights = gauss_panels(np.concatenate([[0.0], self.landmarks()]), 12)
        return float(np.sum(weights * self.survival(ages)))

    def mean_residual_life(self, age: float) -> float:
        return self.aged(age).mean_life()


@dataclass(frozen=True)
class Residual(Life):
    """What is left of `life`, given survival to `age`."""

    life: Life
    age: float | Array

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return self.life.expected_failures(self.age, age)

    def hazard(self, age: ArrayLike) -> Array:
        return self.life.hazard(self.age + as_array(age))

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        reached = self.life.inverse(self.life.cumulative_hazard(self.age) + as_array(cumulative_hazard))
        return np.maximum(reached - self.age, 0.0)

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(float(kink - self.age) for kink in self.life.kinks if kink > self.age)


@dataclass(frozen=True)
class Weibull(Life):
    """Survival exp(−(age / scale) ** shape). An array of scales broadcasts against the ages."""

    scale: float | Array
    shape: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return (as_array(age) / self.scale) ** self.shape

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.shape / self.scale * (as_array(age) / self.scale) ** (self.shape - 1)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        return self.scale * as_array(cumulative_hazard) ** (1 / self.shape)


@dataclass(frozen=True)
class Exponential(Life):
    """A constant hazard of 1 / mean."""

    mean: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return as_array(age) / self.mean

    def hazard(self, age: ArrayLike) -> Array:
        return np.full(np.shape(age), 1 / self.mean)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        return as_array(cumulative_hazard) * self.mean


@dataclass(frozen=True)
class Lognormal(Life):
    """`mu` and `sigma` are the mean and standard deviation of the logarithm."""

    mu: float
    sigma: float

    def _score(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return as_array((np.log(as_array(age)) - self.mu) / self.sigma)

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return -special.log_ndtr(-self._score(age))

    def hazard(self, age: ArrayLike) -> Array:
        age = as_array(age)
        mills_ratio = np.sqrt(np.pi / 2) * special.erfcx(self._score(age) / np.sqrt(2))
        with np.errstate(over="ignore"):
            return as_array(1 / (mills_ratio * self.sigma * np.where(age > 0, age, 1.0)))

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(-as_array(cumulative_hazard)))


@dataclass(frozen=True)
class Gamma(Life):
    """Mean shape × scale."""

    shape: float
    scale: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        x = np.atleast_1d(as_array(age) / self.scale)
        below, above = special.gammainc(self.shape, x), special.gammaincc(self.shape, x)
        with np.errstate(divide="ignore"):
            result = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
        if (far := (above < _UNDERFLOW) & np.isfinite(x)).any():
            result[far] = np.log(self._far_hazard(x[far])) - self._log_density(x[far])
        return result.reshape(np.shape(age))

    def _log_density(self, x: Array) -> Array:
        return as_array(special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape))

    def _far_hazard(self, x: Array) -> Array:
        """Legendre's continued fraction, for where the survival probability underflows."""
        fraction = np.zeros_like(x)
        for k in range(40, 0, -1):
            fraction = k * (k - self.shape) / (x + 2 * k + 1 - self.shape - fraction)
        return (x + 1 - self.shape - fraction) / x

    def hazard(self, age: ArrayLike) -> Array:
        x = np.atleast_1d(as_array(age) / self.scale)
        above = special.gammaincc(self.shape, x)
        result = np.exp(self._log_density(x)) / np.maximum(above, _UNDERFLOW)
        if (far := above < _UNDERFLOW).any():
            result[far] = self._far_hazard(x[far])
        return as_array(result.reshape(np.shape(age)) / self.scale)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        target = as_array(cumulative_hazard)
        if np.any((target > 500) & np.isfinite(target)):
            return super().inverse(target)
        early = special.gammaincinv(self.shape, -np.expm1(-target))
        return self.scale * np.where(target < 1, early, special.gammainccinv(self.shape, np.exp(-target)))


@dataclass(frozen=True)
class Uniform(Life):
    """Equally likely between `low` and `high`."""

    low: float
    high: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.clip((as_array(age) - self.low) / (self.high - self.low), 0.0, 1.0))

    def hazard(self, age: ArrayLike) -> Array:
        age = as_array(age)
        with np.errstate(divide="ignore"):
            return np.where(age < self.low, 0.0, 1 / np.maximum(self.high - age, 0.0))

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        return self.low - (self.high - self.low) * np.expm1(-as_array(cumulative_hazard))

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.low, self.high) if self.low > 0 else (self.high,)


@dataclass(frozen=True)
class LinearHazard(Life):
    """Hazard intercept + slope × age. Arrays of either broadcast against the ages."""

    intercept: float | Array
    slope: float | Array

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        age = as_array(age)
        return (self.intercept + self.slope * age / 2) * age

    def hazard(self, age: ArrayLike) -> Array:
        return self.intercept + self.slope * as_array(age)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        target = as_array(cumulative_hazard)
        with np.errstate(divide="ignore", invalid="ignore"):
            age = 2 * target / (self.intercept + np.sqrt(self.intercept**2 + 2 * self.slope * target))
        return np.where(target > 0, age, 0.0)


@dataclass(frozen=True)
class ScipyLife(Life):
    """A frozen continuous `scipy.stats` distribution, given that it exceeds 0."""

    distribution: Any

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return as_array(self.distribution.logsf(0.0) - self.distribution.logsf(age))

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            log_survival = self.distribution.logsf(age)
            hazard = np.exp(self.distribution.logpdf(age) - log_survival)
        return np.where(np.isfinite(log_survival), hazard, np.inf)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        target = as_array(cumulative_hazard)
        if np.any((target > 500) & np.isfinite(target)):
            return super().inverse(target)
        positive = self.distribution.sf(0.0)
        early = self.distribution.ppf(self.distribution.cdf(0.0) - positive * np.expm1(-target))
        late = self.distribution.isf(positive * np.exp(-target))
        return as_array(np.maximum(np.where(target < 1, early, late), 0.0))

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(float(end) for end in self.distribution.support() if 0 < end < np.inf)
