"""Likelihood-ratio intervals: the range of a parameter over all points nearly as likely as the best."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from sim.data.likelihood import LOG_SHAPE_RANGE, Summit
from sim.data.observations import Array

_LOWEST = np.array([-200.0, LOG_SHAPE_RANGE[0], 0.0])
_HIGHEST = np.array([200.0, LOG_SHAPE_RANGE[1], 1.0])


def highest(
    quantity: Callable[[Array], float], likelihood: Callable[[Array], float], summit: Summit, floor: float
) -> float | None:
    """The highest `quantity` near the summit with a log-likelihood of `floor` or more; None if unlimited.

    The search runs in standard errors from the summit, where the region is close to a ball.
    """
    assert summit.covariance is not None
    size, drop = summit.point.size, summit.log_likelihood - floor
    axes = np.eye(size)
    axes[: len(summit.covariance), : len(summit.covariance)] = np.linalg.cholesky(summit.covariance)
    if len(summit.covariance) < size:
        axes[2, 2] = 0.1

    def at(offset: Array) -> Array:
        return np.clip(summit.point + axes @ offset, _LOWEST[:size], _HIGHEST[:size])

    def slack(offset: Array) -> float:
        # A logarithm tames the steep walls of the likelihood, far outside the region.
        return float(
            np.log(2) - np.log1p(np.clip(summit.log_likelihood - likelihood(at(offset)), 0, 1e300) / drop)
        )

    def edge(direction: Array) -> Array:
        """The last point of the region on this ray."""
        reach = 1.0
        while slack(reach * direction) > 0:
            if reach > 1e3:
                return reach * direction
            reach *= 2
        return optimize.brentq(lambda part: slack(part * direction), 0, reach, rtol=1e-7) * direction

    def gain(offset: Array) -> float:
        return float(np.nan_to_num(np.arcsinh((quantity(at(offset)) - centre) / unit), nan=-1e3))

    limits: Any = [
        {"type": "ineq", "fun": slack},
        optimize.LinearConstraint(axes, _LOWEST[:size] - summit.point, _HIGHEST[:size] - summit.point),
    ]
    centre = quantity(summit.point)
    slope = np.array([quantity(summit.point + 1e-4 * axis) - centre for axis in axes.T]) / 1e-4
    unit = np.linalg.norm(slope)
    with np.errstate(all="ignore"):
        best = edge(np.sqrt(2 * drop) * slope / unit)
        for _ in range(4):
            found = optimize.minimize(
                lambda offset: -gain(offset),
                best,
                method="SLSQP",
                constraints=limits,
                options={"ftol": 1e-7, "eps": 1e-5, "maxiter": 60},
            )
            if not np.isfinite(found.x).all():
                break
            reached = found.x if slack(found.x) > -1e-6 else edge(found.x)
            progress = gain(reached) - gain(best)
            best = reached if progress > 0 else best
            if found.success or progress < 1e-6:
                break
    end = at(best)[:2]
    endless = np.isclose(end, _LOWEST[: end.size]) | np.isclose(end, _HIGHEST[: end.size])
    return None if endless.any() else quantity(at(best))
