"""Tables 1–6. Each printed value is set against the paper's own arithmetic, then against the exact value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from analytic.papers.two_stage_maintenance import EVERYONE, TwoStageWarranty
from analytic.usage import Region
from experiments.reproduce.exhibits import Cell, Erratum, Table
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.su_wang_2016b import printed
from experiments.reproduce.su_wang_2016b.optima import (
    CLASSES,
    EXAMPLE,
    Optimum,
    Search,
    class_rates,
    programme,
)
from experiments.reproduce.su_wang_2016b.scenarios import scenario

if TYPE_CHECKING:
    from sim.results.estimates import Estimate

COLUMNS = ("(K,L,m)", "cost", "its exact cost", "exact optimum", "optimum's cost")
CAUSE = (
    "The paper integrates over only 15 usage rates, takes a month as 0.0833 year, and lets rounding decide "
    "on a service due at expiry."
)
NOTE = "K is in months, L in 10³ km. The first two columns are computed in the paper's arithmetic."
# The parts that add up to each total.
UNIFIED, CUSTOMISED = ("basic", "unified"), ("basic", *CLASSES)
CASES = {"Case 1": ("Case 1",), "Case 2, unified": UNIFIED, "Case 2, customised": CUSTOMISED}

Row = list[Cell | str]
Solution = dict[str, Optimum]


def cover_name(cover: Region) -> str:
    return f"{cover.time:g} years, {cover.usage:g}·10⁴ km"


def total(solution: Solution, parts: Sequence[str]) -> float:
    return sum(solution[part].cost for part in parts)


def usage_classes() -> Table:
    rows: list[Row] = []
    for name, customers in CLASSES.items():
        rates, _ = class_rates(customers)
        rows.append([name, Cell(printed.TABLE_1[name], (rates.low, rates.high))])
    return Table("Table 1", "the usage classes", ("class", "rates (10⁴ km a year)"), rows)


def cases(search: Search, simulate: Simulator) -> Iterator[Table]:
    for number, (cover, column) in enumerate(zip(printed.COVERS, printed.TABLES_2_TO_4, strict=True), 2):
        warranty = replace(EXAMPLE, extended=cover)
        theirs, best = replace(search, as_printed=True).cases(warranty), search.cases(warranty)
        rows = list(_rows(warranty, column, theirs, best, simulate))
        yield Table(
            f"Table {number}", f"an extension of {cover_name(cover)}", ("part", *COLUMNS), rows, [NOTE]
        )


def single_stage(search: Search, simulate: Simulator) -> Table:
    rows: list[Row] = []
    for cover, single, both in zip(printed.COVERS, printed.TABLE_5, printed.TABLES_2_TO_4, strict=True):
        warranty = replace(EXAMPLE, extended=cover)
        two_stage = printed.Column({part: both.entries[part] for part in UNIFIED}, both.totals[:1])
        for stages, column, solve in (("one", single, Search.single_stage), ("two", two_stage, Search.cases)):
            theirs, best = solve(replace(search, as_printed=True), warranty), solve(search, warranty)
            rows += [
                [cover_name(cover), stages, *row] for row in _rows(warranty, column, theirs, best, simulate)
            ]
    columns = ("extension", "stages", "part", *COLUMNS)
    return Table("Table 5", "both programmes chosen at once, or in two stages", columns, rows, [NOTE])


def repair_costs(search: Search, simulate: Simulator) -> Table:
    rows: list[Row] = []
    for repair_cost, by_cover in printed.TABLE_6.items():
        for cover, *values in zip(printed.COVERS, by_cover, printed.TABLE_6_EXACT[repair_cost], strict=True):
            warranty = replace(EXAMPLE, extended=cover, repair_cost=repair_cost)
            theirs, best = replace(search, as_printed=True).cases(warranty), search.cases(warranty)
            for (case, parts), cost, exact in zip(CASES.items(), *values, strict=True):
                simulated = _simulated(warranty, best, parts, simulate)
                exact_cell = Cell(
                    cost, total(best, parts), simulated=simulated, erratum=Erratum(exact, CAUSE)
                )
                labels = [str(repair_cost), cover_name(cover), case]
                rows.append([*labels, _as_printed(cost, theirs, parts), exact_cell])
    columns = ("Cf", "extension", "case", "in the paper's arithmetic", "exact")
    return Table("Table 6", "least cost by repair cost", columns, rows)


def _rows(
    warranty: TwoStageWarranty, column: printed.Column, theirs: Solution, best: Solution, simulate: Simulator
) -> Iterator[Row]:
    def optimum(parts: Sequence[str]) -> Cell:
        return Cell(None, total(best, parts), simulated=_simulated(warranty, best, parts, simulate))

    def repriced(cost: float, parts: Sequence[str]) -> Cell:
        # The recorded parts are each rounded to a cent, so a total is held to one decimal.
        return Cell(
            cost,
            sum(_exact_cost(warranty, theirs, part) for part in parts),
            decimals=2 if len(parts) == 1 else 1,
            simulated=_simulated(warranty, theirs, parts, simulate),
            erratum=Erratum(sum(column.entries[part].exact_cost for part in parts), CAUSE),
        )

    for part, entry in column.entries.items():
        yield [
            part,
            Cell(entry.choice, theirs[part].choice, erratum=printed.MISPRINTS.get(entry.choice)),
            _as_printed(entry.cost, theirs, [part]),
            repriced(entry.cost, [part]),
            Cell(entry.choice, best[part].choice, erratum=Erratum(entry.exact_choice, CAUSE)),
            optimum([part]),
        ]
    for (name, parts), cost in zip(
        {"unified": UNIFIED, "customised": CUSTOMISED}.items(), column.totals, strict=False
    ):
        yield [
            f"total, {name}",
            "",
            _as_printed(cost, theirs, parts),
            repriced(cost, parts),
            "",
            optimum(parts),
        ]


def _as_printed(cost: float, theirs: Solution, parts: Sequence[str]) -> Cell:
    # Some printed totals are sums of rounded parts.
    tolerance = 0.05 if len(parts) == 1 else 0.1
    return Cell(cost, total(theirs, parts), 1, tolerance, erratum=printed.MISPRINTS.get(cost))


def _exact_cost(warranty: TwoStageWarranty, solution: Solution, part: str) -> float:
    chosen = programme(solution[part].choice)
    if part == "Case 1":
        return warranty.bought_at_sale().basic_cost(chosen)
    if part == "basic":
        return warranty.basic_cost(chosen)
    after = programme(solution["basic"].choice)
    return warranty.extended_cost(chosen, after=after, customers=CLASSES.get(part, EVERYONE))


def _simulated(
    warranty: TwoStageWarranty, solution: Solution, parts: Sequence[str], simulate: Simulator
) -> Estimate | None:
    """One part alone, or the basic cover and the extended parts together."""
    chosen = {part: programme(optimum.choice) for part, optimum in solution.items()}
    first, *later = parts
    if first == "Case 1":
        return simulate.cost(scenario(warranty.bought_at_sale(), chosen[first]))
    if first == "basic":
        extended = {CLASSES.get(part, EVERYONE): chosen[part] for part in later}
        return simulate.cost(scenario(warranty, chosen[first], extended))
    rates, share = class_rates(CLASSES.get(first, EVERYONE))
    alone = replace(warranty, usage_rate=rates)
    return simulate.cost(
        scenario(alone, chosen["basic"], {EVERYONE: chosen[first]}, basic_is_free=True), times=share
    )
