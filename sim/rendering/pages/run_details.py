"""The sections that a report on `run` adds to the terminal's."""

from typing import TYPE_CHECKING

import numpy as np

from sim.rendering import numbers, style
from sim.rendering.document import Block, Chart, Paragraph, Section, Table
from sim.rendering.pages import common, distribution
from sim.results.risk import COST_LEVELS
from sim.studies.run_result import RunResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 10
_RUNS_BEYOND_CURVE = 10  # Past this many runs from its end, a simulated tail is only noise.


def variance(result: RunResult) -> Section:
    """Which components, and how far the usage rate, make one unit cost more than another."""
    split = result.variance_split
    blocks: list[Block] = []
    if split and len(split.by_component) > 1:
        largest = sorted(split.by_component.items(), key=lambda item: -item[1])[:_MOST_BARS]
        rows = [(name, f"{share:z.1%}") for name, share in largest]
        blocks.append(Table(["Component", "Share of variance"], rows, bars=[max(s, 0) for _, s in largest]))
        if len(split.by_component) > _MOST_BARS:
            blocks.append(Paragraph(f"These are the {_MOST_BARS} largest shares.", quiet=True))
    if split and split.by_usage_rate is not None:
        share = numbers.percent(split.by_usage_rate, 2)
        blocks.append(Paragraph(f"How heavily a unit is used explains {share} of the cost's variance."))
    return Section("What makes the cost vary", blocks, detail=True)


def over_time(result: RunResult) -> Section:
    table, labels = result.over_time(), result.scenario.labels

    def draw(axes: "Axes") -> None:
        axes.plot(table.index, table["mean"], color=style.BLUE, label="Mean")
        band = f"90% of {'fleets' if result.scenario.fleet else 'units'}"
        axes.fill_between(table.index, table["low"], table["high"], color=style.PALE_BLUE, lw=0, label=band)
        axes.margins(x=0)
        axes.set_ylim(bottom=0)
        axes.set_xlabel(numbers.titled("Time since the sale", labels.time))
        axes.set_ylabel(numbers.titled("Cost per unit so far", labels.money))
        style.legend(axes)

    caption = f"From the first {numbers.count(table.attrs['runs'], 'run')}."
    if table["low"].iloc[0] > 0:
        caption += " It starts above zero because upgrades are paid at the sale."
    return Section("Cost over time", [Chart("How the cost builds up", draw, caption)], detail=True)


def against_exact(result: RunResult) -> Section:
    """The tail, and wherever a formula applies its values beside the simulation's."""
    cost, exact, money = result.cost, result.exact, result.scenario.labels.money
    curves = {"Simulated": cost.masses}
    if exact and exact.cost.masses:
        curves["Exact"] = exact.cost.masses
    rarest = float(np.clip(_RUNS_BEYOND_CURVE / result.runs, 1e-6, 0.05))
    chart = distribution.exceedance(curves, rarest, "Budget per unit", money, alike="Exact" in curves)
    tail = [chart] if cost.sd else []
    if exact is None:
        return Section("The tail", tail, detail=True)
    means = [
        (numbers.titled("Mean cost", money), exact.cost.mean, cost),
        ("Claims per unit", exact.claims.total, result.claims.total),
    ]
    if 1 < len(exact.claims.by_component) <= _MOST_BARS:
        claims = result.claims.by_component
        means += [
            (f"Claims: {name}", known, claims[name]) for name, known in exact.claims.by_component.items()
        ]
    cells = []
    for name, known, simulated in means:
        low, high = simulated.interval()
        written = [numbers.to_error(value, (high - low) / 2) for value in (known, simulated.mean)]
        cells.append([name, *written, numbers.interval(low, high)])
    method = Paragraph(
        "Formulas and simulation reach these figures independently. By chance alone, about one exact value "
        "in twenty lies just outside its interval; the validate command gives a verdict."
    )
    table = Table(["", "Exact", "Simulated", "95% interval"], cells)
    return Section("Exact against simulated", [method, table, *tail], detail=True)


def inputs(result: RunResult) -> Section:
    # With a precision, the number of runs is an outcome; asking for that many repeats the same units.
    flags = {
        "runs": result.runs,
        "seed": result.seed,
        "engine": result.engine,
        "level": None if result.levels == COST_LEVELS else result.levels,
        "budget": result.budget,
        "variance-reduction": result.variance_reduction,
    }
    return common.repeated_by("run", result.scenario, flags, result.policy)
