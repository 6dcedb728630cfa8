"""Figures 1 and 3–7."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from analytic.papers.system_upgrade import UsedSystem
from experiments.reproduce.exhibits import Chart
from experiments.reproduce.wang_xie_li_2019 import printed
from experiments.reproduce.wang_xie_li_2019.example import COMPONENTS, STEPS, best_plans, machine

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AGE, _WARRANTY, _DEGREE = "Initial age $x$ (h)", "Warranty $w$ (h)", "Upgrade degree δ"


def _characteristic(figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    (power,) = machine().subsystems[1].components
    ages, degrees = np.linspace(250, 5000, 96), np.linspace(0, 1, 201)
    left.plot(ages, [replace(power, age=age).characteristic for age in ages])
    left.axhline(1, color="grey", linestyle=":")
    left.set(xlabel=_AGE, ylabel="ξ($x$) = mean residual life / age", ylim=(0, None))
    for age in (500, 1000, 2000, 3000, 4000):
        exponent = power.cost_exponent * replace(power, age=age).characteristic
        right.plot(degrees, degrees**exponent, label=f"$x$ = {age} h")
    right.set(xlabel=_DEGREE, ylabel=r"$\delta^{\varphi \xi(x)}$")
    right.legend()


def _marginal_values(figure: Figure) -> None:
    axes = figure.subplots()
    degrees = np.arange(1, STEPS + 1) / STEPS
    for name, subsystem in zip(COMPONENTS, machine().subsystems, strict=True):
        if subsystem.repairable:
            (line,) = axes.plot(degrees, [subsystem.marginal_value([each]) for each in degrees], label=name)
            (best,), value = subsystem.best_upgrade(steps=STEPS)
            axes.plot(best, value, "o", color=line.get_color())
            axes.annotate(f"{best:.2f}", (best, value), (0, 7), textcoords="offset points", ha="center")
    axes.axhline(0, color="grey", linestyle=":")
    axes.set(xlabel=_DEGREE, ylabel="Marginal value Δ ($)", ymargin=0.1)
    axes.legend()


def _failure_rates(figure: Figure) -> None:
    axes = figure.subplots()
    system = machine()
    for name, (subsystem, (degree,)) in zip(
        COMPONENTS, system.split(best_plans(system)[0].degrees), strict=True
    ):
        (part,) = subsystem.components
        before, after = np.linspace(0, part.age, 101), np.linspace(0, subsystem.warranty, 101)
        rates = np.append(part.life.hazard(before), part.upgraded(degree).hazard(after))
        axes.plot(np.append(before, part.age + after), 1000 * rates, label=f"{name}, δ* = {degree:g}")
    axes.set(xlabel="Age (h), with the upgrade at 2000", ylabel="Failures per 1000 h")
    axes.legend()


def _strategies(
    figure: Figure,
    table: dict[tuple[float, float], printed.Optima],
    system: Callable[[float, float], UsedSystem],
    title: str,
    label: str,
) -> None:
    """One panel for each first key of `table`, against its second."""
    firsts, seconds = (sorted(set(keys)) for keys in zip(*table, strict=True))
    panels = figure.subplots(1, len(firsts), sharey=True)
    for axes, first in zip(panels, firsts, strict=True):
        costs = np.array([[plan.cost for plan in best_plans(system(first, second))] for second in seconds])
        axes.plot(seconds, costs[:, 0], "-", label="Strategy 1: any degree")
        axes.plot(seconds, costs[:, 1], "--", label="Strategy 2: no upgrade")
        axes.plot(seconds, costs[:, 2], ":", linewidth=2.5, label="Strategy 3: replacements")
        rows = [table[first, second] for second in seconds]
        marks = [(row.cost, row.untouched_cost, row.replacement_cost) for row in rows]
        axes.plot(np.repeat(seconds, 3), np.ravel(marks), "k.", label="printed")
        axes.set(title=title.format(first), xlabel=label)
    panels[0].set(ylabel="Lowest total expected cost ($)", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _by_age_and_warranty(figure: Figure) -> None:
    _strategies(figure, printed.TABLE_4, lambda x, w: machine(x=x, w=w), "$x$ = {} h", _WARRANTY)


def _by_upgrade_costs(figure: Figure) -> None:
    title, label = "$ρ_1 = c_v / c_r$ = {}", "$ρ_2 = c_s / c_f$"
    _strategies(figure, printed.TABLE_5, lambda rho1, rho2: machine(rho1=rho1, rho2=rho2), title, label)


def _zones(figure: Figure) -> None:
    axes = figure.subplots()
    hours = range(1000, 3001, 250)
    zones: list[list[tuple[int, int]]] = [[], [], []]
    for x in hours:
        for w in hours:
            degrees = machine(x=x, w=w).best_plan(steps=STEPS).degrees
            zones[0 if not any(degrees) else 2 if set(degrees) <= {0, 1} else 1].append((x, w))
    names = ("I: no upgrade", "II: some imperfect upgrade", "III: replacements only")
    for points, name, marker in zip(zones, names, "os^", strict=True):
        axes.plot(*np.transpose(points), marker, markersize=10, label=name)
    axes.set(xlabel=_AGE, ylabel=_WARRANTY)
    figure.legend(loc="outside lower center", ncols=3)


CHARTS = (
    Chart("Figure 1", "How age shapes the upgrade cost of component 2", _characteristic, (10, 4.5)),
    Chart("Figure 3", "Marginal values of the repairable components", _marginal_values),
    Chart("Figure 4", "Failure rates under the optimal plan", _failure_rates),
    Chart("Figure 5", "Lowest costs by age and warranty", _by_age_and_warranty, (12, 4.5)),
    Chart("Figure 6", "The three zones of optimal strategies", _zones, (7, 6)),
    Chart("Figure 7", "Lowest costs by upgrade costs", _by_upgrade_costs, (12, 4.5)),
)
