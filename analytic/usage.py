"""Usage rates: how long a region of time and usage lasts, and averages over the customers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from analytic.lifetimes import Life, Uniform
from analytic.quadrature import Array, as_array, gauss_panels, integrate

# One number, equally likely observed values, or a continuous distribution.
Distribution = float | tuple[float, ...] | Life

# Panel edges in the logarithm of the cumulative hazard. That has the same density for every distribution,
# and it spreads both tails out, so powers of the rate and of its reciprocal stay smooth.
_EDGES = np.array(
    [-96, -80, -64, -52, -42, -34, -27, -21, -16, -12, -8, -5, -3, -1.5, 0, 1, 2, 2.8, 3.5, 4, 4.6]
)


@dataclass(frozen=True)
class Region:
    """Cover up to `time` and `usage`: until the first is reached, or for an L shape until both are."""

    time: float
    usage: float
    shape: Literal["rectangle", "l_shape"] = "rectangle"

    @property
    def corner_rate(self) -> float:
        """The usage rate that reaches both limits at once."""
        return self.usage / self.time

    def length(self, rate: ArrayLike) -> Array:
        """How long the cover lasts at a usage rate."""
        with np.errstate(divide="ignore"):
            by_usage = self.usage / as_array(rate)
        return (
            np.minimum(self.time, by_usage) if self.shape == "rectangle" else np.maximum(self.time, by_usage)
        )


def _panels(
    distribution: Life, breakpoints: Iterable[float], low: float, high: float
) -> tuple[Array, Callable[[Array], tuple[Array, Array]]]:
    """Panel edges in a variable that suits the distribution, and the map from it to values and densities."""
    cuts = as_array([low, high, *breakpoints, *distribution.kinks])
    if isinstance(distribution, Uniform) and distribution.low > 0:
        first, last = np.log([distribution.low, distribution.high])
        standard = np.linspace(first, last, int(last - first) + 2)
        cuts = np.log(np.maximum(cuts, distribution.low))
        width = distribution.high - distribution.low

        def place(points: Array) -> tuple[Array, Array]:
            values = np.exp(points)
            return values, values / width

    else:
        standard = _EDGES
        with np.errstate(divide="ignore"):
            cuts = np.log(np.maximum(distribution.cumulative_hazard(np.maximum(cuts, 0.0)), 0.0))

        def place(points: Array) -> tuple[Array, Array]:
            hazards = np.exp(points)
            return np.maximum(distribution.inverse(hazards), 1e-300), hazards * np.exp(-hazards)

    first, last = np.clip(cuts[:2], standard[0], standard[-1])
    return np.unique(np.clip(np.concatenate([standard, cuts]), first, last)), place


def rule(
    distribution: Distribution, breakpoints: Iterable[float] = (), *, low: float = 0.0, high: float = np.inf
) -> tuple[Array, Array]:
    """Values and probabilities that stand in for `distribution` above `low` and up to `high`.

    They average to about 1e-10 any function that is smooth between `breakpoints`.
    """
    if isinstance(distribution, Life):
        edges, place = _panels(distribution, breakpoints, low, high)
        points, weights = gauss_panels(edges, 12)
        values, densities = place(points.ravel())
        return values, weights.ravel() * densities
    values, counts = np.unique(as_array(distribution), return_counts=True)
    inside = ((values > low) | (low == 0)) & (values <= high)
    return values[inside], counts[inside] / counts.sum()


def expectation(
    function: Callable[[Array], Array],
    distribution: Distribution,
    breakpoints: Iterable[float] = (),
    *,
    low: float = 0.0,
    high: float = np.inf,
    tolerance: float = 1e-9,
    judged: int | None = None,
) -> Array:
    """E[function(X); low < X ≤ high], not divided by the chance of that range.

    `function` maps n values to an array of shape (..., n). Name its jumps in `breakpoints`; kinks are found.
    Unbounded tails are followed until less than 1e-41 of the probability is left.
    `tolerance` and `judged` are those of `integrate`.
    """
    if not isinstance(distribution, Life):
        values, probabilities = rule(distribution, low=low, high=high)
        return function(values) @ probabilities
    edges, place = _panels(distribution, breakpoints, low, high)
    if edges.size < 2:
        return as_array(function(np.empty(0)).sum(axis=-1))

    def weighted(points: Array) -> Array:
        values, densities = place(points)
        return function(values) * densities

    return integrate(weighted, edges, tolerance, judged)
