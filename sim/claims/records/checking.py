"""Dates that cannot be, and claims outside the cover: each is counted, reported and dealt with."""

import numpy as np
import pandas as pd

from sim.claims.reading.cover import check_cover
from sim.claims.reading.table import DataTable
from sim.claims.records.data import YEAR, date_of
from sim.claims.records.ledger import Account
from sim.claims.records.sources import Sources
from sim.claims.records.values import counted, listed

_MOST_UNPLACED = 0.25
_OLDEST = 60 * YEAR


def _report(table: DataTable, rows: pd.DataFrame, what: str) -> None:
    if len(rows):
        table.caution(f"{listed(table, rows['line'].to_numpy(np.int64))}: {what}.")


def checked_units(units: pd.DataFrame, table: DataTable, as_of: int, slack: float) -> pd.DataFrame:
    """The units, with no sale date where it is impossible, and only the retirements known by `as_of`."""
    ancient, early = units["sold"] < as_of - _OLDEST, units["retired"] < units["sold"] - slack
    _report(
        table, units[ancient], "an impossible date, as the sale is over 60 years ago; it is read as blank"
    )
    _report(
        table,
        units[early],
        "an impossible date, as the unit is retired before its sale; it counts as never used",
    )
    backwards = (units["built"] > units["sold"] + 31) | (units["built"] < as_of - _OLDEST)
    backwards |= (units["built"] > units["sold"]) & (slack == 0) & (units["built"].nunique() > 200)
    _report(
        table, units[backwards], "an impossible build date, such as one after the sale; it is read as blank"
    )
    if (later := units["retired"] > as_of).any():
        table.note_rows(
            units["line"][later].to_numpy(np.int64), "Retirements after the as-of date are not used"
        )
    return units.assign(
        sold=units["sold"].mask(ancient),
        built=units["built"].mask(backwards),
        retired=np.maximum(units["retired"].mask(later), units["sold"]),
    )


def check_list_is_current(claims: pd.DataFrame, units: pd.DataFrame, sources: Sources, as_of: int) -> None:
    """Claims on unknown units that come mostly after the last listed sale show that sales went on."""
    last, strangers = units["sold"].max(), claims["repaired"][claims["unit"] < 0]
    later = int((strangers > last).sum())
    if sources.unit_list and last < as_of - 14 and later >= max(3, 0.8 * strangers.size):
        sources.unit_list.table.caution(
            f"The last sale in {sources.unit_list.table.name} is on {date_of(last)}, and {later:,} later "
            "claims are on units that it lacks. The units sold since then are missing from the forecast, "
            "which may be far too low: export the list up to the as-of date."
        )


def placed_claims(
    claims: pd.DataFrame, table: DataTable, as_of: int, longest: float | None, slack: float, account: Account
) -> tuple[pd.DataFrame, float]:
    """The claims that have a possible date within the cover, and how many claims each stands for.

    `longest` is the greatest age under cover in days, and `slack` how far a date may be from its day.
    """
    age = claims["repaired"] - claims["sold"]
    early, late = age < -slack, claims["repaired"] > as_of
    _report(table, claims[early], "an impossible date, as the repair is before the sale")
    _report(
        table,
        claims[late],
        "an impossible date, as the repair is after the as-of date and its claim's receipt",
    )
    _report(table, claims[claims["repaired"].isna()], "the claim has no repair date")
    _report(table, claims[claims["sold"].isna() & (claims["unit"] >= 0)], "the claim's unit has no sale date")
    lost = early | late | age.isna() | (claims["sold"] > as_of)
    share = claims["count"][lost].sum() / max(claims["count"].sum(), 1)
    if share > _MOST_UNPLACED:
        table.refuse(
            f"{share:.0%} of the claims have no unit, no sale or repair date, or a repair before the "
            "sale, as on "
            f"{listed(table, claims['line'][lost].to_numpy()).removeprefix(f'{table.name}, ')}. "
            "Check the columns (--column sale_date=NAME, --column claim_date=NAME) and --date-order"
        )
    if lost.any():
        table.caution(
            f"{counted(claims['count'][lost].sum(), 'claim')} cannot be placed on a unit and a date. Such "
            f"are left out of the curves, and the forecast is raised by {share / (1 - share):.2%} for "
            "their like."
        )
    claims = account.without(claims, lost, "No unit, or no possible date")

    outside = claims["repaired"] - claims["sold"] > (np.inf if longest is None else longest + slack)
    table.note_rows(claims["line"][outside].to_numpy(), "Claims after the end of the cover are left out")
    check_cover(table, outside.sum() / max(outside.size, 1))
    claims = account.without(claims, outside, "After the end of the cover")

    backwards = claims["received"] < claims["repaired"]
    _report(
        table,
        claims[backwards],
        "an impossible date, as the claim is received before the repair; it counts as received that day",
    )
    _report(
        table,
        claims[claims["repaired"] > claims["retired"] + slack],
        "an impossible date, as the repair is after the unit's retirement, which is put off until then",
    )
    repaired = claims["repaired"].clip(lower=claims["sold"])
    timed = claims["received"].notna() & ~backwards
    received = claims["received"].fillna(repaired).clip(lower=repaired)
    if timed.any() and (undated := claims["received"].isna()).any():
        lines = claims["line"][undated].to_numpy()
        table.note_rows(
            lines, "A claim with no date of receipt is given the delay of one repaired just before"
        )
        delays = (received - repaired).where(timed).loc[repaired.sort_values(kind="stable").index]
        received = received.mask(undated, np.minimum(repaired + delays.ffill().bfill(), as_of))
    return claims.assign(repaired=repaired, received=received, timed=timed), 1 / (1 - share)
