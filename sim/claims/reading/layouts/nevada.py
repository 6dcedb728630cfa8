"""Nevada charts: a row for each period's shipment, and a column for each period's returns."""

from dataclasses import replace

import numpy as np

from sim.claims.reading.calendar import period_number
from sim.claims.reading.contents import holds_counts, holds_dates
from sim.claims.reading.dataset import DAY, Dataset, Dates, NevadaChart
from sim.claims.reading.dates import dates, one_date
from sim.claims.reading.grid import Cell
from sim.claims.reading.headers import period_in
from sim.claims.reading.numbers import counts
from sim.claims.reading.observations import Array, Indices
from sim.claims.reading.options import DAYS, MONTHS
from sim.claims.reading.periods import join_year_and_period, names_months, with_years
from sim.claims.reading.roles import MEASURES
from sim.claims.reading.running_totals import per_period
from sim.claims.reading.table import Column, DataTable, is_total

MAX_PERIODS = 2_000


def return_columns(table: DataTable) -> list[Column]:
    """The columns headed by a period."""
    return [column for column in table.columns if period_in(column.name)]


def read(table: DataTable) -> Dataset:
    columns = return_columns(table)
    if not columns:
        table.refuse("no column is headed by a period of return, such as 2024-03, Mar 2024 or 3")
    join_year_and_period(table)
    label, shipment = _row_headings(table, columns)
    table.used["returns"] = columns
    shipped = counts(shipment)
    cells = np.transpose([counts(column, blank=np.nan) for column in columns])
    names: list[Cell] = [period_in(column.name) for column in columns]
    heading = Column("(header)", names, np.arange(len(names)), np.full(len(names), table.header_line), table)
    numbered = np.array([period_number(name) for name in names])
    heading.require((numbered >= 0) == (numbered[0] >= 0), "is not written like the first period of return")
    start, period = None, table.options.time_unit or "period"
    if label is not None and (
        numbered[0] < 0 or not label.where(lambda cell: period_number(cell) >= 0).all()
    ):
        rows, dated_heading, has_years = with_years(label, heading if numbered[0] < 0 else None)
        sold_in, across, start, period = _dated_periods(rows, dated_heading)
        if not has_years:
            start = None
            table.note("The months have no years, so they run on in the order of the rows and columns.")
        by_age, across = across is None, numbered if across is None else across
    else:
        heading.require(numbered >= 0, "is a date, so each row needs the date of its shipment")
        sold_in, across, by_age = _numbered_periods(table, label, numbered, cells)
    order = np.sort(across)
    heading.require(
        np.isin(across - 1, across) | (across == order[0]),
        "does not follow another column; no period may be missing",
    )
    heading.require(np.bincount(across - order[0])[across - order[0]] == 1, "heads two columns")
    heading.require(
        (across != order[0]) | (order[0] <= 1),
        "leaves out the earliest returns; the chart must begin at most one period after its first shipment",
    )
    returned_in = across + sold_in[:, None] * by_age
    for place, column in enumerate(columns):
        column.require(
            ~(cells[:, place] > 0) | (returned_in[:, place] >= sold_in), "is returned before it is shipped"
        )
    cells = per_period(table, cells, returned_in - sold_in[:, None])
    shipment.require(
        np.nansum(cells, axis=1) <= shipped, "is fewer than the row's returns, which must not be cumulative"
    )
    periods = _periods_observed(table, cells, returned_in, by_age, start, period)
    table.note_rows(shipment.lines[sold_in >= periods], "Left out as shipped after the chart's last period")
    chart = _chart(shipped, sold_in, np.nan_to_num(cells), returned_in, periods)
    cover = table.options.cover
    if by_age:
        table.note("The columns count periods since shipment.")
        if order[-1] < periods - 1:
            cover = min(cover or np.inf, order[-1] + chart.head_start)
            table.note(f"The chart follows shipments only to the age of {cover:g}, taken as the cover's end.")
    chart = _within_cover(
        table, replace(chart, start=start, ages=table.options.nevada_ages or "interval", cover=cover)
    )
    table.note(_ages_note(chart, period))
    return Dataset("nevada", chart, time_unit=period, cover=cover)


def _row_headings(table: DataTable, returns: list[Column]) -> tuple[Column | None, Column]:
    """The period and the size of each shipment: by name, or else the two columns before the returns."""
    before = [
        column for column in table.columns[: table.columns.index(returns[0])] if not is_total(column.name)
    ]
    # A heading such as "Ship" or "Sold" may stand over the periods.
    table.recognised["shipped"] = [each for each in table.candidates("shipped") if not _names_periods(each)]
    shipment, label = table.find("shipped"), table.find("ship_period")
    rest = [column for column in before if column is not shipment and column is not label]
    if label is None and len(dated := list(filter(_names_periods, rest))) == 1:
        label = rest.pop(rest.index(dated[0]))
    if shipment is None and label and len(counted := list(filter(holds_counts, rest))) == 1:
        shipment = rest.pop(rest.index(counted[0]))
    if shipment is None and len(rest) == 1 + (label is None):
        shipment = rest.pop()
    if label is None and rest:
        label = rest[0] if len(rest) == 1 else table.lacks("ship_period")
    table.used |= {"ship_period": [label]} if label else {}
    table.used["shipped"] = [shipment or table.lacks("shipped")]
    return label, table.used["shipped"][0]


def _names_periods(column: Column) -> bool:
    return holds_dates(column) or names_months(column)


def _index(days: Dates, start: np.datetime64, period: str) -> Indices:
    step, length = (
        ("datetime64[M]", MONTHS[period]) if period in MONTHS else ("datetime64[D]", int(DAYS[period]))
    )
    elapsed: Indices = (days.astype(step) - start.astype(step)).astype(np.intp)
    return elapsed // length


def _dated_periods(
    label: Column, heading: Column | None
) -> tuple[Indices, Indices | None, np.datetime64, str]:
    """The periods of the rows and of any dated columns, the first day of period 0, and the period's name."""
    table = label.table
    sold, precision = dates(label, *filter(None, [heading]))
    label.require(~np.isnat(sold), "names no period of shipment; fill it in or delete the row")
    returned = dates(heading, label)[0] if heading else sold
    gaps = np.diff(np.unique(returned if returned.size > 1 else np.append(sold, returned))).astype(int)
    step = max(gaps.min() if gaps.size else 0, DAYS[precision])
    period = [name for name, days in DAYS.items() if step >= 0.9 * days][-1]
    if MEASURES.get((table.options.time_unit or period).lower()) != period:
        table.refuse(f"the chart's periods are {period}s, and so is its time; leave out --time-unit")
    start = sold.min().astype("datetime64[M]").astype("datetime64[D]") if period in MONTHS else sold.min()
    return _index(sold, start, period), _index(returned, start, period) if heading else None, start, period


def _numbered_periods(
    table: DataTable, label: Column | None, across: Indices, cells: Array
) -> tuple[Indices, Indices, bool]:
    """The periods of rows and columns, and whether the columns are ages, as the empty corner shows."""
    sold_in = np.arange(len(cells)) + across.min() - 1
    if label is None:
        table.note(
            "The rows name no periods: they count as consecutive, from one period before the first column."
        )
    else:
        sold_in = np.array([period_number(cell) for cell in label.cells])[label.codes]
    newest = cells[sold_in > sold_in.min()][-1:, np.argsort(across)].ravel()
    impossible = (cells > 0) & (across < sold_in[:, None])
    by_age = bool(impossible.any() or (newest.size and np.isnan(newest[-1]) and not np.isnan(newest[0])))
    return sold_in - sold_in.min(), across if by_age else across - sold_in.min(), by_age


def _periods_observed(
    table: DataTable,
    cells: Array,
    returned_in: Indices,
    by_age: bool,
    start: np.datetime64 | None,
    period: str,
) -> int:
    if np.isnan(cells).all():
        table.refuse("the chart has no returns")
    periods = int(returned_in[~np.isnan(cells)].max()) + 1
    if table.options.as_of is not None:
        if start is None:
            table.refuse("the chart has no dates with years; leave out --as-of")
        after = one_date(table.options.as_of, table.options, "--as-of") + DAY
        complete = int(_index(np.array([after]), start, period)[0])
        if complete > returned_in.max() + 1 and not by_age:
            table.refuse("the chart ends before the as-of date; add the later periods or leave out --as-of")
        periods = complete
        if later := round(np.nansum(cells[returned_in >= periods])):
            table.note(f"{later:,} returns in periods not over by the as-of date are left out.")
    elif by_age and len(cells) > 1 and cells.flat[returned_in.argmax()] == 0:
        table.refuse("zeros in the last periods may be the future. Leave those cells blank, or give --as-of")
    elif not by_age and returned_in.max() >= periods:
        table.note(
            "The last columns are blank and count as the future; write 0 for a period with no returns."
        )
    if not 0 < periods <= MAX_PERIODS:
        table.refuse(f"the chart spans {max(periods, 0):,} periods; it must span from 1 to {MAX_PERIODS:,}")
    return periods


def _chart(shipped: Array, sold_in: Indices, cells: Array, returned_in: Indices, periods: int) -> NevadaChart:
    returns, known = np.zeros((periods, periods)), (cells > 0) & (returned_in < periods)
    np.add.at(returns, (sold_in[np.nonzero(known)[0]], returned_in[known]), cells[known])
    totals = np.bincount(sold_in[sold_in < periods], shipped[sold_in < periods], periods)
    return NevadaChart(np.asarray(totals, dtype=float), returns, head_start=0.5 * bool(returns.trace()))


def _within_cover(table: DataTable, chart: NevadaChart) -> NevadaChart:
    if chart.cover is None:
        return chart
    # A period that the cover reaches into still counts.
    late = np.triu(chart.returns, int(min(np.ceil(chart.cover + 1 - chart.head_start), MAX_PERIODS)))
    if late.any():
        table.note(f"{round(late.sum()):,} returns after the end of the cover are left out.")
    return replace(chart, returns=chart.returns - late)


def _ages_note(chart: NevadaChart, period: str) -> str:
    first, shipping = 1 + chart.head_start, "in the middle" if chart.head_start else "at the end"
    exact, interval = "at the age of exactly 1", f"between the ages of {first - 1:g} and {first:g}"
    chosen, other, flag = (
        (exact, interval, "interval") if chart.ages == "exact" else (interval, exact, "exact")
    )
    return (
        f"Units count as shipped {shipping} of their {period}, and a return in the next {period} as a "
        f"failure {chosen}; with --nevada-ages {flag} it is {other}."
    )
