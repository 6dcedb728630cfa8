"""A comparison: each case against the first."""

from typing import TYPE_CHECKING

from sim.rendering import numbers, style
from sim.rendering.document import Block, Caution, Chart, Document, Highlight, Paragraph, Section, Table
from sim.rendering.pages import candidates, common, distribution
from sim.results.estimates import Estimate
from sim.studies.decisions.comparing import TAIL_LEVEL, Case, CompareResult, Difference

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SENTENCES = 3


def page(result: CompareResult) -> Document:
    first, *later = result.cases
    money, profits = first.scenario.labels.money, result.profit_differences
    subject, differences = ("profit", profits) if profits else ("cost", result.differences)
    titles = {common.title(case.scenario) for case in result.cases}
    against: list[Block] = [_chart(result, subject, differences), _differences(later, subject, differences)]
    if profits and len({case.profit.margin for case in result.cases if case.profit}) > 1:
        against.append(_differences(later, "cost", result.differences))
    against.append(
        Paragraph(
            "The cases use common random numbers, which cuts the variance of a difference below that of "
            "independent runs. ± is half a 95% interval.",
            quiet=True,
        )
    )
    return Document(
        title=titles.pop() if len(titles) == 1 else "Comparison",
        subtitle=common.simulated(result.runs, result.seed, result.engine),
        answer=answer(result, subject, differences),
        highlights=[
            Highlight(case.name, candidates.figure(getattr(case, subject), money), f"mean {subject}")
            for case in result.cases[: 1 + _MOST_SENTENCES]
        ],
        sections=[
            Section(numbers.titled(f"Against {first.name}", money), against),
            Section(numbers.titled("Each case", money), _cases(result, subject)),
            _inputs(result),
        ],
    )


def _inputs(result: CompareResult) -> Section:
    policies = [case.policy for case in result.cases]
    names = ", ".join("none" if each is None else type(each).__name__ for each in policies)
    return common.inputs(
        *(case.scenario for case in result.cases),
        runs=result.runs,
        seed=result.seed,
        engine=None if any(policies) else result.engine,
        python_policies=names if any(policies) else None,
    )


def answer(result: CompareResult, subject: str, differences: list[Difference]) -> str:
    first, *later = result.cases
    money, sign = first.scenario.labels.money, -1 if subject == "profit" else 1
    pairs = sorted(zip(later, differences, strict=True), key=lambda pair: sign * pair[1].mean)
    sentences = []
    for case, difference in pairs[:_MOST_SENTENCES]:
        if difference.mean == difference.stderr == 0:
            sentences.append(f"{case.name} and {first.name} had the same {subject} in every run.")
        elif difference.tied:
            sentences.append(
                f"These runs cannot tell {case.name} from {first.name}: "
                f"the mean {subject} differs by {candidates.size(difference, money)}."
            )
        else:
            verb, way = "earns" if subject == "profit" else "costs", "more" if difference.mean > 0 else "less"
            size = candidates.size(difference, money)
            sentences.append(f"{case.name} {verb} {size} {way} per unit than {first.name}.")
    if len(pairs) > _MOST_SENTENCES:
        sentences.append(f"Those are the best {_MOST_SENTENCES} of {len(pairs)} alternatives.")
    return " ".join(sentences)


def _differences(later: list[Case], subject: str, differences: list[Difference]) -> Table:
    columns = {
        "Case": [case.name for case in later],
        f"Change in mean {subject}": candidates.signed(differences),
        "Exact": candidates.signed(
            [None if d.exact is None else Estimate(d.exact, 0.0) for d in differences], 5
        ),
        "Variance cut": [
            f"{numbers.number(each.variance_ratio, 2)}×" if each.variance_ratio else ""
            for each in differences
        ],
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table(list(filled), list(zip(*filled.values(), strict=True)))


def _cases(result: CompareResult, subject: str) -> list[Block]:
    outcomes = [getattr(case, subject) for case in result.cases]
    tail = numbers.percent(TAIL_LEVEL)
    columns = [
        [case.name for case in result.cases],
        [candidates.figure(outcome) for outcome in outcomes],
        numbers.column(outcome.sd for outcome in outcomes),
        numbers.column(outcome.cvar(TAIL_LEVEL) for outcome in outcomes),
        [numbers.interval(*outcome.cvar_interval(TAIL_LEVEL)) for outcome in outcomes],
    ]
    headings = ["Case", f"Mean {subject}", "SD", f"{tail} CVaR", "Its 95% interval"]
    blocks: list[Block] = [Table(headings, list(zip(*columns, strict=True)))]
    if outcomes[0].thin_tail(TAIL_LEVEL):
        blocks.append(Caution(f"Too few runs fall in the tail to trust the {tail} CVaR. Add runs."))
    curves = {style.short(case.name, 32): case.cost.masses for case in result.cases}
    if len(result.cases) == len(curves) <= len(style.SERIES):
        rarest = min(max(10 / result.runs, 1e-4), 0.1)
        blocks.append(distribution.exceedance(curves, rarest, "Cost", result.cases[0].scenario.labels.money))
    return blocks


def _chart(result: CompareResult, subject: str, differences: list[Difference]) -> Chart:
    first, *later = result.cases

    def draw(axes: "Axes") -> None:
        places, means = range(len(later)), [each.mean for each in differences]
        errors = [each.interval()[1] - each.mean for each in differences]
        axes.errorbar(means, places, xerr=errors, fmt="o", color=style.BLUE, capsize=4, label="Simulated")
        if exact := [(each.exact, at) for at, each in enumerate(differences) if each.exact is not None]:
            axes.plot(*zip(*exact, strict=True), "|", color=style.ORANGE, ms=16, mew=1.5, label="Exact")
        axes.axvline(0, color=style.INK, linewidth=1)
        axes.set_yticks(
            places, [style.short(case.name, 24 if style.is_narrow(axes) else 40) for case in later]
        )
        axes.set_ylim(len(later) - 0.5, -0.5)
        axes.set_xlabel(numbers.titled(f"Change in mean {subject}", first.scenario.labels.money))
        style.legend(axes)

    caption = "Whiskers are 95% intervals. One that crosses 0 is a tie."
    return Chart(f"Change in mean {subject} from {first.name}", draw, caption, 1.2 + 0.35 * len(later))
