"""Ordinary and delayed renewal processes: a part that is replaced by a new one at each failure.

Each life is moved onto a lattice in a way that keeps its mean, the renewal equation is solved there by FFT,
and the step is extrapolated to 0. No density is evaluated, so an infinite hazard at age 0 does no harm.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analytic.lifetimes import Life
from analytic.quadrature import Array, NotConvergedError, gauss_panels

_FEWEST_CELLS, _MOST_CELLS = 64, 2**17
_LOOSEST_TOLERANCE = 1e-5
_MOST_FAILURES = 3000
# A life is over at this cumulative hazard, and a time is long if it holds this many such spans.
_OVER, _LONG = 30.0, 16
# Damping by exp(−7.5) over the horizon, on a circle four times as long, leaves 1e-13 of wrap-around.
_DAMPING, _PADDING = 7.5, 4


class Lattice:
    """The failures up to `horizon`, as expected numbers at equally spaced `times`.

    `first_survival` and `survival` hold the mean survival, in each cell, of the first and the later lives.
    """

    def __init__(self, first: Life, first_survival: Array, survival: Array, horizon: float) -> None:
        cells = survival.size - 1
        self._first = first
        self._step = horizon / cells
        self._size = _PADDING * cells
        self._index = np.arange(cells + 1.0)
        self._damping = np.exp(-_DAMPING / cells * self._index)
        self.times = self._index * self._step
        survivals = np.array([first_survival, survival])
        masses = -survivals
        masses[:, 0] += 1
        masses[:, 1:] += survivals[:, :-1]
        self._first_masses = masses[0]
        self._first_transform, self._transform = np.fft.rfft(masses * self._damping, self._size)

    def _invert(self, transform: NDArray[np.complex128]) -> Array:
        return np.fft.irfft(transform, self._size)[: self.times.size] / self._damping

    @cached_property
    def _failures(self) -> Array:
        return self._invert(self._first_transform / (1 - self._transform))

    @cached_property
    def following(self) -> Array:
        """The expected failures at each lag after a failure."""
        return self._invert(self._transform / (1 - self._transform))

    def share_until(self, time: float) -> Array:
        """The share of each node's cell that lies before `time`."""
        if time <= 0:
            return np.zeros_like(self.times)
        return np.minimum(np.maximum(time / self._step + 0.5 - self._index, 0.0), 1.0)

    def failures_until(self, time: float) -> Array:
        """The expected failures at each node, up to `time`. The first failure's total is exact."""
        share = self.share_until(time)
        if time <= 0:
            return share
        failures = self._failures * share
        failures[round(time / self._step)] += self._first.cdf(time) - self._first_masses @ share
        return failures

    def after(self, weights: Array) -> Array:
        """For a failure at each node, the expected sum of `weights` over the failures at later nodes."""
        size = 2 * self.times.size - 2
        lagged = np.fft.rfft(self.following[1:], size) * np.fft.rfft(weights[:0:-1], size)
        return np.append(np.fft.irfft(lagged, size)[self.times.size - 2 :: -1], 0.0)

    def _cumulative(self, transform: NDArray[np.complex128], times: Array) -> Array:
        masses = self._invert(transform)
        cell_ends = np.append(0.0, self.times + self._step / 2)
        return np.asarray(np.interp(times, cell_ends, np.append(0.0, masses.cumsum())))

    def totals(self, times: Array) -> tuple[Array, Array]:
        """The expected failures, and pairs of failures, by each of `times`."""
        later = self._first_transform * self._transform / (1 - self._transform)
        pairs = self._cumulative(later / (1 - self._transform), times)
        return self._first.cdf(times) + self._cumulative(later, times), pairs

    def totals_from_new(self, life: Life, times: Array) -> Array:
        """The expected failures by each of `times`, had the first life been `life` like the later ones."""
        return life.cdf(times) + self._cumulative(self._transform**2 / (1 - self._transform), times)

    def at_least(self, most: int) -> Array:
        """The chances of at least 1, 2, … `most` failures."""
        horizon = self.times[-1]
        test = np.fft.rfft(self.share_until(horizon) / self._damping, self._size).conj() / self._size
        test[1:-1] *= 2
        chances = np.empty(most)
        transform = self._first_transform
        for k in range(most):
            chances[k] = (transform @ test).real
            transform = transform * self._transform
        chances[0] = self._first.cdf(horizon)
        return chances


def _cell_survival(life: Life, landmarks: Array, horizon: float, cells: int) -> Array:
    """The mean survival in each cell, out to four cells past the horizon."""
    step = horizon / cells
    grid = np.arange(cells + 5) * step
    edges = np.sort(np.concatenate([grid, landmarks[landmarks < grid[-1]]]))
    ages, weights = gauss_panels(edges, 3)
    areas = np.einsum("ij,ij->i", life.survival(ages), weights)
    return np.add.reduceat(areas, np.searchsorted(edges, grid[:-1])) / step


def solve(
    life: Life, first: Life, horizon: float, measure: Callable[[Lattice], Array], tolerance: float = 1e-7
) -> Array:
    """The limit of `measure` on ever finer lattices, for a `first` life followed by lives like `life`."""
    low, high = life.rough_inverse(-np.log([0.75, 0.25]))
    needed = 4 * horizon / (high - low + 1e-9 * horizon) if low < horizon * 100 else 0.0
    cells = 4 * 2 ** int(np.ceil(np.log2(min(max(needed, _FEWEST_CELLS), _MOST_CELLS))))
    marks = life.landmarks()
    first_marks = marks if first is life else first.landmarks()
    while cells <= _MOST_CELLS:
        later = _cell_survival(life, marks, horizon, cells)
        both = np.array(
            [later if first is life else _cell_survival(first, first_marks, horizon, cells), later]
        )
        values = []
        for count in (cells, cells // 2, cells // 4):
            values.append(measure(Lattice(first, both[0, : count + 1], both[1, : count + 1], horizon)))
            both = (both[:, :-1:2] + both[:, 1::2]) / 2
        fine, middle, coarse = values
        best, second = fine + (fine - middle) / 3, middle + (middle - coarse) / 3
        # The finer extrapolation is at least four times as close as the coarser.
        error = np.abs(best - second).max() / (np.abs(best).max() + 1e-3) / 4
        cells *= 4
        if error < (tolerance if cells <= _MOST_CELLS // 8 else _LOOSEST_TOLERANCE):
            return best
    raise NotConvergedError("the cover is too many lives long for the renewal equation")


def count_moments(life: Life, time: float, *, first: Life | None = None) -> tuple[float, float]:
    """The mean and variance of the failures by `time`. A used part's `first` life is `life.aged(age)`."""
    if time <= 0:
        return 0.0, 0.0
    if life.cumulative_hazard(time / _LONG) > _OVER and (line := _asymptotes(life, first or life, time)):
        return line

    def measure(lattice: Lattice) -> Array:
        failures = lattice.failures_until(time)
        later = lattice.following[0] + lattice.after(lattice.share_until(time))
        mean = failures.sum()
        return np.array([mean, mean + 2 * failures @ later - mean**2])

    mean, variance = solve(life, first or life, time, measure)
    return max(float(mean), 0.0), max(float(variance), 0.0)


def _asymptotes(life: Life, first: Life, time: float) -> tuple[float, float] | None:
    """The mean and variance, where a much shorter time already shows both to be straight lines."""
    settled = max(float(each.rough_inverse(np.array([1.0, _OVER]))[1]) for each in (life, first))
    if _LONG * settled > time:
        return None
    early, middle, late = np.array([count_moments(life, k * settled, first=first) for k in (2, 3, 4.5)])
    slope = (late - early) / 2.5
    if (np.abs(early + slope - middle) > 1e-7 * middle).any():
        return None
    mean, variance = late + slope * (time / settled - 4.5)
    return float(mean), float(variance)


def renewal_function(life: Life, time: float, *, age: float = 0.0) -> float:
    """The expected failures by `time` of a part that starts at `age` and is replaced by new ones."""
    if time <= 0:
        return 0.0
    mean = solve(life, life.aged(age), time, lambda lattice: lattice.failures_until(time).sum(keepdims=True))
    return max(float(mean[0]), 0.0)


def count_probabilities(life: Life, time: float, *, first: Life | None = None) -> Array:
    """The chances of 0, 1, 2, … failures by `time`, out to where less than 1e-11 is left."""
    if time <= 0:
        return np.ones(1)
    mean, variance = count_moments(life, time, first=first)
    if mean > _MOST_FAILURES:
        raise NotConvergedError("a part is replaced too often to count each number of failures")
    most = int(mean + 8 * np.sqrt(variance)) + 8
    while (tail := solve(life, first or life, time, lambda lattice: lattice.at_least(most)))[-1] > 1e-11:  # noqa: B023
        most *= 2
    tail = np.minimum.accumulate(np.minimum(tail, 1.0))
    return -np.diff(tail[tail > 1e-12], prepend=1.0, append=0.0)
