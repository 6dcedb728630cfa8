"""All simulated costs in bounded memory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sim.results.risk import Array, Masses, just_above


@dataclass(frozen=True, eq=False)
class Histogram:
    """Narrow buckets in ascending order, each with the `count`, lowest and highest of its costs.

    A bucket that holds one value keeps it exactly. Merging is exact in any order.
    """

    key: NDArray[np.int64]
    count: NDArray[np.int64]
    low: Array
    high: Array

    @classmethod
    def empty(cls) -> "Histogram":
        return cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))

    def merged(self, other: "Histogram") -> "Histogram":
        """The buckets of both; `other` may be in any order."""
        keys = np.concatenate([self.key, other.key])
        order = np.argsort(keys, kind="stable")
        key, starts = np.unique(keys[order], return_index=True)
        return Histogram(
            key,
            np.add.reduceat(np.concatenate([self.count, other.count])[order], starts),
            np.minimum.reduceat(np.concatenate([self.low, other.low])[order], starts),
            np.maximum.reduceat(np.concatenate([self.high, other.high])[order], starts),
        )

    def subtracted_from(self, amount: float) -> "Histogram":
        """The histogram of `amount` − cost."""
        return Histogram(-self.key[::-1], self.count[::-1], amount - self.high[::-1], amount - self.low[::-1])

    @cached_property
    def masses(self) -> Masses:
        """Each bucket as one value, at its middle."""
        return Masses(self.low + (self.high - self.low) / 2, self.count / self.count.sum())

    def bucket_of_rank(self, rank: int) -> int:
        """Where the `rank`-th lowest cost lies, counting from 1."""
        return min(int(np.searchsorted(np.cumsum(self.count), rank)), len(self.count) - 1)

    def count_above(self, budget: float) -> float:
        """How many costs exceed `budget`; those in a bucket that straddles it count as evenly spread."""
        budget = just_above(budget)
        above = float(self.count[self.low > budget].sum())
        for at in np.flatnonzero((self.low <= budget) & (budget < self.high)):
            share = (self.high[at] - budget) / (self.high[at] - self.low[at])
            above += float(1 + (self.count[at] - 2) * share)
        return above
