"""Checks of the numbers that functions take as arguments."""

from numbers import Real

from sim.model.errors import InputError
from sim.model.limits import MAX_MAGNITUDE


def real_number(name: str, value: object, low: float = -MAX_MAGNITUDE) -> float:
    """An argument that must be a finite number of at least `low`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= MAX_MAGNITUDE:
        raise InputError(f"{name}: must be a number from {low:g} to {MAX_MAGNITUDE:g}; got {value!r}")
    return float(value)
