"""Figures 5 and 6, each in the paper's arithmetic and exactly."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from experiments.reproduce.exhibits import Chart
from experiments.reproduce.su_wang_2016b.optima import CLASSES, EXAMPLE, Search
from experiments.reproduce.su_wang_2016b.printed import COVERS
from experiments.reproduce.su_wang_2016b.tables import CASES, Solution, cover_name, total


def figures(search: Search) -> Iterator[Chart]:
    for label, title, heights, unit, digits in (
        ("Figure 5", "least cost of each case", _costs, "expected cost ($)", "%.0f"),
        ("Figure 6", "best ratio of usage to age interval", _ratios, "L* / K* (10³ km a month)", "%.2f"),
    ):
        yield Chart(label, title, partial(_draw, search, heights, unit, digits), size=(10.0, 4.5))


def _costs(solution: Solution) -> dict[str, float]:
    return {case: total(solution, parts) for case, parts in CASES.items()}


def _ratios(solution: Solution) -> dict[str, float]:
    return {name: solution[name].choice[1] / solution[name].choice[0] for name in CLASSES}


def _draw(
    search: Search, heights: Callable[[Solution], dict[str, float]], unit: str, digits: str, figure: Figure
) -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    places = np.arange(len(COVERS))
    for axes, as_printed, title in ((left, True, "in the paper's arithmetic"), (right, False, "exact")):
        solve = replace(search, as_printed=as_printed).cases
        groups = [heights(solve(replace(EXAMPLE, extended=cover))) for cover in COVERS]
        for shift, name in enumerate(groups[0], -1):
            bars = axes.bar(places + 0.28 * shift, [group[name] for group in groups], 0.26, label=name)
            axes.bar_label(bars, fmt=digits, fontsize=8)
        axes.set_xticks(places, [cover_name(cover) for cover in COVERS])
        axes.set(title=title, xlabel="extended cover", ymargin=0.1)
    left.set_ylabel(unit)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
