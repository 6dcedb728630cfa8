"""A logarithm and an exponential made of plain arithmetic, so that loops over them use SIMD instructions.

The C library's take one number at a time. These are as accurate to within a few units in the last place.
"""

import math

import numpy as np

from sim.rules.compiling import inlined

_LN2 = math.log(2)
_LN2_HIGH = float(np.float32(_LN2))  # few digits, so that its whole multiples are exact
_LN2_LOW = -1.904654299957768e-09
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ROUNDER = 1.5 * 2.0**52  # adding this rounds to a whole number, which is left in the lowest bits
_LOG_SERIES = tuple(2 / power for power in range(19, 1, -2))
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


@inlined
def log(x: float) -> float:
    """For x from 1e-307 up."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for coefficient in _LOG_SERIES:
        series = (series + coefficient) * square
    return float(exponent * _LN2 + ratio * (2 + series))


@inlined
def exp(x: float) -> float:
    """Of x held between −700 and 700."""
    x = min(max(x, -700.0), 700.0)
    rounded = x * (1 / _LN2) + _ROUNDER
    doublings = rounded - _ROUNDER
    rest, series = x - doublings * _LN2_HIGH - doublings * _LN2_LOW, 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    bits = np.float64(series).view(np.int64) + (np.float64(rounded).view(np.int64) << 52)
    return float(np.int64(bits).view(np.float64))
