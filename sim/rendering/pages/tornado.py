"""A tornado: the parameters ranked by how far they move the objective."""

from typing import TYPE_CHECKING

from sim.rendering import numbers, style
from sim.rendering.document import Block, Chart, Document, Highlight, Paragraph, Section, Table
from sim.rendering.pages import candidates, common
from sim.results.estimates import Estimate
from sim.studies.decisions.candidates import Candidate
from sim.studies.decisions.sensitivity import TornadoResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 20


def page(result: TornadoResult) -> Document:
    scenario, objective, top = result.scenario, result.objective, result.rows[0]
    money, name = candidates.unit(objective, scenario), candidates.words(objective)
    baseline = candidates.figure(result.baseline[objective], money)
    low, high = (end.parameters[top.parameter] for end in (top.low, top.high))
    swing = numbers.amount(top.swing, money)
    effect = (
        f"{top.parameter} matters most: from {low} to {high} it swings that by {swing}."
        if top.swing
        else "None of these changes moves it."
    )
    ends = [end for row in result.rows for end in (row.low, row.high)]
    notes = candidates.invalid_note([end for end in ends if end.error], len(ends))
    if result.left_out:
        reasons = "; ".join(f"{parameter} {why}" for parameter, why in result.left_out.items())
        notes.append(Paragraph(f"Not moved: {reasons}. --vary NAME=LOW:HIGH moves a number.", quiet=True))
    blocks: list[Block] = [_chart(result), _table(result), *notes, *candidates.method_note(result.simulation)]
    ranges = {
        row.parameter: sorted({end.parameters[row.parameter] for end in (row.low, row.high)})
        for row in result.rows
    }
    return Document(
        title=common.title(scenario),
        subtitle=candidates.subtitle(result.simulation),
        answer=f"The {name} is {baseline}. {effect}",
        highlights=[Highlight(candidates.heading(objective), baseline, "as given")],
        sections=[
            Section(f"Change in {numbers.titled(name, money)}", blocks),
            candidates.inputs("tornado", scenario, result.simulation, ranges, objective=[objective.name]),
        ],
    )


def _change(result: TornadoResult, end: Candidate) -> float | None:
    return None if end.value is None else end.value - result.baseline[result.objective].value


def _table(result: TornadoResult) -> Table:
    changes = [_change(result, end) for row in result.rows for end in (row.low, row.high)]
    signed = candidates.signed([None if change is None else Estimate(change, 0.0) for change in changes], 4)
    moves = [text or "invalid" for text in signed]
    swings = numbers.column(row.swing for row in result.rows)
    rows = [
        [row.parameter, *(str(end.parameters[row.parameter]) for end in (row.low, row.high)), *cells]
        for row, *cells in zip(result.rows, moves[::2], moves[1::2], swings, strict=True)
    ]
    bars = [row.swing / (result.rows[0].swing or 1) for row in result.rows]
    return Table(["Parameter", "Low", "High", "At low", "At high", "Swing"], rows, bars=bars)


def _chart(result: TornadoResult) -> Chart:
    rows, baseline = result.rows[:_MOST_BARS], result.baseline[result.objective].value

    def draw(axes: "Axes") -> None:
        for place, row in enumerate(rows):
            changes = [_change(result, end) or 0.0 for end in (row.low, row.high)]
            # Near an optimum both ends move the same way, and one bar would hide the other.
            shift = 0.17 if changes[0] * changes[1] > 0 else 0.0
            sides = (
                (row.low, -shift, style.BLUE, "Low value"),
                (row.high, shift, style.ORANGE, "High value"),
            )
            for change, (end, offset, colour, label) in zip(changes, sides, strict=True):
                bar = axes.barh(place + offset, change, 0.34 if shift else 0.6, baseline, color=colour)
                bar.set_label("" if place else label)
                if change:
                    text = numbers.number(end.parameters[row.parameter])
                    axes.bar_label(bar, [text], padding=3, color=style.GREY, size=8)
        axes.axvline(baseline, color=style.INK, linewidth=1, label=f"As given: {numbers.number(baseline)}")
        axes.set_yticks(range(len(rows)), [style.short(row.parameter) for row in rows])
        axes.use_sticky_edges = False
        axes.margins(x=0.14)
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.grid(False, axis="y")
        axes.grid(True, axis="x")
        axes.set_xlabel(candidates.axis_label(result.objective, result.scenario))
        style.legend(axes)

    caption = "Each parameter moves alone; its value stands at the end of the bar."
    if len(rows) < len(result.rows):
        caption += f" These are the widest {len(rows)} of {len(result.rows)}."
    return Chart(f"What moves the {candidates.words(result.objective)}", draw, caption, 1.1 + 0.4 * len(rows))
