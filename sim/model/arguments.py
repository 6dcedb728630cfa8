"""Checks of the numbers that functions take as arguments."""

from numbers import Real
from typing import Any

from sim.model.errors import InputError
from sim.model.limits import MAX_MAGNITUDE


def real_number(name: str, value: Any, low: float = -MAX_MAGNITUDE) -> float:
    """An argument that must be a finite number of at least `low`."""
    if not (_is_number(value) and low <= value <= MAX_MAGNITUDE):
        raise InputError(f"{name}: must be a number from {low:g} to {MAX_MAGNITUDE:g}; got {value!r}")
    return float(value)


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """An argument that must be a whole number from `low` to `high`; 1e6 is one."""
    if not (_is_number(value) and low <= value <= high and value == int(value)):
        raise InputError(f"{name}: must be a whole number from {low:,} to {high:,}; got {value!r}")
    return int(value)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
