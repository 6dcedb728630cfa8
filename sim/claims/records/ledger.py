"""From a ledger's lines to one row for each claim, with an account of every line and amount."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sim.claims.reading.numbers import amounts
from sim.claims.reading.observations import Mask
from sim.claims.reading.table import Column, quoted
from sim.claims.records import values
from sim.claims.records.columns import Roles
from sim.claims.records.data import Total
from sim.claims.records.statuses import OPEN, PAID, REJECTED, statuses

_CENT = 0.005
_OF_THE_UNIT = ("serial", "sold", "built", "retired", "group")


@dataclass(eq=False)
class Account:
    """The reconciliation: what was read, and what was set aside on the way to the claims that count."""

    priced: bool
    totals: list[Total] = field(default_factory=list)

    def enter(self, label: str, rows: pd.DataFrame) -> None:
        amount = round(float((rows["cost"] * rows["count"]).sum()), 2) if self.priced else None
        self.totals.append(Total(label, int(rows["lines"].sum()), amount))

    def without(self, rows: pd.DataFrame, gone: Mask | pd.Series, label: str) -> pd.DataFrame:
        if gone.any():
            self.enter(label, rows[gone])
        return rows[~gone]


def read_lines(
    roles: Roles, by: Column | None, rejected: str | None, as_of: float
) -> tuple[pd.DataFrame, float]:
    """A row for each of the file's, with days as numbers and NaN for blanks; and the days a date spans."""
    table = roles.table
    size, status, usage = table.columns[0].codes.size, roles.one("status"), roles.one("usage")
    if rejected is not None and status is None:
        table.refuse("--rejected needs a column of statuses; name it with --column status=NAME")
    dates = {
        name: values.days(roles, f"{role}_date", as_of)
        for name, role in zip(
            ("sold", "repaired", "built", "retired"), ("sale", "claim", "build", "retired"), strict=True
        )
    }
    # The middle of a month of receipt could be before the day of the repair.
    by_day = "claim_date" in roles and dates["repaired"][1] == 1
    dates["received"] = values.days(roles, "received_date", as_of, at_end=by_day)
    names = {
        "serial": values.identifiers(roles.one("unit"), size),
        "claim": values.identifiers(roles.one("claim_id"), size),
        "part": values.categories(roles.one("part"), size),
        "group": values.categories(by, size),
    }
    lines = pd.DataFrame(
        {
            "line": table.columns[0].lines,
            "lines": 1,
            "status": statuses(status, rejected) if status else PAID,
            "cost": values.money(roles),
            "usage": amounts(usage, blank=np.nan) if usage else np.nan,
            "count": _counts(roles),
            **{name: days for name, (days, _) in dates.items()},
            **{name: pd.Series(each, dtype=object) for name, each in names.items()},
        }
    )
    if "claim_date" not in roles:
        lines["repaired"] = lines["received"]
    return _with_claims_numbered(lines, roles), max(dates[name][1] for name in ("sold", "repaired"))


def _counts(roles: Roles) -> np.ndarray:
    column = roles.one("count")
    if column and "count" not in roles.table.options.columns:
        if "claim_id" in roles or ("unit" in roles and "part" in roles and (values.sizes(roles) < 20).all()):
            del roles.found["count"]  # It counts the parts used in one claim.
        elif "unit" in roles and (values.sizes(roles) > 1).any():
            roles.table.caution(
                f"{quoted(column.name)} is read as a number of claims or units. If it counts the parts of "
                "one claim, give --column count=."
            )
    return values.sizes(roles)


def _with_claims_numbered(lines: pd.DataFrame, roles: Roles) -> pd.DataFrame:
    """Number the claims from 0, with −1 on rows that are none, and fill a line's blanks from its claim's."""
    given, serial = (pd.factorize(lines[name])[0] for name in ("claim", "serial"))
    # Dealers may each count from 1, so one number on two units is two claims.
    first = pd.Series(serial).where(serial >= 0).groupby(given).transform("first")
    serial = np.where(serial < 0, first.fillna(-1).to_numpy(np.int64), serial)
    own = -1 - np.arange(len(lines))
    is_claim = lines["repaired"].notna() | lines["received"].notna() | (given >= 0)
    is_claim |= lines["cost"].fillna(0) != 0
    number = np.where(given >= 0, given * (len(lines) + 1) + serial + 1, own)
    if "claim_id" not in roles and "line_type" in roles and "unit" in roles:
        visits = lines.groupby(["serial", "repaired", "part"], dropna=False).ngroup().to_numpy()
        number = np.where(lines["serial"].notna() & lines["repaired"].notna(), visits, own)
        roles.table.note("With no claim numbers, the lines of one unit, day and part make one claim.")
    # A credit note may have no number, or one of its own.
    alone = lines["cost"].fillna(0).groupby(number).transform("max") < 0
    credits = ((lines["cost"] < 0) & ((given < 0) | alone)).to_numpy()
    if credits.any():
        number[credits] = _credited(lines, number, credits, given >= 0)
    lines["claim"] = np.where(is_claim, pd.factorize(number)[0], -1)
    if np.unique(number).size < number.size:
        shared = [*_OF_THE_UNIT, "repaired"]
        lines[shared] = lines[shared].fillna(lines[shared].groupby(number).transform("first"))
    if "claim_id" in roles:
        twice = pd.DataFrame({n: column.codes for n, column in enumerate(roles.table.columns)}).duplicated()
        if twice.any():
            roles.table.caution(
                f"{values.listed(roles.table, lines['line'][twice].to_numpy())}: the same as an earlier "
                "line in every column, and counted again. Delete lines that were exported twice."
            )
    return lines


def _credited(lines: pd.DataFrame, number: np.ndarray, credits: Mask, numbered: Mask) -> np.ndarray:
    """A credit that names no claim goes to its unit's latest, of the same part if there is one.

    One that is `numbered` may be a recovery in its own right, so its part must match.
    """
    keys = lines[["serial", "part"]].apply(lambda column: pd.factorize(column)[0])
    rows = keys.assign(day=lines["repaired"].fillna(lines["received"]).fillna(np.inf), number=number)
    rows = rows.assign(row=np.arange(len(rows)), cost=lines["cost"]).sort_values(["day", "cost"])
    paid = rows[(rows["cost"] > 0) & (rows["serial"] >= 0) & (lines["status"][rows.index] != REJECTED)]
    found = number.copy()
    for by, wanted in ((["serial"], credits & ~numbered), (["serial", "part"], credits)):
        match = pd.merge_asof(
            rows[wanted[rows["row"]]][["row", "day", *by]], paid[["number", "day", *by]], on="day", by=by
        ).dropna()
        found[match["row"].to_numpy()] = match["number"].to_numpy(np.int64)
    return found[credits]


def net_claims(
    lines: pd.DataFrame, roles: Roles, as_of: int, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The claims known on the as-of date, by number; and the lines booked after their claim's first."""
    table, lines = roles.table, lines[(lines["claim"] >= 0) & (lines["count"] > 0)]
    account.enter("Read", lines)
    lines = account.without(lines, lines["status"] == REJECTED, "Rejected")
    first = lines["received"].groupby(lines["claim"]).transform("min")
    lines = lines.assign(day=lines["received"].fillna(first).fillna(lines["repaired"]))
    lines = account.without(lines, lines["day"] > as_of, "After the as-of date")
    lines = lines.assign(open=lines["status"] == OPEN, credit=lines["cost"] < 0)
    # The costliest line names the part.
    groups = lines.sort_values("cost", ascending=False, kind="stable").groupby("claim")
    claims = groups[[*_OF_THE_UNIT, "part", "usage", "count"]].first()
    claims = claims.join(groups[["line", "repaired", "received", "day"]].min())
    claims = claims.join(groups[["open", "credit"]].any()).assign(
        lines=groups["lines"].sum(), cost=groups["cost"].sum(min_count=1).round(8)
    )
    claims["cost"] = claims["cost"].mask(claims["open"] & (claims["cost"] == 0))
    partly = lines["cost"].isna() & lines["claim"].map(claims["cost"]).notna()
    table.note_rows(lines["line"][partly].to_numpy(), "Lines with no amount add nothing to their claims")
    if len(claims) < len(lines):
        credits = lines["cost"][lines["credit"]]
        netted = f", with {credits.size:,} credits of {-credits.sum():,.2f}" if credits.size else ""
        table.note(f"{len(lines):,} lines are netted to {len(claims):,} claims{netted}.")
    if (mixed := groups["part"].nunique() > 1).any():
        table.note_rows(
            claims["line"][mixed].to_numpy(), "A claim for several parts counts for the costliest"
        )
    if (negative := claims["cost"] < -_CENT).any():
        table.caution(
            f"{values.listed(table, claims['line'][negative].to_numpy())}: credits of "
            f"{-claims['cost'][negative].sum():,.2f} exceed their claims or have none, and are left out. "
            "If they are recoveries that will go on, the forecast is before them."
        )
    claims = account.without(claims, negative, "Credits without a claim")
    claims = account.without(claims, claims["credit"] & (claims["cost"] <= _CENT), "Reversed in full")
    later = lines[(lines["day"] > lines["claim"].map(claims["day"])) & lines["cost"].notna()]
    return claims, later[["claim", "day", "cost"]]
