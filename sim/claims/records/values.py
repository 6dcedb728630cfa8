"""The values of a recognised column: days, names and money."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.claims.reading.dates import dates, last_day
from sim.claims.reading.grid import text_of
from sim.claims.reading.numbers import counts, numbers
from sim.claims.reading.observations import Array, Indices
from sim.claims.reading.options import DAYS
from sim.claims.reading.roles import CURRENCIES, key
from sim.claims.reading.table import Column, DataTable, quoted
from sim.claims.records.columns import Roles
from sim.claims.records.vocabulary import CREDIT_SUFFIX, NO_DATE, says

Names = NDArray[np.object_]

_CREDIT = re.compile(r"credit(note|memo)?|cr|reversal|refund|chargeback|recovery|gutschrift|avoir|abono")
# A column of nothing but debit and credit marks, in English and German: the mark of the credits.
_CREDIT_MARKS = {frozenset("dc"): "c", frozenset("sh"): "h"}
_SIDES = "d_c c_d dc cd dr cr drcr debit* credit* s_h sh shkzg soll* haben sign side ind indicator"


def listed(table: DataTable, lines: Indices) -> str:
    """Such as "claims.csv, lines 7, 9 and 12 more"."""
    more = f" and {lines.size - 3:,} more" if lines.size > 3 else ""
    return f"{table.name}, {table.line_word}{'s' * (lines.size > 1)} {', '.join(map(str, lines[:3]))}{more}"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def days(roles: Roles, role: str, as_of: float = np.inf, at_end: bool = False) -> tuple[Array, float]:
    """Each row's day from the first of the role's columns that has one, or else NaN; and how many days a date
    may span. A month or a year stands for its middle or, `at_end`, its last day, as far as `as_of` allows.
    """
    table = roles.table
    found, span = np.full(table.columns[0].codes.size, np.nan), 1.0
    dated = {
        c: _without_placeholders(c) for name, each in roles.found.items() if "date" in name for c in each
    }
    for place, original in enumerate(roles.found.get(role, [])):
        column = dated[original]
        first, precision = dates(column, *(other for other in dated.values() if other is not column))
        given = ~np.isnat(first)
        distinct = np.unique(first[given])
        if precision == "day" and distinct.size >= 6 and (distinct == distinct.astype("datetime64[M]")).all():
            precision = "month"
        start, end = first.astype(float), last_day(first, precision).astype(float)
        taken = np.isnan(found) & given
        end = np.where(start <= as_of, np.minimum(end, as_of), end)
        found[taken] = (end if at_end else np.floor((start + end) / 2))[taken]
        if place:
            table.note_rows(column.lines[taken], f"{quoted(column.name)} fills in for a blank date")
        if precision != "day" and taken.any():
            span = max(span, DAYS[precision])
            if role != "build_date":
                where = "end" if at_end else "middle"
                table.note(f"Each date in {quoted(column.name)} is taken at the {where} of its {precision}.")
    return found, span


def _without_placeholders(column: Column) -> Column:
    blank = [bool(NO_DATE.fullmatch(text_of(cell))) for cell in column.cells]
    if not any(blank):
        return column
    rows = np.array(blank)[column.codes]
    column.table.note_rows(column.lines[rows], f"In {quoted(column.name)}, a placeholder is read as no date")
    return replace(
        column, cells=["" if gone else cell for cell, gone in zip(column.cells, blank, strict=True)]
    )


def identifiers(column: Column | None, rows: int) -> Names:
    """Serial or claim numbers, whatever their case and leading zeros, and None where blank."""
    if column is None:
        return np.full(rows, None, dtype=object)
    texts = [text_of(cell).casefold() for cell in column.cells]
    return np.array([text.lstrip("0") or text or None for text in texts], dtype=object)[column.codes]


def categories(column: Column | None, rows: int) -> Names:
    """Each row's name as first spelt, whatever its case, and None where blank."""
    if column is None:
        return np.full(rows, None, dtype=object)
    spellings: dict[str, str] = {}
    texts = [" ".join(text_of(cell).split()) for cell in column.cells]
    return np.array([spellings.setdefault(t.casefold(), t) or None for t in texts], dtype=object)[
        column.codes
    ]


def numbered(names: Names, blank: str) -> tuple[Indices, tuple[str, ...]]:
    """Each row's number among the names in alphabetical order."""
    codes, distinct = pd.factorize(np.where(pd.isna(names), blank, names), sort=True)
    return codes, tuple(distinct.tolist())


def sizes(roles: Roles) -> Array:
    column = roles.one("count")
    return counts(column) if column else np.ones(roles.table.columns[0].codes.size)


def _signed(column: Column) -> Array:
    """The figures, of which ledgers write the negative ones as 26.60- or 26.60 CR too."""
    cells = [CREDIT_SUFFIX.sub(r"-\1", cell) if isinstance(cell, str) else cell for cell in column.cells]
    return numbers(replace(column, cells=cells))


def money(roles: Roles) -> Array:
    """Each line's amount, negative for a credit and NaN where none is given."""
    table = roles.table
    if "cost" not in roles:
        return np.full(table.columns[0].codes.size, np.nan)
    items = [_signed(column) for column in roles.found["cost"]]
    if len(items) > 1:
        table.note(f"A line's amount is the sum of {', '.join(quoted(c.name) for c in roles.found['cost'])}.")
    if credit := roles.one("credit"):
        items.append(-np.abs(_signed(credit)))
        table.note(f"{quoted(credit.name)} is taken off the amount.")
        if says(credit, "recover* supplier* vendor*") and "credit" not in table.options.columns:
            table.caution(
                f"The forecast is net of {quoted(credit.name)}. If recoveries are booked apart from the "
                "reserve, give --column credit=."
            )
    amounts = np.where(np.isnan(items).all(axis=0), np.nan, np.nansum(items, axis=0))
    amounts = _payments_positive(amounts, table)
    for column in roles.free("text"):
        words = {key(text_of(cell)) for cell in column.cells[:50]} - {""}
        if len(words) > 1 and (words <= CURRENCIES or says(column, "currency ccy wahrung devise moneda")):
            table.refuse(
                f"the column {quoted(column.name)} has several currencies; convert the amounts to one"
            )
        marks = set(filter(_CREDIT.fullmatch, words))
        if frozenset(words) in _CREDIT_MARKS and says(column, _SIDES):
            marks.add(_CREDIT_MARKS[frozenset(words)])
        if len(column.cells) < 50 and len(words) > 1 and marks:
            credits = np.array([key(text_of(cell)) in marks for cell in column.cells])[column.codes]
            roles.found["line_type"] = [column]
            if not (amounts[credits] < 0).any():
                amounts[credits] *= -1
                table.note(f"The amounts that {quoted(column.name)} marks as credits are taken off.")
    return _payments_positive(amounts, table)


def _payments_positive(amounts: Array, table: DataTable) -> Array:
    if (amounts < 0).sum() <= 2 * (amounts > 0).sum():
        return amounts
    table.note("Most amounts are negative, so those are read as payments, and the others as credits.")
    return -amounts
