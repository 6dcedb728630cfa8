"""What a reproduction yields: tables of cells that judge themselves, and charts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.results.estimates import Estimate

Value = float | str | tuple[float, ...]

# A correct cell lies this far out once in 1.7 million, so a thousand cells raise a false alarm in 0.06 %.
MAX_STANDARD_ERRORS = 5.0


class Verdict(Enum):
    AGREES = "agree"
    ERRATUM = "are recorded errata"
    DIFFERS = "differ"
    NOT_PRINTED = "have no printed value"


@dataclass(frozen=True)
class Erratum:
    """A printed value known to be off. It pins the right one, so it cannot hide a regression."""

    recomputed: Value
    cause: str


@dataclass(frozen=True)
class Cell:
    """One value of a table. `tolerance` is absolute; by default, half a unit of the last of `decimals`."""

    printed: Value | None
    computed: Value
    decimals: int = 2
    tolerance: float | None = None
    simulated: Estimate | None = None
    erratum: Erratum | None = None

    @property
    def verdict(self) -> Verdict:
        if self.fault:
            return Verdict.DIFFERS
        if self.printed is None:
            return Verdict.NOT_PRINTED
        return Verdict.AGREES if self._matches(self.printed, self.tolerance) else Verdict.ERRATUM

    @property
    def fault(self) -> str | None:
        """Why the cell fails the reproduction, if it does."""
        if self.erratum and not self._matches(self.erratum.recomputed):
            return f"the erratum records {self.format(self.erratum.recomputed)}"
        if not self.erratum and self.printed is not None and not self._matches(self.printed, self.tolerance):
            return "it differs from the printed value and no erratum is recorded"
        if self.simulated and not self._matches(
            self.simulated.mean, MAX_STANDARD_ERRORS * self.simulated.stderr
        ):
            return f"the simulation lies more than {MAX_STANDARD_ERRORS:g} standard errors away"
        return None

    def format(self, value: Value) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, tuple):
            return "(" + ",".join(f"{round(part, self.decimals):g}" for part in value) + ")"
        return f"{value:z.{self.decimals}f}"

    def _matches(self, value: Value, tolerance: float | None = None) -> bool:
        if isinstance(value, str) or isinstance(self.computed, str):
            return value == self.computed
        if tolerance is None:
            tolerance = 0.5 * 10.0**-self.decimals
        return np.shape(value) == np.shape(self.computed) and np.allclose(
            self.computed, value, rtol=1e-12, atol=tolerance
        )


@dataclass(frozen=True)
class Table:
    """A paper's table. A row holds one entry per column: a `Cell`, or plain text such as its label."""

    label: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    notes: Sequence[str] = ()

    def cells(self) -> Iterator[tuple[str, Cell]]:
        """Every cell, with its place: the row's plain entries, then its column."""
        for row in self.rows:
            entries = list(zip(self.columns, row, strict=True))
            labels = [
                f"{column} {entry}".strip() for column, entry in entries if isinstance(entry, str) and entry
            ]
            for column, entry in entries:
                if isinstance(entry, Cell):
                    yield ", ".join([*labels, column]), entry

    def faults(self) -> list[str]:
        return [
            f"{self.label}, {place}: computed {cell.format(cell.computed)}, but {cell.fault}"
            for place, cell in self.cells()
            if cell.fault
        ]


@dataclass(frozen=True)
class Chart:
    """A paper's figure. `draw` adds its axes to an empty figure of `size` inches."""

    label: str
    title: str
    draw: Callable[[Figure], None]
    size: tuple[float, float] = (7.0, 4.5)
