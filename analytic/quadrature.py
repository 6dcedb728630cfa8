"""Gauss–Legendre rules on panels, fixed and adaptive."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

_ORDER = 8
_MAX_HALVINGS = 30
_MAX_PANELS = 2_000


class NotConvergedError(ArithmeticError):
    """A numerical method could not reach its accuracy. The message says which."""


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


@cache
def _unit_rule(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


@cache
def partial_sums(order: int = _ORDER) -> Array:
    """The matrix that turns a panel's weighted values into the integrals from its start to each node."""
    legendre = np.polynomial.legendre
    nodes, weights = legendre.leggauss(order)
    interpolants = np.linalg.inv(legendre.legvander(nodes, order - 1))
    return as_array(legendre.legval(nodes, legendre.legint(interpolants, lbnd=-1)).T / weights)


def gauss_between(low: Array, high: Array, order: int = _ORDER) -> tuple[Array, Array]:
    """Nodes and weights from each `low` to its `high`, along a new last axis."""
    nodes, weights = _unit_rule(order)
    width = (high - low)[..., None]
    return low[..., None] + width * nodes, width * weights


def gauss_panels(edges: ArrayLike, order: int = _ORDER) -> tuple[Array, Array]:
    """Nodes and weights, one row for each panel between consecutive `edges`."""
    edges = as_array(edges)
    return gauss_between(edges[:-1], edges[1:], order)


def integrate(
    function: Callable[[Array], Array], edges: ArrayLike, tolerance: float = 1e-9, judged: int | None = None
) -> Array:
    """The integral over the panels between `edges`, halving those that have not settled.

    `function` maps n points to values of shape (..., n). Every row, or only the first `judged` along the
    first axis, is held to the relative `tolerance`.
    """
    edges = as_array(edges)
    low, high = edges[:-1], edges[1:]
    total = size = as_array(0.0)
    for _ in range(_MAX_HALVINGS):
        middle = (low + high) / 2
        nodes, weights = gauss_between(np.array([low, low, middle]), np.array([high, middle, high]))
        values = function(nodes.ravel())
        sums = (values.reshape(values.shape[:-1] + nodes.shape) * weights).sum(axis=-1)
        if not np.isfinite(sums).all():
            raise NotConvergedError("an integral is not finite")
        whole, halves = sums[..., 0, :], sums[..., 1, :] + sums[..., 2, :]
        size = np.maximum(size, np.abs(halves).sum(axis=-1, keepdims=True))
        unsettled = np.abs(halves - whole) > tolerance * size + 1e-300
        rough = unsettled[:judged].reshape(-1, low.size).any(axis=0)
        total = total + halves[..., ~rough].sum(axis=-1)
        if not rough.any():
            return as_array(total)
        if rough.sum() > _MAX_PANELS:
            break
        low, high = np.concatenate([low[rough], middle[rough]]), np.concatenate([middle[rough], high[rough]])
    raise NotConvergedError("an integral does not settle")
