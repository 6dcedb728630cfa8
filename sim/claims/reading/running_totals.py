"""Nevada charts whose cells are running totals along each row."""

import re

import numpy as np
from scipy.special import chdtr

from sim.claims.reading.headings import mentions
from sim.claims.reading.observations import Array, Indices
from sim.claims.reading.table import DataTable

_PER_PERIOD = re.compile(r"(?i)\b(per (period|day|week|month|quarter|year)|no[nt][- ]?cumulative)\b")
_FEWEST_STEPS = 6


def per_period(table: DataTable, cells: Array, ages: Indices) -> Array:
    """Each period's own returns. `ages` are the cells' periods since shipment."""
    said = _PER_PERIOD.search(table.title)
    if said and said[2] is None:
        return cells
    order = np.argsort(ages[0])
    totals, ages = cells[:, order], ages[:, order]
    added = totals - np.nan_to_num(np.fmax.accumulate(np.pad(totals, ((0, 0), (1, 0)))[:, :-1], axis=1))
    falls = (added < 0).any()
    if not mentions(table.title, "cumulative"):
        if not (said or falls):
            _ask(table, np.where(ages >= 0, totals, np.nan), ages)
        return cells
    if falls:
        table.caution(
            "The title says cumulative, but some rows fall, so each cell counts as its own period's."
        )
        return cells
    table.caution("The title says cumulative, so the cells are read as running totals along each row.")
    return np.asarray(added[:, np.argsort(order)])


def _ask(table: DataTable, cells: Array, ages: Indices) -> None:
    """No row falls. Wear can do that too, but it leaves each cell a scatter of its own."""
    steps = np.diff(cells, axis=1)
    seen = ~np.isnan(steps) & (cells[:, :-1] > 0)
    if seen.sum() < _FEWEST_STEPS or not steps[seen].any():
        return
    advice = (
        "No row of the chart ever falls, as in running totals. If they are, write 'Cumulative returns' on a "
        "line above the header; if not, 'Returns per period'"
    )
    expected = _expected(cells, ages)
    change = np.diff(expected, axis=1)[seen]
    squares = (steps[seen] - change) ** 2
    free = seen.sum() - np.unique(ages[:, 1:][seen]).size
    if free > 0 and steps[seen].mean() >= 1:
        as_own = np.sum(squares / (expected[:, 1:] + expected[:, :-1])[seen])
        as_totals = np.sum(squares / np.maximum(change, 1))
        # Figures from a formula are too smooth under either reading.
        if chdtr(free, as_own) < 1e-5 and as_totals > free / 2:
            table.refuse(advice)
    table.caution(f"{advice}. Each cell counts as its own period's.")


def _expected(cells: Array, ages: Indices) -> Array:
    """The cells as a level for each row times one for each age."""
    seen, age = ~np.isnan(cells), np.maximum(ages, 0)
    counts, level = np.nan_to_num(cells), np.ones((len(cells), 1))
    for _ in range(20):
        weights = np.bincount(age.ravel(), (level * seen).ravel())
        curve = (np.bincount(age.ravel(), counts.ravel()) / np.maximum(weights, 1e-30))[age] * seen
        level = counts.sum(axis=1, keepdims=True) / np.maximum(curve.sum(axis=1, keepdims=True), 1e-30)
    return np.asarray(level * curve)
