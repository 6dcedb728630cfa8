"""Tables 1–5."""

from collections.abc import Iterator
from dataclasses import replace

from analytic.papers.system_upgrade import Plan, UsedSystem
from experiments.reproduce.exhibits import Cell, Erratum, Table
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.wang_xie_li_2019 import printed
from experiments.reproduce.wang_xie_li_2019.example import COMPONENTS, STEPS, best_plans, machine, scenario

# The paper approximates the renewal function; its costs lie this close to accurate ones.
RENEWAL_TOLERANCE = 0.17
# The paper's sums add up rounded terms, two of which are not whole cents.
_SUM_TOLERANCE = 0.01
_RENEWAL_NOTE = f"Costs that hold a renewal function are compared within {RENEWAL_TOLERANCE}."
_MTBF = "The printed MTBF is 0.1 % below the Weibull mean; no cost depends on it."
_WRONG_PLAN = "The row's own degrees and cost belong to d* = 11101, l* = 4."


def tables(simulate: Simulator) -> Iterator[Table]:
    yield _mean_lives()
    yield _marginal_analysis("Table 2", 2000, simulate)
    table = _marginal_analysis("Table 3", 1500, simulate)
    rejected = "The total of 1083.56 belongs to a plan that Algorithm 1 rejects: Δ* sums to less than c_a."
    yield replace(table, notes=[*table.notes, rejected])
    columns = ["1: d*", "1: l*", "1: δ*", "1: cost", "2: cost", "3: d*", "3: l*", "3: cost"]
    yield Table(
        "Table 4",
        "Optimal plans of Strategies 1–3 by age and warranty (h, $)",
        ["x", "w", *columns],
        [
            [str(x), str(w), *_optima(machine(x=x, w=w), row, simulate)]
            for (x, w), row in printed.TABLE_4.items()
        ],
        [_RENEWAL_NOTE],
    )
    rows: list[list[Cell | str]] = []
    for (rho1, rho2), row in printed.TABLE_5.items():
        cells = _optima(machine(rho1=rho1, rho2=rho2), row, simulate)
        if (rho1, rho2) == (0.7, 0.1):
            cells[0] = replace(cells[0], erratum=Erratum("11101", _WRONG_PLAN))
            cells[1] = replace(cells[1], erratum=Erratum(4, _WRONG_PLAN))
        rows.append([str(rho1), str(rho2), *cells])
    title = "Optimal plans of Strategies 1–3 by upgrade costs ($)"
    yield Table("Table 5", title, ["ρ1", "ρ2", *columns], rows, [_RENEWAL_NOTE])


def _mean_lives() -> Table:
    # η Γ(1 + 1/β).
    means = (1156.07, 2129.43, 2328.70, 3398.28, 1788.57)
    rows: list[list[Cell | str]] = [
        [name, Cell(mtbf, life.mean_life(), 0, erratum=Erratum(mean, _MTBF))]
        for (name, (life, _, _)), mtbf, mean in zip(COMPONENTS.items(), printed.MTBF, means, strict=True)
    ]
    return Table("Table 1", "Mean lives (h)", ["component", "MTBF"], rows)


def _marginal_analysis(label: str, w: int, simulate: Simulator) -> Table:
    """Steps 1 and 2 of Algorithm 1, component by component."""
    system = machine(w=w)
    *printed_rows, printed_sums = printed.MARGINAL_ANALYSES[w]
    rows: list[list[Cell | str]] = []
    plan: list[float] = []
    gain = 0.0
    for name, subsystem, row in zip(COMPONENTS, system.subsystems, printed_rows, strict=True):
        (degree,), value = subsystem.best_upgrade(steps=STEPS)
        chosen = int(value > 0)
        plan.append(chosen * degree)
        gain += max(value, 0)
        tolerance = None if subsystem.repairable else RENEWAL_TOLERANCE
        rows.append(
            [
                name,
                Cell(row[0], degree) if subsystem.repairable else "",
                Cell(row[1], value, tolerance=tolerance),
                Cell(row[2], chosen, 0),
                Cell(row[3], plan[-1]),
                Cell(row[4], max(value, 0), tolerance=tolerance),
                *_costs(UsedSystem(subsystems=(subsystem,)), plan[-1:], row[5:], tolerance, simulate),
            ]
        )
    sums = _costs(system, plan, printed_sums[5:], RENEWAL_TOLERANCE, simulate)
    rows.append(["all", "", "", "", "", Cell(printed_sums[4], gain, tolerance=RENEWAL_TOLERANCE), *sums])
    return Table(
        label,
        f"Marginal analysis at x = 2000 h, w = {w} h ($)",
        ["component", "δ*", "Δ*", "d*", "d*δ*", "d*Δ*", "upgrade", "warranty", "total", "no upgrade"],
        rows,
        [_RENEWAL_NOTE, "Printed sums add rounded terms. The last total includes the set-up cost c_a = 100."],
    )


def _costs(
    system: UsedSystem,
    degrees: list[float],
    row: tuple[float | None, ...],
    tolerance: float | None,
    simulate: Simulator,
) -> list[Cell]:
    """The upgrade less its set-up, the warranty, the total, and the cost with no upgrade."""
    upgrade, untouched = system.upgrade_cost(degrees), [0.0] * len(degrees)
    upgraded = scenario(system, degrees)
    return [
        Cell(row[0], upgrade - system.setup_cost, 2, _SUM_TOLERANCE),
        Cell(row[1], system.warranty_cost(degrees), 2, tolerance, simulate.cost(upgraded, plus=-upgrade)),
        Cell(row[2], system.cost(degrees), 2, tolerance or _SUM_TOLERANCE, simulate.cost(upgraded)),
        Cell(row[3], system.cost(untouched), 2, tolerance, simulate.cost(scenario(system, untouched))),
    ]


def _optima(system: UsedSystem, row: printed.Optima, simulate: Simulator) -> list[Cell]:
    best, untouched, replaced = best_plans(system)

    def choice(upgraded: str, number: int, plan: Plan) -> list[Cell]:
        return [Cell(upgraded, "".join(map(str, plan.upgraded))), Cell(number, sum(plan.upgraded), 0)]

    def cost(value: float, plan: Plan) -> Cell:
        return Cell(value, plan.cost, 2, RENEWAL_TOLERANCE, simulate.cost(scenario(system, plan.degrees)))

    return [
        *choice(row.upgraded, row.number, best),
        Cell(row.degrees, best.degrees),
        cost(row.cost, best),
        cost(row.untouched_cost, untouched),
        *choice(row.replaced, row.number_replaced, replaced),
        cost(row.replacement_cost, replaced),
    ]
