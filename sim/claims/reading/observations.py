"""What a likelihood sees: ages at failure and at the end of observation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

ALL_HAVE_CLAIMED = (
    "Every unit has a claim. If other units were sold, the fit is far too pessimistic, and a forecast is "
    "wrong: give their numbers by period with --sales, or add rows for them with a blank claim date."
)


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """`count` units, watched from age `entry`, that failed in (`low`, `high`].

    `high` equals `low` for an exact failure and is infinite for units that were still working at `low`.
    """

    low: Array
    high: Array
    count: Array
    entry: Array

    @classmethod
    def complete(cls, values: Array) -> Self:
        """Values that were all seen exactly."""
        return cls(values, values, np.ones_like(values), np.zeros_like(values))

    @property
    def failed(self) -> Mask:
        return np.isfinite(self.high)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def oldest(self) -> float:
        """The highest age in the data."""
        return float(np.where(self.failed, self.high, self.low).max(initial=0.0))

    def resolved(self, resolution: float | None) -> Self:
        """Failures at the very start of observation, read as failures within `resolution` of it."""
        if resolution is None:
            return self
        return replace(self, high=np.where(self.high == self.entry, self.entry + resolution, self.high))


@dataclass(frozen=True, eq=False)
class Windows:
    """Unit `unit[w]` was watched from the age `start[w]` to `end[w]`."""

    unit: Indices
    start: Array
    end: Array


@dataclass(frozen=True, eq=False)
class Histories:
    """Repairable units. Failure i befell unit `unit[i]` at `age[i]`.

    Failures are sorted by unit, then age. Unit u stands for `count[u]` like units, watched until `end[u]`:
    from new or, if there are `windows`, only in those. Failure i then lies in the window `window[i]`.
    """

    unit: Indices
    age: Array
    end: Array
    count: Array
    windows: Windows | None = None
    window: Indices | None = None

    def within(self, windows: Windows, window: Indices) -> Self:
        return replace(self, windows=windows, window=window)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.unit].sum())

    @property
    def oldest(self) -> float:
        """The highest age in the data."""
        return float(self.end.max(initial=0.0))

    @cached_property
    def earlier(self) -> Indices:
        """How many failures of the same unit came before each failure."""
        return np.arange(self.unit.size) - np.searchsorted(self.unit, self.unit)

    @cached_property
    def gap(self) -> Array:
        """The time to each failure from the one before, or from new."""
        return np.where(self.earlier > 0, self.age - np.roll(self.age, 1), self.age)

    def first_failures(self) -> Lifetimes:
        """Each unit's life up to its first failure."""
        first = self.earlier == 0
        low, high = self.end.copy(), np.full_like(self.end, np.inf)
        low[self.unit[first]] = high[self.unit[first]] = self.age[first]
        return Lifetimes(low, high, self.count, np.zeros_like(low))

    def spells(self, kind: Literal["kijima1", "kijima2"], q: float) -> Lifetimes:
        """The spells between repairs, in virtual age. q = 0 is replacement and q = 1 minimal repair.

        With `windows` the ages are those of minimal repair, as no other virtual age is known after a gap.
        """
        if self.windows is not None and self.window is not None:
            start, count = self.windows.start, self.count[self.windows.unit]
            lives = Histories(self.window, self.age, self.windows.end, count).spells(kind, 1.0)
            return replace(lives, entry=np.maximum(lives.entry, np.append(start[self.window], start)))
        repaired = q * (self.age if kind == "kijima1" else self._fading_sum(q))
        before = np.where(self.earlier > 0, np.roll(repaired, 1), 0.0)
        last = np.roll(self.earlier, -1) == 0
        final, last_age = np.zeros_like(self.end), np.zeros_like(self.end)
        final[self.unit[last]], last_age[self.unit[last]] = repaired[last], self.age[last]
        return Lifetimes(
            low=np.concatenate([before + self.gap, final + (self.end - last_age)]),
            high=np.concatenate([before + self.gap, np.full_like(final, np.inf)]),
            count=np.concatenate([self.count[self.unit], self.count]),
            entry=np.concatenate([before, final]),
        )

    def _fading_sum(self, q: float) -> Array:
        """gap[i] + q·gap[i−1] + q²·gap[i−2] + … within each unit, doubling the terms at each pass."""
        total, shift = self.gap, 1
        while shift <= self.earlier.max(initial=0):
            total = total + np.where(self.earlier >= shift, q**shift * np.roll(total, shift), 0.0)
            shift *= 2
        return total
