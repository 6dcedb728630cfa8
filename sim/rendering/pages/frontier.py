"""A frontier: what a safer tail costs in the mean."""

from typing import TYPE_CHECKING

import numpy as np

from sim.rendering import numbers, style
from sim.rendering.document import Block, Caution, Chart, Document, Highlight, Paragraph, Section
from sim.rendering.pages import candidates, common
from sim.studies.decisions.candidates import describe
from sim.studies.decisions.frontiers import FrontierResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DOTS = 1500


def page(result: FrontierResult) -> Document:
    scenario, level = result.scenario, result.cvar.at or 0
    worst = (
        f"the mean {result.cvar.subject} of the worst {numbers.percent(round(1 - level, 12), 6)} of outcomes"
    )
    bounded = [each.measure for each in result.constraints]
    measures = list(dict.fromkeys([result.mean, result.cvar, *bounded]))
    blocks: list[Block] = [
        chart(result),
        candidates.table(result.rows, measures, errors=len(measures)),
        Paragraph(f"The CVaR is {worst}. Each row has the best mean found for its CVaR.", quiet=True),
        *_out_of_order(result),
        *candidates.search_notes(result.tried),
        *candidates.method_note(result.simulation, result.confirmation),
    ]
    highlights = [
        Highlight(
            f"Best {candidates.words(measure)}",
            candidates.figure(row[measure], scenario.labels.money),
            f"at {describe(row.parameters)}",
        )
        for measure, row in ((result.mean, result.rows[0]), (result.cvar, result.rows[-1]))
    ]
    flags = {
        "level": [str(level)],
        "points": [str(result.points)],
        "constraint": [each.name for each in result.constraints],
    }
    return Document(
        title=common.title(scenario),
        subtitle=candidates.subtitle(result.simulation),
        answer=_answer(result),
        highlights=highlights,
        sections=[
            Section("From the best mean to the best tail", blocks),
            candidates.inputs("frontier", scenario, result.simulation, result.ranges, **flags),
        ],
    )


def _out_of_order(result: FrontierResult) -> list[Block]:
    means, tails = (
        measure.sign * np.diff(candidates.series(result.rows, measure)[0])
        for measure in (result.mean, result.cvar)
    )
    if (means >= 0).all() and (tails <= 0).all():
        return []
    return [
        Caution("On the fresh runs some rows beat others on both counts. More runs would tell them apart.")
    ]


def _answer(result: FrontierResult) -> str:
    first, last = (describe(result.rows[end].parameters) for end in (0, -1))
    mean, cvar, money = (
        candidates.words(result.mean),
        candidates.words(result.cvar),
        result.scenario.labels.money,
    )
    if len(result.rows) == 1:
        return f"There is no trade-off: {first} has both the best {mean} and the best {cvar}."
    opening = f"The {mean} is best at {first}, and the {cvar} at {last}."
    if min(result.cvar.sign * -end for end in result.cvar_difference.interval()) <= 0:
        return f"{opening} Fresh runs do not confirm that the second has the better tail."
    gain, price = (candidates.size(each, money) for each in (result.cvar_difference, result.mean_difference))
    verb = "gives up" if result.mean.sign * result.mean_difference.mean >= 0 else "even gains"
    return f"{opening} The second gains {gain} in the tail and {verb} {price} in the mean."


def chart(result: FrontierResult) -> Chart:
    def draw(axes: "Axes") -> None:
        ends, others = (
            np.array([candidates.series(rows, measure)[0] for measure in (result.mean, result.cvar)])
            for rows in (result.rows, result.feasible)
        )
        # Distant policies would shrink the frontier to a dot.
        distances = np.abs(others - ends.mean(axis=1, keepdims=True))
        nearest = np.quantile(distances, 0.5 if len(result.rows) == 1 else 0.1, axis=1, keepdims=True)
        reach = np.maximum(1.5 * np.ptp(ends, axis=1, keepdims=True), nearest)
        near = others[:, (distances <= reach).all(axis=0)]
        near = near[:, :: 1 + near.shape[1] // _MOST_DOTS]
        axes.plot(*near, "o", color="#b8c0c8", markersize=3, markeredgewidth=0, label="Others nearby")
        axes.plot(*ends, "o:", color=style.BLUE, linewidth=1.2, label="Frontier")
        if len(result.rows) > 1:
            axes.plot(*ends[:, -1], "s", color=style.GREEN, markersize=8, mec="white", label="Best CVaR")
        candidates.mark(axes, ends[0, 0], ends[1, 0], "Best mean" if len(result.rows) > 1 else "Best on both")
        axes.set_xlabel(candidates.axis_label(result.mean, result.scenario))
        axes.set_ylabel(candidates.axis_label(result.cvar, result.scenario))
        style.legend(axes)

    caption = f"Better is {'down and to the left' if result.mean.sign > 0 else 'up and to the right'}."
    if result.simulation:
        caption += " Grey points come from the search's own runs, so they may sit a little apart."
    return Chart("Mean against tail", draw, caption, 3.6)
