"""Lives made of other lives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic.lifetimes import Life
from analytic.quadrature import Array, as_array


def _kinks_of(lives: tuple[Life, ...]) -> tuple[float, ...]:
    return tuple(sorted({kink for life in lives for kink in life.kinks}))


@dataclass(frozen=True)
class Proportional(Life):
    """`life` with its hazard multiplied by `factor`."""

    life: Life
    factor: float

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return self.factor * self.life.cumulative_hazard(age)

    def hazard(self, age: ArrayLike) -> Array:
        return self.factor * self.life.hazard(age)

    def inverse(self, cumulative_hazard: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self.life.inverse(as_array(cumulative_hazard) / self.factor)

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.life.kinks


@dataclass(frozen=True)
class CompetingRisks(Life):
    """The shortest of independent `lives`: their hazards add up."""

    lives: tuple[Life, ...]

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return as_array(sum(life.cumulative_hazard(age) for life in self.lives))

    def hazard(self, age: ArrayLike) -> Array:
        return as_array(sum(life.hazard(age) for life in self.lives))

    @property
    def kinks(self) -> tuple[float, ...]:
        return _kinks_of(self.lives)


@dataclass(frozen=True)
class Mixture(Life):
    """One of `lives`, picked with the chances `shares`."""

    shares: tuple[float, ...]
    lives: tuple[Life, ...]

    def _log_surviving(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            pairs = zip(np.log(self.shares), self.lives, strict=True)
        return np.array([share - life.cumulative_hazard(age) for share, life in pairs])

    def shares_at(self, age: ArrayLike) -> Array:
        """Each life's share, along the first axis, of the parts that survive to `age`."""
        surviving = self._log_surviving(age)
        return as_array(np.exp(surviving - np.logaddexp.reduce(surviving)))

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        return as_array(np.maximum(-np.logaddexp.reduce(self._log_surviving(age)), 0.0))

    def hazard(self, age: ArrayLike) -> Array:
        shares = self.shares_at(age)
        hazards = np.array([life.hazard(age) for life in self.lives])
        return as_array((shares * np.where(shares > 0, hazards, 0.0)).sum(axis=0))

    def landmarks(self) -> Array:
        return np.sort(np.concatenate([life.landmarks() for life in self.lives]))

    @property
    def kinks(self) -> tuple[float, ...]:
        return _kinks_of(self.lives)


def _log_working(cumulative_hazards: list[Array], shape: tuple[int, ...]) -> Array:
    """The logarithms of the chances that exactly 0, 1, … of independent members work."""
    chances = np.full((len(cumulative_hazards) + 1, *shape), -np.inf)
    chances[0] = 0.0
    for hazard in cumulative_hazards:
        with np.errstate(divide="ignore"):
            failed = chances + np.log(-np.expm1(-np.maximum(hazard, 0.0)))
        failed[1:] = np.logaddexp(failed[1:], chances[:-1] - hazard)
        chances = failed
    return chances


@dataclass(frozen=True)
class KOutOfN(Life):
    """A subsystem that works while `k` of its independent `members` do."""

    k: int
    members: tuple[Life, ...]

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        hazards = [member.cumulative_hazard(age) for member in self.members]
        working = _log_working(hazards, np.broadcast_shapes(*map(np.shape, hazards)))
        return as_array(np.maximum(-np.logaddexp.reduce(working[self.k :]), 0.0))

    def hazard(self, age: ArrayLike) -> Array:
        hazards = [member.cumulative_hazard(age) for member in self.members]
        own = self.cumulative_hazard(age)
        total = np.zeros_like(own)
        for i, member in enumerate(self.members):
            # A member's failure stops the subsystem when exactly k − 1 others work.
            others = _log_working(hazards[:i] + hazards[i + 1 :], own.shape)[self.k - 1]
            critical = np.exp(others - hazards[i] + own)
            total += critical * np.where(critical > 0, member.hazard(age), 0.0)
        return total

    @property
    def kinks(self) -> tuple[float, ...]:
        return _kinks_of(self.members)
