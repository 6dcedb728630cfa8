"""What a user may say about a data file, where the file cannot say it itself."""

import datetime
from difflib import get_close_matches
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, field_validator

from sim.model.base import Frozen
from sim.model.errors import InputError

Layout = Literal["lifetimes", "repeated", "nevada", "records", "amounts"]
TimeUnit = Literal["day", "week", "month", "quarter", "year"]
DAYS: dict[str, float] = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}


class ReadOptions(Frozen):
    """Each field is a keyword of `sim.fit` and, with dashes, a flag."""

    layout: Layout | None = None
    columns: dict[str, str] = {}  # noqa: RUF012
    failure_code: str | None = None
    as_of: str | datetime.date | None = None
    cover: float | None = Field(None, gt=0)
    time_unit: str | None = None
    nevada_ages: Literal["exact", "interval"] | None = None
    resolution: float | None = Field(None, gt=0)
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None

    @field_validator("layout", "nevada_ages", "date_order", "decimal", mode="before")
    @classmethod
    def _any_case(cls, value: object) -> object:
        return {".": "point", ",": "comma"}.get(value, value.lower()) if isinstance(value, str) else value

    @field_validator("failure_code", "sheet", mode="before")
    @classmethod
    def _as_text(cls, value: object) -> object:
        return str(value) if isinstance(value, int | float) else value

    @field_validator("as_of", mode="before")
    @classmethod
    def _without_time_of_day(cls, value: object) -> object:
        return value.date() if isinstance(value, datetime.datetime) else value

    @classmethod
    def of(cls, /, **options: Any) -> Self:
        """The options, or an `InputError` that names the wrong one. `None` leaves an option open."""
        for name in options.keys() - cls.model_fields.keys():
            close = get_close_matches(name, cls.model_fields, n=1) or cls.model_fields
            raise InputError(f"there is no option {name!r}; use {', '.join(close)}")
        try:
            return cls(**{name: value for name, value in options.items() if value is not None})
        except ValidationError as error:
            first = error.errors()[0]
            flag = str(first["loc"][0]).replace("_", "-")
            cause = first["msg"].removeprefix("Input ")
            raise InputError(f"--{flag} {cause}, not {first['input']!r}") from None
