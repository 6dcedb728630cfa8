"""The values a parameter may take in a study: `0:1`, `0:1:0.05`, `0..8` or `1,2,3`."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from sim.model.errors import InputError
from sim.model.limits import MAX_GRID_POINTS
from sim.model.mistakes import shown, suggestion
from sim.model.scenario import Scenario

GRID_STEPS = 10
_LARGEST_WHOLE = 2**53
_FORMS = (
    "Write a real range (0:1), one with a step (0:1:0.05), a whole-number range (0..8) or a list (1,2,3)."
)


@dataclass(frozen=True)
class Span:
    """Every real number from `low` to `high`, both included."""

    low: float
    high: float


Range = Span | Sequence[float]
Vary = Mapping[str, str | tuple[float, float] | Iterable[float]]


def read_ranges(scenario: Scenario, vary: Vary) -> dict[str, Range]:
    """Each varied parameter's range, from the command line's text, a pair of bounds or a list of values."""
    if not scenario.parameters:
        raise InputError("vary: the scenario has no parameters. Name the numbers to vary under `parameters`.")
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            "vary: name at least one parameter and its range, as --vary p=0:1 or vary={'p': '0:1'}; "
            + suggestion("", scenario.parameters, "parameters")
        )
    ranges = {}
    for name, given in vary.items():
        _check_name(scenario, name)
        try:
            ranges[name] = read_range(given)
        except InputError as error:
            raise InputError(f"vary {name}: {error}") from None
    return ranges


def read_range(given: object) -> Range:
    """One range. A tuple is a pair of real bounds, as in SciPy; any other collection lists the values."""
    if isinstance(given, str):
        return _parse(given.strip())
    if isinstance(given, tuple):
        if len(given) != 2:
            raise InputError("a tuple is the (low, high) of a real range. Put single values in a list.")
        return _real(*map(_number, given))
    if isinstance(given, range) and given and given.step > 0:
        return _whole(given)
    if isinstance(given, Iterable):
        return _listed(given)
    raise InputError(f"{shown(given)} is not a range. {_FORMS}")


def grid(ranges: Mapping[str, Range]) -> list[dict[str, float]]:
    """Every combination of values, the last parameter changing fastest. A real range gives 11 values."""
    axes = [_spread(values) if isinstance(values, Span) else values for values in ranges.values()]
    _check_size(math.prod(map(len, axes)))
    return [dict(zip(ranges, values, strict=True)) for values in itertools.product(*axes)]


def spelt(values: Range) -> str:
    """The text that reads as this range."""
    if isinstance(values, Span):
        return f"{values.low}:{values.high}"
    if isinstance(values, range) and values.step == 1:
        return f"{values[0]}..{values[-1]}"
    if len(values) > 3:
        stepped = f"{values[0]}:{values[-1]}:{values[1] - values[0]:.12g}"
        with suppress(InputError):
            if isinstance(values, range) or _parse(stepped) == values:
                return stepped
    return ",".join(map(str, values))


def bounds(values: Range) -> tuple[float, float]:
    """The lowest and highest value."""
    if isinstance(values, Span):
        return values.low, values.high
    ordered = ascending(values)
    return ordered[0], ordered[-1]


def ascending(values: Sequence[float]) -> Sequence[float]:
    """The values in order, without spelling out a long whole-number range."""
    return values if isinstance(values, range) else sorted(values)


def _parse(text: str) -> Range:
    marks = [mark for mark in (",", ":", "..") if mark in text]
    if len(marks) > 1:
        hint = " A decimal mark is a point, not a comma." if re.search(r"\d,\d", text) else ""
        raise InputError(f"{shown(text)} mixes {marks[0]!r} and {marks[1]!r}.{hint} {_FORMS}")
    if marks == [":"] and text.count(":") <= 2:
        low, high, *step = map(_number, text.split(":"))
        span = _real(low, high)
        return _stepped(span, step[0]) if step and isinstance(span, Span) else span
    if marks == [".."] and text.count("..") == 1 and "..." not in text:
        low, high = map(_number, text.split(".."))
        if low != int(low) or high != int(high):
            raise InputError(f"{shown(text)} needs whole numbers. For a real range write {low:g}:{high:g}.")
        _check_order(low, high, "..")
        return _whole(range(int(low), int(high) + 1))
    return _listed(text.split(","))


def _number(given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, str | Real):
        raise InputError(f"{shown(given)} is not a number. {_FORMS}")
    try:
        value = float(given)
    except (ValueError, OverflowError):
        raise InputError(f"{shown(given)} is not a number. {_FORMS}") from None
    if not math.isfinite(value):
        raise InputError(f"{shown(given)} is not a finite number.")
    return plain(value)


def plain(value: float) -> float:
    """A whole number as an int, so that it is shown as 3 and not 3.0."""
    return int(value) if value == int(value) and abs(value) <= _LARGEST_WHOLE else float(value)


def _real(low: float, high: float) -> Range:
    _check_order(low, high, ":")
    if low == high:
        return [low]
    if not math.isfinite(high - low):
        raise InputError(f"the range {low:g}:{high:g} is too wide to compute with.")
    return Span(low, high)


def _check_order(low: float, high: float, mark: str) -> None:
    if low > high:
        raise InputError(f"the lower bound comes first: write {high:g}{mark}{low:g}.")


def _whole(values: range) -> range:
    if max(abs(values[0]), abs(values[-1])) > _LARGEST_WHOLE:
        raise InputError(f"whole numbers are exact only up to {_LARGEST_WHOLE}. Use a real range (low:high).")
    return values


def _stepped(span: Span, step: float) -> list[float]:
    # Decimals keep 0:1:0.1 at 0.3 rather than 0.30000000000000004.
    low, high, stride = (Decimal(repr(value)) for value in (span.low, span.high, step))
    if not 0 < stride <= high - low:
        raise InputError(
            f"the third number is the step, which must be above 0 and at most {float(high - low):g}; "
            f"it is {step:g}. For {GRID_STEPS + 1} values write "
            f"{span.low:g}:{span.high:g}:{float(high - low) / GRID_STEPS:g}."
        )
    count = int((high - low) / stride) + 1
    _check_size(count)
    return _listed(float(low + index * stride) for index in range(count))


def _spread(span: Span) -> list[float]:
    low, high = Decimal(repr(span.low)), Decimal(repr(span.high))
    values = (plain(float(low + (high - low) * step / GRID_STEPS)) for step in range(GRID_STEPS + 1))
    return list(dict.fromkeys(values))


def _listed(given: Iterable[object]) -> list[float]:
    values = [_number(value) for value in itertools.islice(given, MAX_GRID_POINTS + 1)]
    if not values:
        raise InputError(f"there are no values. {_FORMS}")
    if len(values) > MAX_GRID_POINTS:
        raise InputError(f"there are more values than the limit of {MAX_GRID_POINTS:,} grid points.")
    for value, following in itertools.pairwise(sorted(values)):
        if value == following:
            raise InputError(f"{value:g} is listed twice. Commas separate values; a decimal mark is a point.")
    return values


def _check_size(count: int) -> None:
    if count > MAX_GRID_POINTS:
        size = f"{count:,}" if count < 10**15 else f"{Decimal(count):.1e}"
        raise InputError(
            f"the grid has {size} points and the limit is {MAX_GRID_POINTS:,}. "
            "Take larger steps or fewer parameters; optimize searches a range without visiting all of it."
        )


def _check_name(scenario: Scenario, name: str) -> None:
    if name not in scenario.parameters:
        hint = suggestion(name, scenario.parameters, "parameters")
        raise InputError(f"vary: {shown(name)} is not a parameter of the scenario; {hint}")
    if isinstance(scenario.parameters[name], tuple):
        raise InputError(f"vary {name}: this parameter is a list. Vary the number that indexes it.")
    if scenario.fleet and name in scenario.fleet.uncertain:
        raise InputError(f"vary {name}: each fleet draws this parameter, so a value set here has no effect.")
