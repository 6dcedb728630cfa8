"""Su & Wang (2016a): Tables I–IV and Figures 2–4."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from analytic.lifetimes import Uniform
from analytic.papers.two_dimensional_upgrade import UsedProduct
from analytic.papers.usage_intensity import LinearIntensity
from analytic.usage import Region
from experiments.reproduce.exhibits import Cell, Chart, Table
from experiments.reproduce.scenarios import intensity_entry, usage_rate_entry
from experiments.reproduce.simulator import Simulator
from sim.model.scenario import Scenario

CITATION = "Su & Wang (2016a), upgrade of used products under a two-dimensional warranty"

# Section 4.1, in years, 10⁴ km and dollars.
EXAMPLE = UsedProduct(
    intensity=LinearIntensity(0.1, 0.2, 0.3, 0.3), usage_rate=Uniform(0.5, 2.5),
    age=2, past_usage=2, repair_cost=40,
    setup_cost=20, variable_cost=100, phi=4, xi=0.45, zeta=0.35,
)  # fmt: skip
RECTANGLE, L_SHAPE = Region(3, 3, "rectangle"), Region(3, 3, "l_shape")
NAMES = {"rectangle": "rectangular", "l_shape": "L-shaped"}

# Each printed optimum is (p*, cost). Tables I and IV give the rectangle's, then the L shape's.
TABLE_I = {
    ("light", 0.1, 0.9, 0.5): ((0.59, 205.14), (0.83, 975.13)),
    ("medium", 0.7, 1.3, 1.0): ((0.58, 224.17), (0.61, 273.23)),
    ("heavy", 1.1, 2.9, 2.0): ((0.48, 146.04), (0.59, 322.14)),
}
# Rows are U = 1 to 5, columns W = 1 to 5.
TABLE_II = (
    ((0.37, 62.18), (0.38, 68.43), (0.38, 68.43), (0.38, 68.43), (0.38, 68.43)),
    ((0.41, 81.87), (0.46, 113.87), (0.48, 126.78), (0.48, 130.37), (0.48, 130.37)),
    ((0.41, 84.24), (0.50, 145.32), (0.53, 177.23), (0.54, 195.65), (0.55, 205.39)),
    ((0.41, 84.24), (0.51, 164.35), (0.56, 218.03), (0.58, 252.92), (0.59, 276.54)),
    ((0.41, 84.24), (0.52, 170.81), (0.58, 249.33), (0.61, 302.54), (0.62, 341.31)),
)
TABLE_III = (
    ((0.42, 90.29), (0.52, 170.81), (0.59, 283.14), (0.65, 422.28), (0.70, 588.80)),
    ((0.48, 132.64), (0.53, 186.80), (0.59, 286.52), (0.65, 422.28), (0.70, 588.80)),
    ((0.55, 208.39), (0.57, 233.28), (0.61, 313.44), (0.66, 434.46), (0.70, 591.63)),
    ((0.61, 303.28), (0.61, 309.50), (0.63, 367.30), (0.67, 471.38), (0.71, 614.58)),
    ((0.65, 415.48), (0.65, 415.48), (0.66, 448.43), (0.69, 533.64), (0.72, 661.27)),
)
TABLE_IV = {
    20: ((0.42, 102.77), (0.48, 174.17)),
    40: ((0.53, 177.23), (0.61, 313.44)),
    60: ((0.60, 247.09), (0.70, 444.48)),
    80: ((0.66, 313.50), (0.77, 569.34)),
    100: ((0.72, 377.07), (0.83, 689.11)),
}
BOTH_SHAPES = ("rectangle p*", "rectangle cost", "L shape p*", "L shape cost")

Optimum = tuple[float, float]


def scenario(product: UsedProduct, region: Region, degree: float) -> Scenario:
    """The same warranty in the scenario format. At degree 0 that charges no set-up cost; the paper does."""
    part = {
        "life": intensity_entry(product.intensity),
        "age": product.age,
        "past_usage": product.past_usage,
        "on_failure": {"action": "minimal_repair", "cost": product.repair_cost},
        "upgrade": {
            "degree": degree,
            "reduces": "intensity",
            "cost": product.upgrade_cost(degree) - product.setup_cost,
        },
    }
    return Scenario.from_dict(
        {
            "format": 1,
            "usage_rate": usage_rate_entry(product.usage_rate),
            "components": {"part": part},
            "upgrade_setup_cost": product.setup_cost,
            "cover": [{"name": "warranty", **asdict(region)}],
        }
    )


def exhibits(simulate: Simulator) -> Iterator[Table | Chart]:
    yield Chart("Figure 2", "expected cost by upgrade degree", _draw_costs)
    yield _by_usage(simulate)
    yield _by_limits("Table II", RECTANGLE, TABLE_II, simulate)
    yield _by_limits("Table III", L_SHAPE, TABLE_III, simulate)
    yield _by_repair_cost(simulate)
    # The costs of the curves are chosen here to span Tables II and III.
    for label, region, costs in (
        ("Figure 3", RECTANGLE, (100, 150, 200, 250, 300)),
        ("Figure 4", L_SHAPE, (150, 250, 350, 450, 550)),
    ):
        title = f"{NAMES[region.shape]} warranties of equal cost"
        yield Chart(label, title, partial(_draw_iso_costs, region.shape, costs), size=(6.5, 5.5))


def _optimum(product: UsedProduct, region: Region, printed: Optimum, simulate: Simulator) -> list[Cell]:
    degree = product.best_degree(region)
    simulated = simulate.cost(scenario(product, region, degree))
    return [Cell(printed[0], degree), Cell(printed[1], product.cost(region, degree), simulated=simulated)]


def _both_shapes(product: UsedProduct, printed: tuple[Optimum, Optimum], simulate: Simulator) -> list[Cell]:
    return _optimum(product, RECTANGLE, printed[0], simulate) + _optimum(
        product, L_SHAPE, printed[1], simulate
    )


def _by_usage(simulate: Simulator) -> Table:
    rows: list[list[Cell | str]] = []
    for (name, low, high, mean), printed in TABLE_I.items():
        rates = Uniform(low, high)
        cells = _both_shapes(replace(EXAMPLE, usage_rate=rates), printed, simulate)
        rows.append([name, f"{low} to {high}", Cell(mean, rates.mean_life(), decimals=1), *cells])
    return Table("Table I", "effect of the usage type", ("usage", "rates", "E[R]", *BOTH_SHAPES), rows)


def _by_limits(
    label: str, example: Region, printed: tuple[tuple[Optimum, ...], ...], simulate: Simulator
) -> Table:
    rows: list[list[Cell | str]] = [
        [str(usage), str(time), *_optimum(EXAMPLE, Region(time, usage, example.shape), optimum, simulate)]
        for usage, row in enumerate(printed, 1)
        for time, optimum in enumerate(row, 1)
    ]
    return Table(label, f"effect of the limits, {NAMES[example.shape]}", ("U", "W", "p*", "cost"), rows)


def _by_repair_cost(simulate: Simulator) -> Table:
    rows: list[list[Cell | str]] = [
        [str(cost), *_both_shapes(replace(EXAMPLE, repair_cost=cost), printed, simulate)]
        for cost, printed in TABLE_IV.items()
    ]
    return Table("Table IV", "effect of the repair cost", ("Cr", *BOTH_SHAPES), rows)


def _draw_costs(figure: Figure) -> None:
    axes = figure.subplots()
    degrees = np.linspace(0, 1, 101)
    for region in (L_SHAPE, RECTANGLE):
        [line] = axes.plot(degrees, [EXAMPLE.cost(region, p) for p in degrees], label=NAMES[region.shape])
        best = EXAMPLE.best_degree(region)
        cost = EXAMPLE.cost(region, best)
        axes.plot(best, cost, "o", color=line.get_color())
        text = f"p* = {best:.2f}, cost {cost:.2f}"
        axes.annotate(text, (best, cost), xytext=(0, 12), textcoords="offset points", ha="center")
    axes.set(xlabel="upgrade degree p", ylabel="expected cost ($)", xlim=(0, 1))
    axes.legend()


def _draw_iso_costs(shape: Literal["rectangle", "l_shape"], costs: tuple[int, ...], figure: Figure) -> None:
    axes = figure.subplots()
    # The curves are straight outside the range of usage rates, so one far ratio at each end is enough.
    ratios = [0.01, *np.geomspace(0.5, 2.5, 25), 100]
    for cost in costs:
        regions = [contract.region for contract in EXAMPLE.iso_cost_curve(cost, ratios, shape=shape)]
        axes.plot([r.time for r in regions], [r.usage for r in regions], label=f"{cost}")
    axes.set(xlabel="time limit W (years)", ylabel="usage limit U (10⁴ km)", xlim=(0, 7), ylim=(0, 7))
    figure.legend(title="cost ($)", loc="outside right center")
