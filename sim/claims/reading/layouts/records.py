"""Dated records: a row for each claim, and a row with no claim date for each unit that has none."""

import numpy as np

from sim.claims.reading import unused
from sim.claims.reading.codes import CENSORED, END, FAILURE, TRUTH, code_of, kind_of
from sim.claims.reading.cover import check_cover
from sim.claims.reading.dataset import Dataset, DatedRecords, Dates
from sim.claims.reading.dates import dates, last_day, one_date
from sim.claims.reading.events import codes_given, events, one_means_failed
from sim.claims.reading.headings import mentions
from sim.claims.reading.layouts.common import (
    claim_costs,
    cost_of_each,
    each_as_often,
    optional_amounts,
    row_counts,
    unit_numbers,
)
from sim.claims.reading.observations import Array, Indices, Mask
from sim.claims.reading.options import DAYS
from sim.claims.reading.roles import MEASURES
from sim.claims.reading.table import Column, DataTable, quoted


def read(table: DataTable) -> Dataset:
    options = table.options
    time_unit = _time_unit(table)
    sale, claim = (table.find_all(role) or table.lacks(role) for role in ("sale_date", "claim_date"))
    (sold, sold_by, sale_days), (claimed, claimed_by, claim_days) = (
        _spans(columns, [*sale, *claim]) for columns in (sale, claim)
    )
    sale[0].require(
        ~np.isnat(sold),
        f"gives no sale date. Fill it in, or name a column to fall back on, as in "
        f"--column sale_date={sale[0].name},OTHER",
    )
    claim[0].require(~(claimed_by < sold), "is before the sale; correct it or delete the row")
    as_of = _as_of(table, np.concatenate([sold_by, claimed_by]))
    in_service, has_claim = sold <= as_of, ~np.isnat(claimed)
    cost, usage, count = claim_costs(table, has_claim), optional_amounts(table, "usage"), row_counts(table)
    cost = cost_of_each(table, cost, count)
    unused.ask_about_records(table, has_claim)
    source, unit, size, first_row = _units(table, sold, sale[0], count, has_claim)
    lines, known = sale[0].lines, claimed <= as_of
    table.note_rows(lines[~in_service], "Left out as sold after the as-of date")
    table.note_rows(lines[in_service & has_claim & ~known], "Claims after the as-of date are left out")
    table.note_rows(
        lines[~has_claim & (usage > 0)], "Odometer readings with no claim have no date and are left out"
    )
    # A month stands for its middle, as far as the sale and the as-of date allow.
    sold = np.where(in_service, sold + (np.minimum(sold_by, as_of) - sold) // 2, sold)
    claimed[known] += (np.minimum(claimed_by, as_of) - claimed)[known] // 2
    claimed = np.maximum(claimed, sold)
    if options.cover:
        # Calendar months may run over a day longer than as many months of mean length.
        longest = np.ceil(options.cover * DAYS[time_unit]) + (time_unit in ("month", "quarter"))
        late = known & ((claimed - sold).astype(float) > longest)
        table.note_rows(lines[late], "Claims after the end of the cover are left out")
        check_cover(table, late.sum() / max(known.sum(), 1))
        known &= ~late
    claims = np.flatnonzero((known & in_service & (count > 0))[source])
    claims = claims[np.lexsort((claimed[source[claims]], unit[claims]))]
    rows = source[claims]
    records = DatedRecords(
        sold[first_row],
        size,
        unit[claims],
        claimed[rows],
        usage[rows],
        cost[rows],
        as_of,
        time_unit,
        options.cover,
    ).until(as_of)
    _describe(table, records)
    resolution = options.resolution or max(sale_days, claim_days) / 2 / DAYS[time_unit]
    return Dataset("records", None, time_unit=time_unit, resolution=resolution).holding(records)


def _time_unit(table: DataTable) -> str:
    asked = table.options.time_unit
    if (time_unit := MEASURES.get((asked or "day").lower(), "")) not in DAYS:
        table.refuse(f"--time-unit for dated records is one of {', '.join(DAYS)}, not {asked!r}")
    return time_unit


def ends_observation(table: DataTable) -> bool:
    """Whether an event column marks some dated rows as no claims, but as a unit last seen working."""
    claimed, found = table.candidates("claim_date"), table.candidates("event")
    if len(found) != 1 or not claimed or not table.candidates("sale_date"):
        return False
    dated = np.any([column.where(lambda cell: cell != "") for column in claimed], axis=0)
    cells = [found[0].cells[code] for code in np.unique(found[0].codes[dated])]
    if "event" in table.options.columns or codes_given(found[0]):
        return len(cells) > 1
    if len(cells) == 2 and all(code_of(cell) in TRUTH for cell in cells):
        return bool(dated.all()) or one_means_failed(found[0].name) is not None
    kinds = set(map(kind_of, cells))
    surviving = [str(cell) for cell in cells if kind_of(cell) in (CENSORED, END)]
    return bool(surviving) and (
        FAILURE in kinds or END in kinds or mentions(" ".join(surviving), "censoring")
    )


def add_ages(table: DataTable) -> None:
    """Give the table a time column: from each row's first date to its second, or to the as-of date."""
    sale, last = table.find_all("sale_date"), table.find_all("claim_date")
    (sold, sold_by, _), (seen, seen_by, _) = (_spans(columns, [*sale, *last]) for columns in (sale, last))
    sale[0].require(~np.isnat(sold), "gives no date; fill it in or delete the row")
    last[0].require(~(seen_by < sold), "is before the sale; correct it or delete the row")
    if np.isnat(seen).any() or table.options.as_of is not None:
        as_of, failed = (
            _as_of(table, np.concatenate([sold_by, seen_by])),
            events(table.need("event")) == FAILURE,
        )
        last[0].require(~(np.isnat(seen) & failed), "gives no date to a failure; fill it in")
        for column, days in ((sale[0], sold), (last[0], seen)):
            column.require(~(days > as_of), "is after the as-of date; give a later --as-of or delete the row")
        seen, seen_by = (np.where(np.isnat(days), as_of, days) for days in (seen, seen_by))
    table.duration_unit = _time_unit(table)
    middles = ((seen - sold) + (seen_by - sold_by)).astype(float) / 2
    ages, codes = np.unique(np.maximum(middles, 0) / DAYS[table.duration_unit], return_inverse=True)
    name = f"from {sale[0].name} to {last[0].name}"
    table.recognised["time"] = [Column(name, ages.tolist(), codes, sale[0].lines, table)]
    table.note(f"Ages run {name}, and the event says whether the unit failed then.")


def _spans(columns: list[Column], all_dated: list[Column]) -> tuple[Dates, Dates, float]:
    """Each row's first and last possible day, from the first column that has one; and the widest span."""
    first = last = np.full(columns[0].codes.size, np.datetime64("NaT", "D"))
    widest = 1.0
    for column in columns:
        days, precision = dates(column, *(other for other in all_dated if other is not column))
        taken = np.isnat(first) & ~np.isnat(days)
        first, last = np.where(taken, days, first), np.where(taken, last_day(days, precision), last)
        widest = max(widest, DAYS[precision])
        if column is not columns[0]:
            column.table.note_rows(column.lines[taken], f"{quoted(column.name)} fills in for a blank date")
        if precision != "day":
            column.table.note(
                f"Each date in {quoted(column.name)} is taken at the middle of its {precision}."
            )
    return first, last, widest


def _as_of(table: DataTable, days: Dates) -> np.datetime64:
    if table.options.as_of is not None:
        return one_date(table.options.as_of, table.options, "--as-of")
    latest = np.datetime64(days[~np.isnat(days)].max())
    table.note(
        f"Claims count as complete up to {latest}, the latest date in the file; --as-of gives the true date."
    )
    return latest


def _units(
    table: DataTable, sold: Dates, sale: Column, count: Array, has_claim: Mask
) -> tuple[Indices, Indices, Array, Indices]:
    """The row and unit of each claim, and of each row without one; then each unit's size and first row.

    A count on a claim's row is of that unit's claims or, if the row names none, of units with one each.
    """
    column = table.find("unit")
    named = unit_numbers(column) if column else np.full(sold.size, -1)
    if column is None:
        table.note("There is no unit column, so each row is a unit of its own; --column unit=NAME names one.")
    elif "count" not in table.used:
        table.note_rows(column.lines[named < 0], "Each row that names no unit is a unit of its own")
    else:
        counted, several = table.used["count"][0], (named >= 0) & (count > 1)
        counted.require(
            ~several | has_claim | (np.bincount(named + 1)[named + 1] == 1),
            "counts several units under a name that other rows have",
        )
        if (several & has_claim).any() and (several & ~has_claim).any():
            table.note(f"{quoted(column.name)} names groups, as rows without a claim count several units.")
            named = np.where(several, -1, named)
        elif (several & has_claim).any():
            table.caution(
                f"{quoted(counted.name)} is read as a number of claims on the row's unit. If it counts "
                "units, give --column unit=; if it counts the parts of one claim, give --column count=."
            )
    source = each_as_often(table, np.arange(sold.size), np.where(has_claim, np.maximum(count, 1), 1))
    labels = np.where(named[source] < 0, sold.size + np.arange(source.size), named[source])
    _, first, unit = np.unique(labels, return_index=True, return_inverse=True)
    differs = np.bincount(source, sold[source] != sold[source[first]][unit]) > 0
    sale.require(~differs, "differs from the sale date on an earlier row of the same unit")
    size = np.where(named >= 0, np.where(has_claim, 1, np.maximum(count, 1)), count)
    size = np.where(has_claim, np.minimum(size, 1), size)
    return source, unit, size[source[first]], source[first]


def _describe(table: DataTable, records: DatedRecords) -> None:
    if records.cover is None:
        table.note("Claims count as recorded at any age. If they stop when the cover ends, give --cover.")
    if ((records.histories().gap == 0) & (records.histories().earlier > 0)).any():
        table.note("Claims on the same unit and date count as separate failures.")
