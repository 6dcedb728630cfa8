"""Averages over an unbounded distribution of a function that grows, or gets costly, in the tails."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from analytic.lifetimes import Life, Uniform
from analytic.quadrature import Array
from analytic.usage import Distribution, expectation, rule

Breakpoints = Callable[[float, float], Iterable[float]]

# Each shell holds exp(−3) of the probability of the one before, so a power law gives a geometric series.
_DEPTHS = np.arange(6.0, 94.0, 3.0)
_DIVERGENT_RATIO = 0.995
_LOOSEST_TOLERANCE, _DENSE_JUMPS = 5e-5, 50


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

    def between(low: float, high: float, jumps: Iterable[float], accuracy: float) -> Array:
        return expectation(
            function, distribution, jumps, low=low, high=high, tolerance=accuracy, judged=judged
        )

    def shells(edges: Array) -> Iterator[tuple[Array, float]]:
        """Each shell's share of the average, and how closely the tail beyond it is worth following."""
        jumps: list[float] = []
        for low, high in np.sort([edges[:-1], edges[1:]], axis=0).T:
            if len(jumps) < _DENSE_JUMPS:
                jumps = list(islice(breakpoints(low, high), _DENSE_JUMPS))
            if len(jumps) < _DENSE_JUMPS:
                yield between(low, high, jumps, 100 * tolerance), 10 * tolerance
            else:
                # So many small steps, this far out, are as good as a slope.
                values, probabilities = rule(distribution, low=low, high=high)
                yield function(values) @ probabilities, _LOOSEST_TOLERANCE

    if not isinstance(distribution, Life):
        return expectation(function, distribution)
    bounded = isinstance(distribution, Uniform)
    lower = distribution.inverse([0.0] if bounded and distribution.inverse(0.0) > 0 else np.exp(-_DEPTHS))
    upper = distribution.inverse([np.inf] if bounded else _DEPTHS)
    total = between(lower[0], upper[0], breakpoints(lower[0], upper[0]), tolerance)
    size = np.abs(total)
    for edges in (lower, upper):
        if edges.size > 1:
            total = total + _sum_of_shells(shells(edges), size, judged)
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
