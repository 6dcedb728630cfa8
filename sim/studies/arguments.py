"""Checks of the numbers that studies take as arguments."""

from numbers import Real

from sim.model.errors import InputError
from sim.model.limits import MAX_MAGNITUDE


def check_count(value: object, name: str, *, least: int = 1, most: int) -> int:
    """A whole number from `least` to `most`; 1e6 is one."""
    number = _real(value)
    if number is None or not least <= number <= most or number != int(number):
        raise InputError(f"{name}: must be a whole number from {least:,} to {most:,}; got {value!r}")
    return int(number)


def check_amount(value: object, name: str, *, least: float = -MAX_MAGNITUDE) -> float:
    """A finite number of at least `least`."""
    number = _real(value)
    if number is None or not least <= number <= MAX_MAGNITUDE:
        raise InputError(f"{name}: must be a number from {least:g} to {MAX_MAGNITUDE:g}; got {value!r}")
    return float(number)


def _real(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    return value if isinstance(value, int) else float(value)
