"""Any `scipy.stats` life as a table that compiled code can read.

The log of the cumulative hazard is interpolated against a stretched age that runs over all real numbers.
A Weibull life is a straight line there, and other lives nearly so.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.model.errors import InputError
from sim.rules.compiling import rule
from sim.rules.families import TABLE
from sim.rules.state import Risk

Array = NDArray[np.float64]

_TOLERANCE = 1e-7
_SMALLEST_HAZARD = 1e-12
_MOST_KNOTS = 200_000


def tabulate(distribution: Any) -> Risk:
    """The life of a frozen distribution, given that it exceeds 0."""
    low, high, knots, log_hazards = _table(distribution)
    return Risk(TABLE, low, high, knots=knots, log_hazards=log_hazards)


@lru_cache(maxsize=16)
def _table(distribution: Any) -> tuple[float, float, list[float], list[float]]:
    low, high = (float(end) for end in distribution.support())
    low = max(low, 0.0)

    def log_hazard(knots: Array) -> Array:
        with np.errstate(all="ignore"):
            age = low + (np.exp(knots) if high == math.inf else (high - low) / (1 + np.exp(-knots)))
            failed = (distribution.cdf(age) - distribution.cdf(low)) / distribution.sf(low)
            hazard = np.where(
                failed < 0.5, -np.log1p(-failed), distribution.logsf(low) - distribution.logsf(age)
            )
            return np.asarray(np.log(hazard))

    def within_range(values: Array) -> Array:
        return np.clip(np.nan_to_num(values, nan=-math.inf), math.log(_SMALLEST_HAZARD), 700)

    knots = np.linspace(-80, 80 if high == math.inf else 20, 641)
    values = log_hazard(knots)
    for _ in range(30):
        middles = (knots[:-1] + knots[1:]) / 2
        exact = log_hazard(middles)
        ends, middle = within_range(values), within_range(exact)
        # An error matters only if it exceeds the rounding noise in a tiny hazard.
        coarse = np.abs(middle - (ends[:-1] + ends[1:]) / 2) > _TOLERANCE + 1e-14 * np.exp(-middle)
        if not coarse.any() or len(knots) > _MOST_KNOTS:
            break
        places = np.flatnonzero(coarse) + 1
        knots, values = np.insert(knots, places, middles[coarse]), np.insert(values, places, exact[coarse])
    usable = within_range(values) == values
    if len(knots) > _MOST_KNOTS or usable.sum() < 2:
        raise InputError(f"life: the survival function of {distribution.dist.name} is too noisy to tabulate")
    knots, values = knots[usable], np.maximum.accumulate(values[usable])
    return low, high, knots.tolist(), values.tolist()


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
