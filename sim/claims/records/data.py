"""Units and their claims, after netting and joining. Days and months count from the start of 1970."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sim.claims.reading.observations import Array, Indices, Mask
from sim.claims.reading.options import DAYS
from sim.model.errors import InputError

Days = NDArray[np.int64]
NEVER = 10**7
YEAR = 365.25
# A part with fewer claims has no curve of its own.
RARE = 30
# A claim is outsize if it costs this many times the 99th percentile, and this share of all.
_OUTSIZE, _OUTSIZE_SHARE = 10, 0.01


def day_of(date: np.datetime64) -> int:
    return int(date.astype("datetime64[D]").astype(np.int64))


def date_of(day: int) -> np.datetime64:
    return np.datetime64(int(day), "D")


def month_of(days: Days) -> Days:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def month_name(month: int) -> str:
    return str(np.datetime64(int(month), "M"))


def outsize(costs: Array) -> Mask:
    """The claims that are far dearer than the rest, and by themselves weigh in the total."""
    paid = costs[costs > 0]
    usual = np.quantile(paid, 0.99, method="lower") if paid.size else np.inf
    return np.asarray(costs > max(_OUTSIZE * usual, _OUTSIZE_SHARE * paid.sum()))


def cover_in_days(cover: float | None, time_unit: str) -> tuple[int | None, int | None]:
    """The days of a cover, and the greatest age in days that counts as within it."""
    if cover is None:
        return None, None
    days = int(np.ceil(cover * DAYS[time_unit]))
    if days > 100 * YEAR:
        raise InputError(f"--cover {cover:g} is over 100 years, in {time_unit}s; check --time-unit")
    # Calendar months may run over a day longer than as many months of mean length.
    return days, days + (time_unit in ("month", "quarter"))


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays of one length."""

    def only(self, keep: Mask | Indices) -> Self:
        return type(self)(*(getattr(self, each.name)[keep] for each in fields(self)))

    def __add__(self, other: Self) -> Self:
        names = [each.name for each in fields(self)]
        return type(self)(*(np.concatenate([getattr(self, name), getattr(other, name)]) for name in names))


@dataclass(frozen=True, eq=False)
class Units(Rows):
    """Each row is `count` like units of one `group`, in service from the day `sold` to the day `retired`.

    Their `lot` is the month in which they were built or, where that is not known, sold.
    """

    sold: Days
    retired: Days
    lot: Days
    group: Indices
    count: Array

    @classmethod
    def sold_on(cls, sold: Days, count: Array) -> Self:
        """Units of which nothing else is known."""
        return cls(sold, np.full(sold.size, NEVER), month_of(sold), np.zeros(sold.size, np.intp), count)

    def oldest(self, day: int) -> int:
        """The age in days that more than a few stray units have reached by the end of `day`."""
        sold = self.only(self.sold <= day)
        reached = np.bincount(day - sold.sold, sold.count, 1)[::-1].cumsum()
        return reached.size - int(np.searchsorted(reached, reached[-1] / 500))


@dataclass(frozen=True, eq=False)
class Claims(Rows):
    """Each row is `count` like claims on a row of the units. `usage` and `cost` (of one) may be NaN.

    A claim that is not `timed` has no day of receipt of its own, and says nothing of the reporting delay.
    """

    unit: Indices
    part: Indices
    repaired: Days
    received: Days
    timed: Mask
    usage: Array
    cost: Array
    count: Array


@dataclass(frozen=True, eq=False)
class Adjustments(Rows):
    """The `amount` of a `claim` that was booked on a later `day` than its first line."""

    claim: Indices
    day: Days
    amount: Array

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0, np.intp), np.empty(0, np.int64), np.empty(0))


@dataclass(frozen=True)
class Total:
    """A line of the reconciliation: so many `rows` of the file, or claims, and their `amount`."""

    label: str
    rows: int
    amount: float | None


@dataclass(frozen=True, eq=False)
class Records:
    """All that was known at the end of the day `as_of`. Units sold after it are planned.

    Claims arise up to an age of `cover_days`; `cover` is the term as given, in `time_unit`. With
    `first_only`, a unit leaves when it fails. Each claim stands for
    `gross_up` claims, as some could not be placed on a unit or a date. `first_lots` has the first lot of
    each part that earlier units lack.
    """

    units: Units
    claims: Claims
    as_of: int
    name: str
    time_unit: str = "day"
    cover: float | None = None
    cover_days: int | None = None
    usage_limit: float | None = None
    parts: tuple[str, ...] = ("product",)
    groups: tuple[str, ...] = ("",)
    by: str | None = None
    lot_kind: str = "sale month"
    first_only: bool = False
    gross_up: float = 1.0
    first_lots: dict[str, int] = field(default_factory=dict)
    adjustments: Adjustments = field(default_factory=Adjustments.none)
    sales_name: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    totals: tuple[Total, ...] = ()
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @cached_property
    def claimants(self) -> Units:
        """The unit of each claim."""
        return self.units.only(self.claims.unit)

    @cached_property
    def ages(self) -> Days:
        """Of the claims, in days."""
        return self.claims.repaired - self.claimants.sold

    @cached_property
    def first_sale(self) -> int:
        return int(self.units.sold.min())

    @cached_property
    def grain(self) -> float:
        """The days that a repair's date stands for: a month, or more, if all fall on one day of the month."""
        days = np.unique(self.claims.repaired)
        dates = days.astype("datetime64[D]")
        if (
            self.claims.repaired.size < 20
            or days.size < 3
            or np.ptp(dates - dates.astype("datetime64[M]")).astype(int) > 2
        ):
            return 1.0
        return DAYS["month"] * max(round(np.diff(days).min() / DAYS["month"]), 1)

    @property
    def all_have_claimed(self) -> bool:
        """As in a file that lists only claims."""
        return np.unique(self.claims.unit).size >= self.units_sold

    @property
    def units_sold(self) -> int:
        return round(float(self.units.count[self.units.sold <= self.as_of].sum()))

    @property
    def priced(self) -> bool:
        return not np.isnan(self.claims.cost).all()

    @cached_property
    def amounts(self) -> Array:
        """Each row's whole cost. A claim with none counts at the mean, or at 1 if no cost is known."""
        cost, count = self.claims.cost, self.claims.count
        known = ~np.isnan(cost)
        mean = np.average(cost[known], weights=count[known]) if known.any() else 1.0
        return np.where(known, cost, mean) * count

    def with_claims(self, keep: Mask) -> Self:
        later = self.adjustments.only(keep[self.adjustments.claim])
        renumbered = replace(later, claim=(np.cumsum(keep) - 1)[later.claim])
        return replace(self, claims=self.claims.only(keep), adjustments=renumbered)

    def with_units(self, keep: Mask) -> Self:
        """Only these units, and their claims."""
        kept = self.with_claims(keep[self.claims.unit])
        claims = replace(kept.claims, unit=(np.cumsum(keep) - 1)[kept.claims.unit])
        return replace(kept, units=self.units.only(keep), claims=claims)

    def until(self, day: int) -> Self:
        """The records as they stood at the end of an earlier day. The units sold since are planned."""
        claims, booked = self.claims, self.adjustments.day <= day
        later = self.adjustments.only(~booked)
        cost = claims.cost - np.bincount(later.claim, later.amount, claims.cost.size) / claims.count
        then = replace(
            self,
            as_of=day,
            units=replace(self.units, retired=np.where(self.units.retired > day, NEVER, self.units.retired)),
            claims=replace(claims, cost=np.maximum(cost, 0)),
            adjustments=self.adjustments.only(booked),
        )
        return then.with_claims(claims.received <= day)

    def without_plans(self) -> Self:
        return self.with_units(self.units.sold <= self.as_of)
