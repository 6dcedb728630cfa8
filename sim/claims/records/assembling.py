"""From the recognised columns of a claims file, and of a list of its units, to `Records`."""

import numpy as np
import pandas as pd

from sim.claims.reading.dates import one_date
from sim.claims.reading.options import DAYS
from sim.claims.reading.roles import MEASURES
from sim.claims.reading.table import quoted
from sim.claims.records import units as unit_tables
from sim.claims.records import values
from sim.claims.records.checking import check_list_is_current, checked_units, placed_claims
from sim.claims.records.columns import Roles
from sim.claims.records.data import (
    NEVER,
    Adjustments,
    Claims,
    Records,
    Units,
    cover_in_days,
    date_of,
    day_of,
    month_of,
)
from sim.claims.records.describing import describe_claims, describe_columns, describe_unsold
from sim.claims.records.ledger import Account, net_claims, read_lines
from sim.claims.records.part_names import NO_PART, with_steady_parts
from sim.claims.records.sources import Sources
from sim.model.errors import InputError

MOST_GROUPS = 60


def assemble(sources: Sources, usage_limit: float | None, rejected: str | None) -> Records:
    roles, table = sources.claims, sources.claims.table
    options = table.options
    time_unit = MEASURES.get((options.time_unit or "day").lower(), "")
    if time_unit not in DAYS:
        table.refuse(f"--time-unit for dated records is one of {', '.join(DAYS)}, not {options.time_unit!r}")
    given = None if options.as_of is None else day_of(one_date(options.as_of, options, "--as-of"))
    lines, span = read_lines(roles, sources.claims_by, rejected, np.inf if given is None else given)
    as_of = given if given is not None else _latest(lines, span, roles)
    account = Account("cost" in roles)
    claims, later = net_claims(lines, roles, as_of, account)
    if claims.empty:
        table.refuse(f"there is no claim up to {date_of(as_of)} that is not rejected; check --as-of")
    units, unit, span = _units(sources, lines, claims, as_of, span)
    slack = span // 2
    units = checked_units(units, (sources.unit_list or roles).table, as_of, slack)
    of_unit = units.reindex(unit)
    claims = claims.assign(unit=unit, sold=of_unit["sold"].to_numpy(), retired=of_unit["retired"].to_numpy())
    check_list_is_current(claims, units, sources, as_of)
    cover_days, longest = cover_in_days(options.cover, time_unit)
    if "claim_date" not in roles and cover_days:
        cover_days = longest = _with_late_receipts(claims, cover_days, roles)
    claims, gross_up = placed_claims(claims, table, as_of, longest, slack, account)
    if claims.empty:
        table.refuse("every claim is after the end of the cover; check --cover and --time-unit")
    account.enter(f"Counted, as {claims['count'].sum():,.0f} claims", claims)
    describe_claims(claims, roles, account, usage_limit)

    last_repair = claims.groupby("unit")["repaired"].max().reindex(units.index)
    units["retired"] = units["retired"].mask(last_repair > units["retired"], last_repair)
    sold = units["sold"].notna().to_numpy()
    describe_unsold(units[~sold], sources)
    fleet, groups, lot_kind = _fleet(units[sold], sources)
    unit = (np.cumsum(sold) - 1)[claims["unit"].to_numpy()]
    part, parts = values.numbered(claims["part"].to_numpy(), NO_PART if "part" in roles else "product")
    later = later[later["claim"].isin(claims.index)]
    count = claims["count"].to_numpy(float)
    identified = "unit" in roles or not (sources.unit_list or (sources.sales and "claim_id" in roles))
    by = sources.units_by or sources.claims_by
    describe_columns(sources)
    tables = [table, *([sources.unit_list.table] if sources.unit_list else [])]
    records = Records(
        units=fleet,
        claims=Claims(
            unit,
            part,
            claims["repaired"].to_numpy(np.int64),
            claims["received"].to_numpy(np.int64),
            claims["timed"].to_numpy(bool),
            claims["usage"].to_numpy(float),
            claims["cost"].to_numpy(float),
            count,
        ),
        as_of=as_of,
        name=table.name,
        time_unit=time_unit,
        cover=options.cover,
        cover_days=cover_days,
        usage_limit=usage_limit,
        parts=parts,
        groups=groups,
        by=by.name if by else None,
        lot_kind=lot_kind,
        first_only=identified and bool((np.bincount(unit, count, fleet.count.size) <= fleet.count).all()),
        gross_up=gross_up,
        adjustments=Adjustments(
            claims.index.get_indexer(pd.Index(later["claim"])),
            later["day"].to_numpy(np.int64),
            later["cost"].to_numpy(float),
        ),
        sales_name=tables[1].name if sources.unit_list else sources.sales.name if sources.sales else None,
        columns={role: ", ".join(c.name for c in found) for role, found in roles.found.items() if found},
        totals=tuple(account.totals),
        notes=(*table.notes, *(f"{each.name}: {note}" for each in tables[1:] for note in each.notes)),
        cautions=tuple(caution for each in tables for caution in each.cautions),
    )
    return with_steady_parts(records)


def _latest(lines: pd.DataFrame, span: float, roles: Roles) -> int:
    dated = ["received"] if lines["received"].notna().any() else ["repaired", "sold"]
    latest = int(lines[dated].max().max())
    if span > 27:
        latest = day_of(date_of(latest).astype("datetime64[M]") + np.timedelta64(1, "M")) - 1
    roles.table.note(
        f"Claims count as complete up to {date_of(latest)}, the latest date in the file; "
        "--as-of gives the true date."
    )
    return latest


def _units(
    sources: Sources, lines: pd.DataFrame, claims: pd.DataFrame, as_of: int, span: float
) -> tuple[pd.DataFrame, np.ndarray, float]:
    """All units, each claim's row among them or −1, and the days that a date may span."""
    roles, table, unit_list, sales = sources.claims, sources.claims.table, sources.unit_list, sources.sales
    if unit_list:
        listed, list_span = unit_tables.read_list(unit_list, sources.units_by, as_of)
        span = max(span, list_span)
        if "unit" in roles and "unit" in unit_list:
            return *unit_tables.join(claims, listed, roles, unit_list.table.name), span
    if "sale_date" not in roles:
        table.refuse(
            f"none of the columns {table.listing()} gives the sale_date. Name it with --column "
            "sale_date=NAME, or give --sales a list of the units with their serial numbers (--column "
            "unit=NAME) and sale dates"
        )
    own, of_line = unit_tables.of_rows(lines, table)
    unit = pd.Series(of_line).groupby(lines["claim"].to_numpy()).first().loc[claims.index].to_numpy()
    if unit_list:
        # With no serial numbers to join by, the list has the units, and the claims only say of what kind.
        for name in ("built", "group"):
            if own[name].isna().all():
                listed[name] = own[name].iloc[0]
        return pd.concat([own.assign(count=0.0, retired=np.nan), listed], ignore_index=True), unit, span
    if sales and sales.precision and sales.starts.min() <= date_of(as_of):
        groups = None if sources.units_by is None else values.categories(sources.units_by, 0)
        try:
            others = unit_tables.unclaimed(own, sales, groups, as_of, table.name)
        except InputError:
            if "unit" in roles:
                raise
            own["count"] = 0.0  # More claims than units: some claim twice, and nothing says which.
            others = unit_tables.unclaimed(own, sales, groups, as_of, table.name)
        table.note(
            f"{sales.name} adds {others['count'].sum():,.0f} units, sold evenly over each {sales.precision}."
        )
        table.notes += sales.notes
        return pd.concat([own.assign(built=np.nan), others], ignore_index=True), unit, span
    sale = roles.found["sale_date"][0]
    sale.require(
        own["sold"].notna().to_numpy()[of_line] | (lines["claim"] >= 0).to_numpy(),
        "gives no sale date. Fill it in, or name a column to fall back on, as in "
        f"--column sale_date={sale.name},OTHER",
    )
    if (lines["claim"] >= 0).all():
        advice = "every row is a claim, so the units with none are missing. Give them with --sales"
        if "claim_id" in roles or "status" in roles:
            table.refuse(advice)
        table.caution(f"In {table.name}, {advice}, unless every unit has claimed.")
    table.note_rows(own["line"][own["sold"] > as_of].to_numpy(), "Left out as sold after the as-of date")
    return own.assign(count=own["count"].mask(own["sold"] > as_of, 0.0)), unit, span


def _with_late_receipts(claims: pd.DataFrame, cover_days: int, roles: Roles) -> int:
    roles.table.caution(
        f"There is no repair date, so claims are aged by {quoted(roles.found['received_date'][0].name)}, "
        "and may come up to a year after the cover ends. "
        "The part incurred but not yet received cannot be told apart."
    )
    ages = claims["received"] - claims["sold"]
    return int(np.fmax(cover_days, ages[ages < cover_days + 365].max() + 1))


def _fleet(units: pd.DataFrame, sources: Sources) -> tuple[Units, tuple[str, ...], str]:
    by = sources.units_by or sources.claims_by
    group, groups = values.numbered(units["group"].to_numpy(), "(blank)" if by else "")
    if by and len(groups) > MOST_GROUPS:
        by.table.refuse(
            f"--by {by.name} has {len(groups):,} values; split by a column with at most {MOST_GROUPS}"
        )
    sold, built = units["sold"].to_numpy(np.int64), units["built"]
    by_build = bool(np.average(built.notna(), weights=units["count"] + 1e-9) > 0.5)
    if by_build and built.isna().any():
        sources.claims.table.note(
            f"Units with no build date ({built.isna().sum():,}) are given the usual time to their sale."
        )
    made = (
        built.fillna(units["sold"] - (units["sold"] - built).median()).to_numpy(np.int64)
        if by_build
        else sold
    )
    retired = units["retired"].fillna(NEVER).to_numpy(np.int64)
    fleet = Units(sold, retired, month_of(made), group, units["count"].to_numpy(float))
    return fleet, groups, "build month" if by_build else "sale month"
