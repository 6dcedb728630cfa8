"""Any `scipy.stats` life as a table that compiled code can read.

The log of the cumulative hazard is interpolated against a stretched age that runs over all real numbers.
A Weibull life is a straight line there, and other lives nearly so.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.model.errors import InputError
from sim.rules.compiling import rule
from sim.rules.families import TABLE
from sim.rules.state import Risk

Array = NDArray[np.float64]

_TOLERANCE = 1e-6
_HALVINGS = 10
# Between these cumulative hazards any distribution's formulas are trusted. Beyond, a table goes on for as
# long as they stay smooth: many compute 1 − cdf, which runs out of digits.
_TRUSTED = math.log(1e-4), math.log(9)
_WANTED = math.log(1e-12), math.log(1e12)


def tabulate(distribution: Any) -> Risk:
    """The life of a frozen distribution, given that it exceeds 0."""
    low, high, knots, log_hazards = _table(distribution)
    return Risk(TABLE, low, high, knots=knots, log_hazards=log_hazards)


@lru_cache(maxsize=16)
def _table(distribution: Any) -> tuple[float, float, list[float], list[float]]:
    low, high = (float(end) for end in distribution.support())
    low = max(low, 0.0)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        unborn, born, log_born = distribution.cdf(low), distribution.sf(low), distribution.logsf(low)

        def log_hazard(knots: Array) -> Array:
            age = low + (np.exp(knots) if high == math.inf else (high - low) / (1 + np.exp(-knots)))
            young = knots < median if unborn < 0.5 else np.zeros(len(knots), bool)
            hazard = np.empty(len(knots))
            hazard[young] = -np.log1p((unborn - distribution.cdf(age[young])) / born)
            hazard[~young] = log_born - distribution.logsf(age[~young])
            return np.log(hazard)

        ages = distribution.isf(born * np.array([0.75, 0.5, 0.25]))
        lower, median, upper = np.log(ages - low if high == math.inf else (ages - low) / (high - ages))
        left, right = (list(_pieces(log_hazard, median, step / 2)) for step in (lower - upper, upper - lower))
    if not (left and right) or (high == math.inf and right[-1][1, -1] < _TRUSTED[1]):
        raise InputError(f"life: the survival function of {distribution.dist.name} is too noisy to tabulate")
    # Neighbouring pieces share a knot.
    pieces = [piece[:, :0:-1] for piece in left[::-1]] + [right[0]] + [piece[:, 1:] for piece in right[1:]]
    knots, values = np.concatenate(pieces, axis=1)
    return low, high, knots.tolist(), np.maximum.accumulate(values).tolist()


def _pieces(log_hazard: Callable[[Array], Array], start: float, step: float) -> Iterator[Array]:
    """Knots and their values from `start` outwards, in ever longer pieces, each halved until straight."""
    while abs(start) < 200 and abs(step) > 1e-9:
        for halvings in range(2, _HALVINGS + 1):
            knots = np.linspace(start, start + step, 2**halvings + 1)
            values = log_hazard(knots)
            straight = np.abs(values[1::2] - (values[:-1:2] + values[2::2]) / 2).max() <= 4 * _TOLERANCE
            if straight or not np.isfinite(values).all():
                break
        trusted = _TRUSTED[0] < values[0] < _TRUSTED[1]
        if straight and (trusted or (np.diff(values) * step > 0).all()):
            yield np.array([knots, values])
            if not _WANTED[0] < values[-1] < _WANTED[1]:
                return
            start, step = start + step, 1.3 * step
        elif trusted:
            step /= 4  # a kink, or the piece reached too far
        else:
            return


@rule
def tabulated_hazard(risk: Risk, age: float) -> float:
    """The cumulative hazard at `age`. Beyond the table, its first or last piece runs on."""
    if age <= risk.a:
        return 0.0
    if age >= risk.b:
        return math.inf
    stretched = math.log(age - risk.a if risk.b == math.inf else (age - risk.a) / (risk.b - age))
    knots, values = risk.knots, risk.log_hazards
    low, high = 0, len(knots) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if knots[middle] <= stretched:
            low = middle
        else:
            high = middle
    slope = (values[high] - values[low]) / (knots[high] - knots[low])
    return math.exp(min(values[low] + slope * (stretched - knots[low]), 700.0))
