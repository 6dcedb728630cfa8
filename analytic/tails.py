"""Averages over an unbounded distribution of a function that grows, or gets costly, in the tails."""

from collections.abc import Callable, Iterable

import numpy as np

from analytic.lifetimes import Life, Uniform
from analytic.quadrature import Array
from analytic.usage import Distribution, expectation

Breakpoints = Callable[[float, float], Iterable[float]]

# Each shell holds exp(−3) of the probability of the one before, so a power law gives a geometric series.
_DEPTHS = np.arange(6.0, 94.0, 3.0)
_DIVERGENT_RATIO = 0.995
_LOOSEST_TOLERANCE, _MANY_JUMPS = 1e-5, 20


def average(
    function: Callable[[Array], Array],
    distribution: Distribution,
    breakpoints: Breakpoints,
    *,
    tolerance: float,
    judged: int,
) -> Array:
    """E[function(X)], going no further into the tails than the first `judged` rows need.

    `breakpoints(low, high)` gives the jumps in a range. A row that has no finite average is infinity.
    """

    def between(low: float, high: float, accuracy: float) -> tuple[Array, float]:
        """The range's share of the average, and how closely the tail beyond it is worth following."""
        jumps = list(breakpoints(low, high))
        part = expectation(
            function, distribution, jumps, low=low, high=high, tolerance=accuracy, judged=judged
        )
        return part, 10 * tolerance if len(jumps) < _MANY_JUMPS else _LOOSEST_TOLERANCE

    if not isinstance(distribution, Life):
        return expectation(function, distribution)
    bounded = isinstance(distribution, Uniform)
    lower = distribution.inverse([0.0] if bounded and distribution.inverse(0.0) > 0 else np.exp(-_DEPTHS))
    upper = distribution.inverse([np.inf] if bounded else _DEPTHS)
    total, _ = between(lower[0], upper[0], tolerance)
    size = np.abs(total)
    for edges in (lower, upper):
        if edges.size > 1:
            pairs = np.sort([edges[:-1], edges[1:]], axis=0).T
            shells = (between(low, high, 100 * tolerance) for low, high in pairs)
            total = total + _sum_of_shells(shells, size, judged)
    return total


def _sum_of_shells(shells: Iterable[tuple[Array, float]], size: Array, judged: int) -> Array:
    """The sum of all shells, with those not visited taken as a geometric series."""
    total = np.zeros_like(size)
    last = estimate = change = np.full_like(size, np.nan)
    with np.errstate(all="ignore"):
        for shell, tolerance in shells:
            total = total + shell
            ratio = np.where(shell == 0, 0.0, np.maximum(shell / last, 0.0))
            rest = np.where(ratio < _DIVERGENT_RATIO, shell * ratio / (1 - ratio), np.inf)
            # A row that is small in every shell may wobble without meaning anything.
            rest = np.where(np.abs(shell) <= 1e-4 * tolerance * size, 0.0, rest)
            change = np.abs(total + rest - estimate) / (size + np.abs(total) + 1e-300)
            last, estimate = shell, total + rest
            if (change[:judged] < tolerance).all():
                return np.where(np.isfinite(estimate), estimate, total)
    return np.where(change < _LOOSEST_TOLERANCE, estimate, np.inf)
