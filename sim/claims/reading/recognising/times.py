"""The columns of dates and ages."""

from collections.abc import Callable

import numpy as np

from sim.claims.reading import patterns
from sim.claims.reading.codes import BLANK, TRUTH
from sim.claims.reading.contents import (
    distinct_codes,
    figures,
    has_blanks,
    holds_amounts,
    holds_counts,
    holds_dates,
    is_marked_as_survivor,
    numbers_its_rows,
)
from sim.claims.reading.headings import (
    heading_words,
    mentions,
    only_mentions,
    suggests_entry,
    suggests_event,
    suggests_time,
    suggests_unit,
)
from sim.claims.reading.layouts.common import unit_numbers
from sim.claims.reading.recognising.giving import free_columns, give, is_binary, is_open, withdraw
from sim.claims.reading.recognising.outcomes import (
    counts_all_units,
    says_who_survived,
)
from sim.claims.reading.roles import fit_of
from sim.claims.reading.table import Column, DataTable, quoted


def find_dates(table: DataTable) -> None:
    for role in ("event", "start", "end", "entry"):
        withdraw(table, role, holds_dates)
    for role in ("sale_date", "claim_date"):  # "In service" and "Claimed" may head counts or codes.
        withdraw(table, role, lambda column: "date" not in column.name.lower() and _holds_no_dates(column))
    # "d" is days, or else the flag for a death.
    withdraw(table, "time", lambda column: len(table.candidates("time")) > 1 and is_binary(column))
    timed = any(fit_of(column.name, "time") > 1 for column in table.candidates("time"))
    if (timed or "time" in table.options.columns) and not table.options.as_of:
        return

    def dated(*topics: str, unless: tuple[str, ...] = ()) -> Callable[[Column], bool]:
        return lambda column: (
            mentions(column.name, *topics)
            and not mentions(column.name, *unless)
            and holds_dates(column, or_day_numbers="date" in heading_words(column.name))
        )

    give(table, "sale_date", dated("sale", unless=("claim", "exit")), several=True)
    give(table, "sale_date", dated("shipment", unless=("claim",)), several=True)
    give(table, "claim_date", dated("claim", unless=("later", "sale")), several=True)
    if any(map(says_who_survived, table.columns)) or table.candidates("event"):
        give(table, "claim_date", dated("exit", unless=("later",)))
    if table.candidates("sale_date") and any(map(says_who_survived, table.columns)):
        give(table, "claim_date", _dates_the_event)


def _dates_the_event(column: Column) -> bool:
    """A date such as "Status date" or "Date", which names no occasion of its own."""
    return only_mentions(column.name, "period", "state", "edge") and holds_dates(column)


def _holds_no_dates(column: Column) -> bool:
    return (
        column.cells != [""]
        and len(column.cells) > 1
        and (holds_counts(column) or distinct_codes(column) <= {*TRUTH, BLANK})
        and not holds_dates(column, or_day_numbers=True)
    )


def find_bounds(table: DataTable) -> None:
    def bound(topic: str, *unless: str) -> Callable[[Column], bool]:
        return lambda column: (
            mentions(column.name, topic)
            and not mentions(column.name, "other_time", "count", *unless)
            and (suggests_time(column.name) or only_mentions(column.name, topic, "bound", "edge"))
            and holds_amounts(column)
            and (len(distinct_codes(column)) > 2 or not suggests_event(column.name))
        )

    give(table, "entry", bound("entry", "end"))
    give(table, "entry", _starts_observation)
    before = dict(table.recognised)
    give(
        table,
        "start",
        lambda column: bound("start", "end", "censoring")(column) and not counts_all_units(column),
    )
    give(table, "end", bound("end", "start", "entry", "censoring"))
    if _has_age_at_event(table):
        give(
            table,
            "end",
            lambda column: (
                mentions(column.name, "present") and suggests_time(column.name) and holds_amounts(column)
            ),
        )
    start, end, time = (table.candidates(role) for role in ("start", "end", "time"))
    if not (
        time or (end and _has_age_at_event(table)) or (start and end) or (end and table.candidates("entry"))
    ):
        table.recognised = before
    if not (start or end) and (pair := _numbered_pair(table)):
        table.recognised |= {"start": pair[:1], "end": pair[1:], "time": []}


def _starts_observation(column: Column) -> bool:
    """With units and ends, the rows may be spells, each with a start of its own."""
    names = [other.name for other in column.table.columns]
    spells = any(map(suggests_unit, names)) and any(
        mentions(name, "end") or "to" in heading_words(name) for name in names
    )
    headed = suggests_entry(column.name) and not mentions(column.name, "entry", "count", "money")
    return headed and not spells and holds_amounts(column)


def _has_age_at_event(table: DataTable) -> bool:
    """Whether a column such as "Age at repair" leaves it to another to say how long each unit was watched."""
    return any(
        suggests_time(column.name) and mentions(column.name, "claim") and holds_amounts(column)
        for column in table.columns
        if column not in table.candidates("end")
    )


def find_censoring_time(table: DataTable) -> None:
    """Beside a failure time that is blank for survivors, a "Censoring time" is the end of observation."""
    if any(map(has_blanks, table.candidates("time"))):
        give(
            table,
            "end",
            lambda column: (
                mentions(column.name, "withdrawal") and suggests_time(column.name) and holds_amounts(column)
            ),
        )


def _numbered_pair(table: DataTable) -> list[Column]:
    """Two columns such as time1 and time2, or L and U, of which the first is never the greater."""
    columns = [
        *free_columns(table),
        *(table.candidates("time") if "time" not in table.options.columns else []),
    ]
    named = {"".join(heading_words(column.name)): column for column in columns}
    pairs = [("l", "u"), ("l", "r"), ("begin", "finish"), ("start", "finish")]
    if any(suggests_event(column.name) for column in table.columns):  # Otherwise they may be two samples.
        pairs += [
            (stem + a, stem + b)
            for stem in ("time", "t", "age")
            for a, b in ("01", "12", ("", "2"), ("in", "out"))
        ]
        pairs += [(name, name.replace("initial", "final")) for name in named if "initial" in name]
    for first, second in pairs:
        if first in named and second in named:
            low, high = figures(named[first]), figures(named[second])
            if low is not None and high is not None and not (low > high).any():
                return [named[first], named[second]]
    return []


def find_time(table: DataTable) -> None:
    has = table.candidates
    if (has("end") and (has("start") or has("entry"))) or has("usage"):
        return
    # Without events, costs are amounts alone unless they belong to the histories of units.
    if not has("event") and (has("usage_rate") or (has("cost") and not _names_a_unit_twice(table))):
        return
    give(table, "time", lambda column: suggests_time(column.name) and _holds_ages(column), several=True)
    if (has("cost") and not has("event")) or has("sale_date") or has("claim_date"):
        return

    def varies(column: Column) -> bool:
        coded = distinct_codes(column) <= {"-1", "0", "1"}
        named = (
            suggests_unit(column.name) or mentions(column.name, "group", "money") or numbers_its_rows(column)
        )
        return _holds_ages(column) and not coded and (not named or len(table.columns) == 1)

    if is_open(table, "time") and not give(table, "time", varies):
        give(table, "time", lambda column: varies(column) and _has_fractions(column))
    if (found := table.recognised.get("time")) and not suggests_time(found[0].name):
        (table.note if found[0].name.startswith("(column ") else table.caution)(
            f"{quoted(found[0].name)} is taken as the units' age, as no other column could be."
        )


def _names_a_unit_twice(table: DataTable) -> bool:
    return any(suggests_unit(each.name) and patterns.repeats(unit_numbers(each)) for each in table.columns)


def _has_fractions(column: Column) -> bool:
    values = figures(column, whole=True)
    return values is not None and bool((values > np.floor(values)).any())


def _holds_ages(column: Column) -> bool:
    return holds_amounts(column) or any(map(is_marked_as_survivor, column.cells[:200]))


def prefer_spells_to_time(table: DataTable) -> None:
    """Beside start and stop rows, a time may be the unit's age at the outset, or the row's length."""
    found = [table.candidates(role) for role in ("unit", "start", "end", "time")]
    if all(len(columns) == 1 for columns in found) and patterns.repeats(unit := unit_numbers(found[0][0])):
        start, end, time = (figures(columns[0]) for columns in found[1:])
        if start is not None and end is not None and not patterns.describes_units(found[1][0], unit):
            length = time is not None and np.allclose(time, end - start)
            withdraw(table, "time", lambda column: length or patterns.describes_units(column, unit))
