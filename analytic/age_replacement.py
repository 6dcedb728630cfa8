"""Age replacement over a finite time: a new part at each failure, and whenever the age reaches a limit.

From one failure to the next the hazard repeats with the planned replacements, so failures alone are a renewal
process. Planned replacements follow each failure at whole multiples of the limit.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic import renewal
from analytic.lifetimes import Life
from analytic.quadrature import Array, as_array

_SAME_TIME = 1e-9
_MOST_KINKS = 200


@dataclass(frozen=True)
class ReplacedAtAge(Life):
    """The time to the first failure of a part of `age` that is replaced whenever its age reaches `limit`."""

    life: Life
    limit: float
    age: float = 0.0

    def cumulative_hazard(self, age: ArrayLike) -> Array:
        start = min(self.age, self.limit)
        cycles, rest = np.divmod(start + as_array(age), self.limit)
        whole_cycles = np.where(cycles > 0, self.life.cumulative_hazard(self.limit), 0.0) * cycles
        return as_array(whole_cycles + self.life.cumulative_hazard(rest) - self.life.cumulative_hazard(start))

    def hazard(self, age: ArrayLike) -> Array:
        return self.life.hazard((min(self.age, self.limit) + as_array(age)) % self.limit)

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(time for time in self.planned(_MOST_KINKS * self.limit) if time > 0)

    def planned(self, time: float) -> Array:
        """When it is replaced before `time`, if it does not fail."""
        first = max(self.limit - self.age, 0.0)
        return first + self.limit * np.arange(
            max(math.ceil((time * (1 - _SAME_TIME) - first) / self.limit), 0)
        )


class Counts(NamedTuple):
    """The `means` of the numbers of failures and of planned replacements, and their `covariance` matrix."""

    means: Array
    covariance: Array


def with_minimal_repair(part: ReplacedAtAge, time: float) -> Counts:
    """Failures leave the age alone, so they are Poisson and the planned replacements are certain."""
    failures = float(part.cumulative_hazard(time))
    return Counts(as_array([failures, part.planned(time).size]), np.diag([failures, 0.0]))


def with_replacement(part: ReplacedAtAge, time: float) -> Counts:
    """Second moments count the ordered pairs of events, each event being the start of a new process."""
    new = ReplacedAtAge(part.life, part.limit)
    # Lags from a failure, and times from the start, with the chances of a planned replacement at each.
    lags = np.append(0.0, new.planned(time))
    again = np.append(0.0, new.survival(lags[1:]))
    times = part.planned(time)
    unfailed = part.survival(times)

    def then(chances: Array) -> Array:
        """The expected pairs of planned replacements, by the place of the second."""
        return np.convolve(np.append(chances, 0.0), again)[: chances.size]

    def measure(lattice: renewal.Lattice) -> Array:
        failures, pairs = lattice.totals(time - lags)
        after_planned = lattice.totals_from_new(new, time - times)
        means = as_array([failures[0], unfailed.sum() + again @ failures])
        failure_pairs = pairs[0]
        failure_then_planned = again @ (failures + pairs)
        planned_then_failure = unfailed @ after_planned + again @ pairs
        planned_pairs = (
            then(unfailed).sum() + then(unfailed) @ after_planned + then(again) @ (failures + pairs)
        )
        mixed = failure_then_planned + planned_then_failure
        squares = np.diag(means) + np.array([[2 * failure_pairs, mixed], [mixed, 2 * planned_pairs]])
        return np.append(means, squares - np.outer(means, means))

    result = renewal.solve(new, part, time, measure, tolerance=1e-6)
    return Counts(np.maximum(result[:2], 0.0), result[2:].reshape(2, 2))
