"""The flags that say how to read a claims file, for every command that takes one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from sim.cli import inputs, options
from sim.model.errors import InputError


def _text(flag: str, metavar: str, help: str) -> Any:
    return Annotated[str | None, typer.Option(flag, metavar=metavar, help=help)]


def _time(flag: str, help: str) -> Any:
    return Annotated[float | None, options.number(flag, metavar="TIME", help=help)]


def _rate(flag: str, help: str) -> Any:
    def parse(text: str) -> float:
        return inputs.real_number(text.strip().removesuffix("%")) / (100 if "%" in text else 1)

    return Annotated[float | None, typer.Option(flag, metavar="RATE", parser=parse, help=help)]


_FLAGS = {
    "as_of": _text("--as-of", "DATE", "The day up to which claims are complete."),
    "cover": _time(
        "--cover", "The length of the cover, in the data's time: for dates, days unless --time-unit."
    ),
    "time_unit": _text(
        "--time-unit", "UNIT", "For dated records: day (default), week, month, quarter or year."
    ),
    "layout": _text(
        "--layout", "LAYOUT", "lifetimes, repeated, nevada, records or amounts. Default: detected."
    ),
    "columns": Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="ROLE=NAME", help="A column's role, such as time=Hours. Repeatable."
        ),
    ],
    "failure_code": _text(
        "--failure-code", "CODE", "What marks a failure in the event column; separate several by commas."
    ),
    "censored_code": _text(
        "--censored-code", "CODE", "What marks a unit that still worked; `blank` for none."
    ),
    "left_code": _text("--left-code", "CODE", "What marks a unit that had failed by its time."),
    "nevada_ages": _text(
        "--nevada-ages", "exact|interval", "How a chart's returns are dated. Default: interval."
    ),
    "resolution": _time("--resolution", "Read a time or gap of 0 as one below this."),
    "date_order": _text("--date-order", "dmy|mdy|ymd", "How to read dates such as 03/04/2024."),
    "decimal": _text("--decimal", "point|comma", "How to read numbers such as 1,234."),
    "encoding": _text("--encoding", "NAME", "A text file's encoding, such as cp1252. Default: detected."),
    "sheet": _text("--sheet", "NAME", "The sheet of a workbook."),
    "by": _text("--by", "COLUMN", "Split the age curves by this attribute of the units."),
    "usage_limit": Annotated[
        float | None, options.number("--usage-limit", metavar="N", help="The usage at which the cover ends.")
    ],
    "rejected": _text("--rejected", "CODE", "The status of rejected claims; separate several by commas."),
    "inflation": _rate("--inflation", "The yearly rise of prices. Default: the trend in the data."),
    "discount_rate": _rate("--discount-rate", "The yearly rate at which to discount the cost to come."),
}


def _columns(items: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for item in items:
        role, equals, name = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"--column {item}: write ROLE=NAME, such as --column time={item}.")
        if role in columns:
            raise InputError(f"--column gives {role} twice. Keep one.")
        columns[role] = name
    return columns


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags, and pass it those that were used as its parameter `read_options`."""

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: value for name in _FLAGS if (value := arguments.pop(name)) not in (None, [])}
        if "columns" in given:
            given["columns"] = _columns(given["columns"])
        command(**arguments, read_options=given)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "read_options"]
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _FLAGS.items()
    ]
    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return with_flags
