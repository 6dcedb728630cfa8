"""The columns that name units, or count them."""

import numpy as np

from sim.claims.reading import codes, patterns
from sim.claims.reading.contents import (
    distinct_codes,
    figures,
    has_blanks,
    holds_counts,
    holds_dates,
    names_its_rows,
    numbers_its_rows,
)
from sim.claims.reading.events import marked_as_ends
from sim.claims.reading.headings import (
    mentions,
    only_mentions,
    suggests_count,
    suggests_time,
    suggests_unit,
)
from sim.claims.reading.layouts.common import unit_numbers
from sim.claims.reading.observations import Mask
from sim.claims.reading.recognising.giving import ages, free_columns, give, is_binary
from sim.claims.reading.table import Column, DataTable, quoted


def find_unit(table: DataTable) -> None:
    """A column names the units if it sorts the rows into histories."""
    time, ending = ages(table), _ending(table)
    if time is None:
        return
    starts = [figures(column) for column in table.candidates("start")]

    counted = [values for values in map(figures, table.candidates("count")) if values is not None]
    grouped = ending is not None and any((values[ending[0]] > 1).any() for values in counted)

    def sorts_histories(column: Column) -> bool:
        unit = unit_numbers(column)
        if (unit < 0).any() or not patterns.repeats(unit) or holds_dates(column):
            return False
        named = suggests_unit(column.name)
        if ending and ending[1]:
            return named or bool(np.bincount(unit, ending[0] & patterns.is_latest(unit, time)).min() == 1)
        if len(starts) == 1 and starts[0] is not None and table.candidates("event"):
            order = np.lexsort((time, unit))
            follows = starts[0][order][1:] >= time[order][:-1]
            return named and bool(follows[np.diff(unit[order]) == 0].all())
        unheaded = column.name.startswith("(column ")
        if ending:
            # Five histories that each end just once, and last, are no accident.
            many = (
                unit.max() >= 4 and unit.size >= 2 * (unit.max() + 1) and not mentions(column.name, "group")
            )
            return (
                (named or unheaded or many) and not grouped and patterns.ends_each_once(unit, time, ending[0])
            )
        coded = [*table.candidates("event"), *free_columns(table)]
        ends = {other: patterns.end_code(other, unit, time) for other in coded if other is not column}
        marks = [patterns.rows_with(other, cell) for other, cell in ends.items() if cell is not None]
        if marks and named:
            return True
        in_blocks = unit.max() > 1 and (np.diff(unit) >= 0).all() and patterns.ascends(unit, time)
        if in_blocks and any(patterns.ends_each_once(unit, time, rows) for rows in marks):
            return unit.size >= 2 * (unit.max() + 1) and not mentions(column.name, "group")
        return named and not starts and not table.candidates("event") and patterns.ascends(unit, time)

    if not give(table, "unit", lambda column: suggests_unit(column.name) and sorts_histories(column)):
        give(table, "unit", sorts_histories)


def _ending(table: DataTable) -> tuple[Mask, bool] | None:
    """The rows that the event column's words mark as no failures, and whether a word says "end"."""
    for column in table.candidates("event")[:1]:
        kinds = np.array([codes.kind_of(cell) for cell in column.cells[:1000]])
        if kinds.size == len(column.cells) and (kinds != codes.UNKNOWN).any():
            ended = marked_as_ends(column)
            return ended if ended.any() else kinds[column.codes] == codes.CENSORED, bool(ended.any())
    return None


def _could_count(column: Column) -> bool:
    if not holds_counts(column) or (numbers_its_rows(column) and mentions(column.name, "name")):
        return False
    if names_its_rows(column):
        return False
    words = column.name.lower().replace("_", " ").split()
    if words[0] == "no" and not words[-1].endswith("s") and is_binary(column):  # "No failure" is a flag.
        return False
    if not mentions(column.name, "weight"):
        return True
    named = column.table.candidates("unit") or column.table.candidates("claim_date")
    return "1" in distinct_codes(column) and not named


def find_count_by_words(table: DataTable) -> None:
    """A weight, or a number of pieces, may be the row's count or the unit's own."""
    found = give(table, "count", lambda column: suggests_count(column.name) and _could_count(column))
    if found and (
        mentions(name := table.recognised["count"][0].name, "weight") or only_mentions(name, "vague_count")
    ):
        _say_what_counts(table)


def find_count_of_failures(table: DataTable) -> None:
    """A column headed "Returns" or "Claims" counts failures where each row is a group of them."""
    has = table.candidates
    if has("unit") or has("event") or any(map(has_blanks, [*has("claim_date"), *has("end")])):
        return

    def counts_failures(column: Column) -> bool:
        plural = only_mentions(column.name, "failures") and column.name.lower().endswith("s")
        # Among other attributes of a unit, a 0 is a unit without earlier failures.
        alone = not has("claim_date") and free_columns(table) == [column]
        return (
            plural
            and holds_counts(column)
            and not is_binary(column)
            and (alone or "0" not in distinct_codes(column))
        )

    if (has("claim_date") or ages(table) is not None) and give(table, "count", counts_failures):
        _say_what_counts(table)


def _say_what_counts(table: DataTable) -> None:
    table.caution(
        f"{quoted(table.recognised['count'][0].name)} is read as each row's number of units. "
        "Give --column count= if it is something else."
    )


def find_count_by_values(table: DataTable) -> None:
    def is_left_over(column: Column) -> bool:
        """With no header, nothing else is ever written beside the ages and events."""
        unheaded = column.name.startswith("(column ") and len(table.columns) > 2
        return unheaded and holds_counts(column) and not (is_binary(column) or numbers_its_rows(column))

    if (
        _count_of_survivors(table)
        or _count_in_classes(table)
        or (ages(table) is not None and not table.candidates("unit") and give(table, "count", is_left_over))
    ):
        _say_what_counts(table)


def _count_in_classes(table: DataTable) -> bool:
    """Intervals that each begin where the last one ends are classes, and their only other column counts."""
    bounds = [figures(column) for role in ("start", "end") for column in table.candidates(role)]
    if (
        len(bounds) != 2
        or table.candidates("unit")
        or table.candidates("time")
        or len(free_columns(table)) != 1
    ):
        return False
    start, end = bounds
    if start is None or end is None or start.size < 3 or not np.array_equal(start[1:], end[:-1]):
        return False
    return give(table, "count", lambda column: _could_be_unnamed_count(column) and not is_binary(column))


def _could_be_unnamed_count(column: Column) -> bool:
    name = column.name
    other = suggests_time(name) or (
        mentions(name, "group", "money", "name") and not only_mentions(name, "count")
    )
    return holds_counts(column) and not (
        other or has_blanks(column) or numbers_its_rows(column) or names_its_rows(column)
    )


def _count_of_survivors(table: DataTable) -> bool:
    """Grouped data have a few failures on a row, and their many survivors on a few rows."""
    ending, end = _ending(table), [figures(column) for column in table.candidates("end")]
    time = ages(table)
    if ending:
        surviving = ending[0]
    elif len(end) == 1 and end[0] is not None and len(table.candidates("start")) == 1:
        surviving, time = ~np.isfinite(end[0]), figures(table.candidates("start")[0])
    else:
        return False
    if time is None or table.candidates("unit") or surviving.all() or not surviving.any():
        return False
    merged = np.unique(time[surviving]).size == surviving.sum()

    def counts_rows(column: Column) -> bool:
        values = figures(column, whole=True)
        if values is None or not _could_be_unnamed_count(column):
            return False
        small = not ending or values[~surviving].min() <= 2
        return bool(small and values[surviving].mean() >= 5 * max(values[~surviving].mean(), 1))

    return bool(merged) and give(table, "count", counts_rows)
