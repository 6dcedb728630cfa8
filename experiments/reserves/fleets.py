"""A made-up manufacturer's records, and what its units really went on to cost.

Each unit's whole cover is drawn with NumPy alone, so the product has no hand in the truth.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

YEAR = 365.25
EFFECTS = {
    "parts": "three parts with their own wear and cost, in place of one",
    "mileage": "the cover also ends at a mileage, and one part wears by distance",
    "delay": "a claim is received weeks after the repair",
    "season": "the last part fails mostly in summer",
    "batch": "the first part fails more often in three recent build months",
    "inflation": "repair prices rise",
    "rush": "owners bring in extra claims in the cover's last month",
    "frailty": "some units fail more than others",
    "ledger": "claims come as ledger lines: labour and parts, rejections, credits",
}


@dataclass(frozen=True)
class Part:
    """A power law of `claims` a unit in three years, at the median mileage. Namesakes add up."""

    name: str
    claims: float
    shape: float
    cost: float
    by_distance: bool = False


@dataclass(frozen=True)
class World:
    parts: tuple[Part, ...] = (
        Part("Control unit", 0.16, 0.6, 180),
        Part("Gearbox", 0.07, 2.4, 1900, by_distance=True),
        Part("Air conditioning", 0.14, 1.2, 420),
    )
    single: Part = Part("Repair", 0.37, 1.5, 500, by_distance=True)
    months: int = 48
    per_month: int = 600
    as_of: str = "2025-12-31"
    cover_years: float = 3
    cover_km: float = 60_000
    median_km_a_year: float = 19_000
    median_delay_days: float = 45
    summer_swing: float = 0.8
    bad_months_ago: tuple[int, int] = (9, 7)
    bad_factor: float = 6
    inflation: float = 0.07
    rush: float = 0.04
    frailty: float = 1.0
    retired_a_year: float = 0.0
    drift: float = 0.0  # the yearly change in the claims of new units
    names_parts: bool = True


@dataclass(frozen=True, eq=False)
class Fleet:
    """The two files as they stand on the as-of date, and the claims `to_come` after it."""

    claims: pd.DataFrame
    units: pd.DataFrame
    to_come: pd.DataFrame
    terms: dict[str, Any]

    @property
    def outstanding(self) -> float:
        return float(self.to_come["Amount"].sum())


def make(effects: Collection[str], seed: int, world: World | None = None) -> Fleet:
    world = world or World()
    rng, as_of = np.random.default_rng(seed), pd.Timestamp(world.as_of)
    units = _sell(rng, world)
    claims = _fail(rng, world, units, effects).sort_values("Received date", kind="stable")
    if world.retired_a_year:
        lives = np.minimum(rng.exponential(YEAR / world.retired_a_year, len(units)), 10**4).round()
        retired = (units["Sale date"] + pd.to_timedelta(lives, "D")).set_axis(units["Serial No"].tolist())
        claims = claims[claims["Repair date"] <= claims["Serial No"].map(retired)]
        units["Retired date"] = retired.where(retired <= as_of).to_numpy()
    claims.insert(0, "Claim No", [f"C{number:07}" for number in range(len(claims))])
    known, to_come = claims[claims["Received date"] <= as_of], claims[claims["Received date"] > as_of]
    if "ledger" in effects:
        known = _as_ledger(rng, known)
    needs = {"Received date": "delay", "Odometer": "mileage", "Part": "parts"}
    terms = {"as_of": world.as_of, "time_unit": "month", "cover": 12 * world.cover_years}
    terms |= {"usage_limit": world.cover_km} if "mileage" in effects else {}
    unused = [column for column, effect in needs.items() if effect not in effects]
    unused += [] if world.names_parts else ["Part"]
    return Fleet(known.drop(columns=unused), units, to_come, terms)


def _sell(rng: np.random.Generator, world: World) -> pd.DataFrame:
    periods = pd.period_range(end=world.as_of, periods=world.months, freq="M")
    sold = rng.poisson(world.per_month * np.linspace(0.7, 1.3, world.months))
    first, days = periods.start_time.repeat(sold), np.repeat(periods.days_in_month.to_numpy(), sold)
    in_service = first + pd.to_timedelta(rng.integers(0, days), "D")
    built = in_service - pd.to_timedelta(np.ceil(rng.gamma(3, 15, len(first))), "D")
    serial = [f"U{number:07}" for number in range(len(first))]
    return pd.DataFrame({"Serial No": serial, "Build date": built, "Sale date": in_service})


def _fail(
    rng: np.random.Generator, world: World, units: pd.DataFrame, effects: Collection[str]
) -> pd.DataFrame:
    """Every covered failure of every unit, as Poisson processes thinned for the season."""
    size = len(units)
    km = world.median_km_a_year * (rng.lognormal(0, 0.5, size) if "mileage" in effects else np.ones(size))
    ends = np.minimum(
        world.cover_years, world.cover_km / km if "mileage" in effects else np.full(size, np.inf)
    )
    frailty = rng.gamma(1 / world.frailty, world.frailty, size) if "frailty" in effects else np.ones(size)
    months_ago = pd.Period(world.as_of, "M").ordinal - units["Build date"].dt.to_period("M").astype("int64")
    bad = months_ago.between(*world.bad_months_ago[::-1]).to_numpy() & ("batch" in effects)
    frailty = frailty * (1 + world.drift) ** (-months_ago.to_numpy() / 12)
    parts, tables = world.parts if "parts" in effects else (world.single,), []
    for part in parts:
        swing = world.summer_swing if "season" in effects and part is parts[-1] else 0
        wear = ends / 3 * (km / world.median_km_a_year if part.by_distance else 1)
        factor = frailty * np.where(bad & (part is parts[0]), world.bad_factor, 1) * (1 + swing)
        unit = np.repeat(np.arange(size), rng.poisson(part.claims * wear**part.shape * factor))
        age = ends[unit] * rng.random(len(unit)) ** (1 / part.shape)
        tables.append(
            pd.DataFrame({"unit": unit, "age": age, "Part": part.name, "mean": part.cost, "swing": swing})
        )
    if "rush" in effects:
        unit = np.flatnonzero((ends == world.cover_years) & (rng.random(size) < world.rush))
        age, part = world.cover_years - rng.random(len(unit)) / 12, parts[-1]
        tables.append(
            pd.DataFrame({"unit": unit, "age": age, "Part": part.name, "mean": part.cost, "swing": 0})
        )
    drawn = pd.concat(tables, ignore_index=True)
    claims = units.iloc[drawn["unit"].to_numpy()].reset_index(drop=True)
    days = np.minimum(
        np.floor(drawn["age"] * YEAR + rng.random(len(drawn))), np.floor(world.cover_years * YEAR) - 1
    )
    claims["Repair date"] = claims["Sale date"] + pd.to_timedelta(days, "D")
    delay = np.floor(rng.lognormal(np.log(world.median_delay_days), 0.8, len(drawn))) * ("delay" in effects)
    claims["Received date"] = claims["Repair date"] + pd.to_timedelta(delay, "D")
    claims["Odometer"] = np.ceil(km[drawn["unit"]] * drawn["age"].to_numpy()).astype(int)
    claims["Part"] = drawn["Part"]
    years = (claims["Repair date"] - pd.Timestamp(world.as_of)).dt.days / YEAR
    prices = (1 + world.inflation * ("inflation" in effects)) ** years
    claims["Amount"] = (drawn["mean"] * prices * rng.lognormal(-0.18, 0.6, len(drawn))).round(2)
    summer = np.cos(2 * np.pi * (claims["Repair date"].dt.day_of_year - 200) / YEAR)
    return pd.DataFrame(
        claims.loc[(1 + drawn["swing"]) * rng.random(len(drawn)) < 1 + drawn["swing"] * summer]
    )


def _as_ledger(rng: np.random.Generator, claims: pd.DataFrame) -> pd.DataFrame:
    """The same claims and net amounts, as an accounting system lists them."""
    amount = claims["Amount"]
    labour = (amount * rng.uniform(0.2, 0.5, len(claims))).round(2)
    overpaid = (amount * 0.3 * (rng.random(len(claims)) < 0.05)).round(2)
    rejected = claims.sample(frac=0.08, random_state=rng)
    lines = [
        claims.assign(Line="Labour", Amount=labour, Status="Paid"),
        claims.assign(Line="Parts", Amount=(amount - labour + overpaid).round(2), Status="Paid"),
        claims.assign(Line="Credit", Amount=-overpaid, Status="Paid")[overpaid > 0],
        rejected.assign(
            Line="Parts", Status="Rejected", **{"Claim No": rejected["Claim No"].str.replace("C", "C9")}
        ),
    ]
    return pd.concat(lines).sort_values(["Received date", "Claim No"], kind="stable")
