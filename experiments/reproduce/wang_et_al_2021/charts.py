"""Figures 5–9. The paper gives no values for them, so they show both readings of its equations."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic.papers.failure_interaction import ExtendedWarranty
from experiments.reproduce.exhibits import Chart
from experiments.reproduce.wang_et_al_2021.example import ENDS, ENGINE, INTERVALS
from experiments.reproduce.wang_et_al_2021.tables import PRINTED, cost_over_shifted_period

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COST, _END, _INTERVAL = "Expected cost (CNY)", "End of cover $W_e$ (days)", "Service interval $T$ (days)"
_READINGS = "solid: equations as printed; dashed: consistent reading"


def _surface(figure: Figure) -> None:
    intervals, ends = np.meshgrid(INTERVALS, ENDS)
    costs = np.array([[replace(ENGINE, end=end).cost(interval) for interval in INTERVALS] for end in ENDS])
    surface: Any = figure.add_subplot(2, 2, 1, projection="3d", title="(a) Surface")
    contours = figure.add_subplot(2, 2, 2, title="(b) Contours")
    raised: Any = figure.add_subplot(2, 2, 3, projection="3d", title="(c) Contours in space")
    filled = figure.add_subplot(2, 2, 4, title="(d) Filled contours")
    levels = np.arange(0, costs.max() + 2500, 2500)
    surface.plot_surface(intervals, ends, costs, cmap="viridis", rstride=1, cstride=1)
    contours.clabel(contours.contour(intervals, ends, costs, levels), levels[1:10:2], fontsize=7)
    raised.contour(intervals, ends, costs, levels)
    figure.colorbar(filled.contourf(intervals, ends, costs, levels), label=_COST)
    for axes in (surface, contours, raised, filled):
        axes.set(xlabel=_INTERVAL, ylabel=_END)
    for axes in (surface, raised):
        axes.set_zlabel(_COST, labelpad=8)
        axes.locator_params(nbins=3)
        axes.set_box_aspect(None, zoom=0.85)


def _both_readings(
    axes: Axes, places: range, cases: list[tuple[ExtendedWarranty, float]], label: str | None = None
) -> None:
    (line,) = axes.plot(places, [warranty.cost(interval) for warranty, interval in cases], label=label)
    consistent = [replace(warranty, reading="consistent").cost(interval) for warranty, interval in cases]
    axes.plot(places, consistent, "--", color=line.get_color())


def _sections(figure: Figure, *, end: float, interval: float, variants: dict[str, ExtendedWarranty]) -> None:
    """The cost against T at one end of cover, and against the end of cover at one T."""
    left, right = figure.subplots(1, 2)
    for label, warranty in variants.items():
        _both_readings(left, INTERVALS, [(replace(warranty, end=end), each) for each in INTERVALS])
        _both_readings(right, ENDS, [(replace(warranty, end=each), interval) for each in ENDS], label)
    left.set(title=f"$W_e$ = {end} days", xlabel=_INTERVAL, ylabel=_COST, ylim=(0, None))
    right.set(title=f"$T$ = {interval} days", xlabel=_END, ylabel=_COST, ylim=(0, None))
    right.legend()
    figure.supxlabel(_READINGS, fontsize="medium")


def _cuts(figure: Figure) -> None:
    _sections(figure, end=1080, interval=360, variants={"θ = 0.5, δ = 0.8": ENGINE})


def _influence(figure: Figure) -> None:
    variants = {f"θ = {value}": replace(ENGINE, influence=value) for value in (0.1, 0.3, 0.5, 0.7, 0.9)}
    _sections(figure, end=1080, interval=360, variants=variants)


def _improvement(figure: Figure) -> None:
    variants = {f"δ = {value}": replace(ENGINE, improvement=value) for value in (0.2, 0.4, 0.6, 0.8, 1.0)}
    _sections(figure, end=3600, interval=36, variants=variants)


def _no_service(figure: Figure) -> None:
    axes = figure.subplots()
    warranties = [replace(ENGINE, end=end) for end in ENDS]
    axes.plot(ENDS, [each.cost(math.inf) for each in warranties], label="over the cover, [720, $W_e$]")
    axes.plot(ENDS, list(map(cost_over_shifted_period, warranties)), ":", label="over [730, 730 + $W_e$]")
    axes.plot(
        [row.end for row in PRINTED], [row.unserviced for row in PRINTED], "ko", label="$C_0$ of Table 3"
    )
    axes.set(xlabel=_END, ylabel=_COST, ylim=(0, None))
    axes.legend()


CHARTS = (
    Chart("Figure 5", "Cost against service interval and end of cover, as printed", _surface, (11, 9)),
    Chart("Figure 6", "Cost at a fixed end of cover, and at a fixed interval", _cuts, (10, 4.5)),
    Chart("Figure 7", "Cost with minimal repairs alone", _no_service),
    Chart("Figure 8", "Effect of the failure influence coefficient θ", _influence, (10, 4.5)),
    Chart("Figure 9", "Effect of the improvement factor δ", _improvement, (10, 4.5)),
)
