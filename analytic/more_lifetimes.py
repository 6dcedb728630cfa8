"""Lifetimes beyond those of the five papers: normal, Gompertz, log-logistic, piecewise and delayed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytic.lifetimes import Life
from analytic.quadrature import Array, as_array


@dataclass(frozen=True)
class Normal(Life):
    """A normal distribution of this `mean` and standard deviation `sd`, given that it is positive."""

    mean: float
    sd: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        age, start = as_array(age), self.mean / self.sd
        difference = special.log_ndtr(start) - special.log_ndtr(start - age / self.sd)
        early = np.minimum(age, 1e-5 * self.sd)  # where that subtraction loses the digits
        return np.where(age == early, self.hazard(early / 2) * early, difference)

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            score = (as_array(age) - self.mean) / self.sd
            return as_array(np.sqrt(2 / np.pi) / special.erfcx(score / np.sqrt(2)) / self.sd)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        target, first = as_array(cumulative_hazard), self.hazard(0.0)
        age = self.mean - self.sd * special.ndtri_exp(special.log_ndtr(self.mean / self.sd) - target)
        return np.where(target <= 1e-8 * self.sd * first, target / (first or 1.0), np.maximum(age, 0.0))


@dataclass(frozen=True)
class Gompertz(Life):
    """Survival exp(−shape × (exp(age / scale) − 1))."""

    scale: float
    shape: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self.shape * np.expm1(as_array(age) / self.scale)

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self.shape / self.scale * np.exp(as_array(age) / self.scale)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        return self.scale * np.log1p(as_array(cumulative_hazard) / self.shape)


@dataclass(frozen=True)
class Loglogistic(Life):
    """Survival 1 / (1 + (age / scale) ** shape)."""

    scale: float
    shape: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return as_array(np.logaddexp(0.0, special.xlogy(self.shape, as_array(age) / self.scale)))

    def hazard(self, age: ArrayLike) -> Array:
        x = as_array(age) / self.scale
        with np.errstate(divide="ignore", over="ignore"):
            return as_array(self.shape / self.scale / (x ** (1 - self.shape) + x))

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        target = as_array(cumulative_hazard)
        with np.errstate(over="ignore"):
            return self.scale * np.exp(target / self.shape) * (-np.expm1(-target)) ** (1 / self.shape)


@dataclass(frozen=True)
class PiecewiseWeibull(Life):
    """A cumulative hazard of `factor` × `hazards` at the `ages`, and a power law between and beyond them.

    An array of factors broadcasts against the ages.
    """

    ages: tuple[float, ...]
    hazards: tuple[float, ...]
    factor: float | Array = 1.0

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        start, height, shape = _piece(self.ages, self.hazards, age)
        with np.errstate(over="ignore"):
            return as_array(self.factor * height * (as_array(age) / start) ** shape)

    def hazard(self, age: ArrayLike) -> Array:
        start, height, shape = _piece(self.ages, self.hazards, age)
        with np.errstate(divide="ignore", over="ignore"):
            return as_array(self.factor * height * shape / start * (as_array(age) / start) ** (shape - 1))

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            target = as_array(cumulative_hazard) / self.factor
            start, age, power = _piece(self.hazards, self.ages, target)
            return as_array(age * (target / start) ** power)

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.ages[1:-1]


def _piece(xs: tuple[float, ...], ys: tuple[float, ...], x: ArrayLike) -> tuple[Array, Array, Array]:
    """The first point and the power of the piece that holds each x."""
    left = np.searchsorted(xs[1:-1], as_array(x), side="right")
    return as_array(xs)[left], as_array(ys)[left], (np.diff(np.log(ys)) / np.diff(np.log(xs)))[left]


@dataclass(frozen=True)
class Shifted(Life):
    """No failure until `location`, and `life` from there."""

    life: Life
    location: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return self.life.cumulative_hazard(np.maximum(as_array(age) - self.location, 0.0))

    def hazard(self, age: ArrayLike) -> Array:
        since = as_array(age) - self.location
        return np.where(since > 0, self.life.hazard(np.maximum(since, 0.0)), 0.0)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        return self.location + self.life.inverse(cumulative_hazard)

    def landmarks(self) -> Array:
        return as_array(self.location + np.append(0.0, self.life.landmarks()))

    @property
    def kinks(self) -> tuple[float, ...]:
        """Also some ages just past `location`, where the hazard or its slope may be infinite."""
        steps = self.life.inverse(1.0) * 4.0 ** -np.arange(12.0, 0.0, -1.0)
        return tuple((self.location + np.append(0.0, steps)).tolist())
