"""Numbers as people read them: grouped digits, and no more of them than mean something."""

import math
from collections.abc import Iterable

from sim.results.estimates import CONFIDENCE, normal_score

_MOST_DECIMALS = 9
_ROUNDING = 1e-15  # An error this small, relative to its value, is only the arithmetic's.


def _decimals(size: float, digits: int) -> int:
    """The decimals that give a number of this size `digits` significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(size)))) if size else 0


def _fixed(value: float, decimals: int) -> str:
    if decimals > _MOST_DECIMALS and 0 < abs(value) < 1:
        digits = decimals + 1 + math.floor(math.log10(abs(value)))
        return f"{value:.{min(max(digits, 1), 6)}g}"
    if decimals > _MOST_DECIMALS or abs(value) >= 1e15:
        return f"{value:z.6g}"
    return f"{value:z,.{decimals}f}"


def number(value: float, digits: int = 4) -> str:
    """1,396 or 0.5271 or 12.5: at least `digits` significant digits, less trailing zeros."""
    text = _fixed(value, _decimals(value, digits))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def column(values: Iterable[float | None], digits: int = 4) -> list[str]:
    """Numbers with the same decimals, so that they line up. The largest gets `digits`; None is blank."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    whole = all(value == round(value) for value in known)
    decimals = 0 if whole else _decimals(max(map(abs, known)), digits)
    return ["" if value is None else _fixed(value, decimals) for value in listed]


def with_unit(text: str, unit: str) -> str:
    """1,396 USD. The unit may be empty."""
    return f"{text} {unit}" if unit else text


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    """A `number` and its unit."""
    return with_unit(number(value, digits), unit)


def titled(label: str, unit: str) -> str:
    """Cost (USD), for an axis or a column. The unit may be empty."""
    return f"{label} ({unit})" if unit else label


def count(value: int, noun: str = "", plural: str = "") -> str:
    """1,000,000 runs, or 1 run."""
    return with_unit(f"{value:,}", noun if value == 1 or not noun else plural or f"{noun}s")


def percent(share: float, digits: int = 3) -> str:
    """12.3%. A share short of 1 never reads 100%."""
    if 0.5 < share < 1:
        digits = max(digits, 2 + _decimals(100 * (1 - share), 1))
    return f"{number(100 * share, digits)}%"


def to_error(value: float, error: float) -> str:
    """`value`, rounded where the second digit of `error` stands."""
    return _fixed(value, _decimals(error, 2)) if error > _ROUNDING * abs(value) else number(value, 6)


def estimate(mean: float, stderr: float, unit: str = "") -> str:
    """1,395.5 ± 1.2 USD: a mean and the half-width of its 95% interval. Without error, the mean alone."""
    half_width = normal_score(CONFIDENCE) * stderr
    if half_width <= _ROUNDING * abs(mean):
        return amount(mean, unit, 6)
    return with_unit(f"{to_error(mean, half_width)} ± {to_error(half_width, half_width)}", unit)


def interval(low: float, high: float, unit: str = "") -> str:
    """1,394.3 to 1,396.7 USD, with the digits that tell the ends apart."""
    if low == high:
        return amount(low, unit, 6)
    half_width = (high - low) / 2
    return with_unit(f"{to_error(low, half_width)} to {to_error(high, half_width)}", unit)
