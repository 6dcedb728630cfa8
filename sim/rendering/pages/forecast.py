"""The page of `forecast`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sim.claims.forecasting.predictions import Prediction, Predictions
from sim.claims.forecasting.result import ForecastResult
from sim.claims.reserving.findings import findings
from sim.claims.reserving.result import RecordsFit
from sim.rendering import numbers, style
from sim.rendering.document import (
    Caution,
    Chart,
    Document,
    Facts,
    Highlight,
    Paragraph,
    Section,
    Table,
)
from sim.rendering.pages import common, forecast_accounts, records

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def page(result: ForecastResult) -> Document:
    scenario, fit = result.scenario, result.fit
    money = scenario.labels.money if scenario else ""
    outlooks = {"Claims": result.claims} | (
        {numbers.titled("Cost", money): result.cost} if result.cost else {}
    )
    facts: list[tuple[str, str]] = []
    if isinstance(fit, RecordsFit):
        facts += findings(fit.fleet)
    elif fit:
        values = ", ".join(f"{name} {numbers.number(value)}" for name, value in fit.parameters.items())
        facts.append(("Fitted model", f"{fit.model}: {values}"))
    facts.append(("Units in the field", f"{numbers.count(result.units)}, in or out of cover"))
    as_of = f"{'Back-test from' if result.backtest else 'Forecast as of'} {_as_of(result)}"
    return Document(
        title=common.title(scenario) if scenario else "Claims forecast",
        subtitle=f"{as_of}; {numbers.count(result.runs, 'simulated future')}, seed {result.seed}",
        answer=_answer(result, money),
        highlights=_highlights(result, money),
        sections=[
            Section("", [*map(Caution, result.cautions)]),
            *_reserve(result, money),
            *forecast_accounts.sections(result),
            *(
                Section(name, [_table(result, outlook), _chart(result, outlook, name)])
                for name, outlook in outlooks.items()
            ),
            *(records.sections(fit.fleet) if isinstance(fit, RecordsFit) else ()),
            Section("Basis", [Facts(facts), *(Paragraph(note, quiet=True) for note in result.notes)]),
            _inputs(result),
        ],
    )


def _as_of(result: ForecastResult) -> str:
    if result.as_of == "0":
        return "the start" if result.scenario else "the end of the data"
    return f"period {result.as_of}" if result.as_of.lstrip("-").isdigit() else result.as_of


def _span(result: ForecastResult) -> str:
    return (
        f"the {result.period}" if len(result.periods) == 1 else f"the {len(result.periods)} {result.period}s"
    )


def _range(prediction: Prediction) -> str:
    low, high = numbers.column(prediction.interval)
    return f"{low} to {high}"


def _answer(result: ForecastResult, money: str) -> str:
    claims, cost, confidence = result.claims, result.cost, numbers.percent(result.confidence, 6)
    text = (
        f"Expect {numbers.number(claims.total.mean)} claims in {_span(result)} after {_as_of(result)} "
        f"({confidence} interval {_range(claims.total)})"
    )
    text += f", costing {numbers.amount(cost.total.mean, money)} ({_range(cost.total)})." if cost else "."
    if result.backtest:
        return text + "".join(
            _verdict(outlook, what, unit)
            for outlook, what, unit in ((claims, "claims", ""), (cost, "cost", money))
        )
    if cost and cost.outstanding and cost.reserve is not None and result.units:
        level = numbers.percent(result.level, 6)
        discounted = (
            f", discounted at {numbers.percent(result.discount_rate)}," if result.discount_rate else ""
        )
        return (
            f"The best estimate of the cost still to come on the units already sold{discounted} is "
            f"{numbers.amount(cost.outstanding.mean, money)}; a reserve of "
            f"{numbers.amount(cost.reserve, money)} is enough with a chance of {level}. {text}"
        )
    return text


def _verdict(outlook: Predictions | None, what: str, unit: str) -> str:
    if outlook is None or outlook.total.actual is None:
        return ""
    inside = sum(bool(prediction.covered) for prediction in outlook.by_period)
    periods = len(outlook.by_period)
    each = f", with {inside} of {periods:,} periods inside theirs" if periods > 1 else ""
    return (
        f" The actual {what} came to {numbers.amount(outlook.total.actual, unit)}, "
        f"{'inside' if outlook.total.covered else 'outside'} the interval{each}."
    )


def _highlights(result: ForecastResult, money: str) -> list[Highlight]:
    claims, cost = result.claims.total, result.cost
    highlights = [Highlight(f"Claims in {_span(result)}", numbers.number(claims.mean), _range(claims))]
    if cost:
        highlights.append(Highlight("Their cost", numbers.amount(cost.total.mean, money), _range(cost.total)))
    if cost and cost.outstanding and cost.reserve is not None and result.units and not result.backtest:
        label = f"Reserve at {numbers.percent(result.level, 6)}"
        highlights[:0] = [
            Highlight(
                "Best estimate", numbers.amount(cost.outstanding.mean, money), _range(cost.outstanding)
            ),
            Highlight(label, numbers.amount(cost.reserve, money), "for the units already sold"),
        ]
    return highlights


def _spread(predictions: Sequence[Prediction]) -> list[list[str]]:
    """The columns of expected values, and of their intervals' low and high ends."""
    ends = numbers.column([end for prediction in predictions for end in prediction.interval])
    return [numbers.column([prediction.mean for prediction in predictions]), ends[::2], ends[1::2]]


def _tails(result: ForecastResult) -> list[str]:
    tail = round((1 - result.confidence) / 2, 12)
    return [f"Low ({numbers.percent(tail, 6)})", f"High ({numbers.percent(1 - tail, 6)})"]


def _table(result: ForecastResult, outlook: Predictions) -> Table:
    rows = [*outlook.by_period, outlook.total]
    columns = {result.period.capitalize(): [*result.periods, "Total"]}
    if any(result.sales) and outlook is result.claims:
        columns["Units sold"] = [*map(numbers.count, [*result.sales, sum(result.sales)])]
    columns |= dict(zip(["Expected", *_tails(result)], _spread(rows), strict=True))
    if outlook.total.actual is not None:
        columns["Actual"] = numbers.column([row.actual for row in rows])
        columns["Inside"] = ["yes" if row.covered else "no" for row in rows]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), strong=[len(rows) - 1])


def _reserve(result: ForecastResult, money: str) -> list[Section]:
    claims, cost, confidence = result.claims, result.cost, numbers.percent(result.confidence, 6)
    if claims.outstanding is None or not result.units or result.backtest:
        return []

    def to_come(left: Prediction, unit: str) -> str:
        return f"{numbers.amount(left.mean, unit)} ({confidence} interval {_range(left)})"

    facts = []
    if cost and cost.outstanding and cost.reserve is not None:
        facts.append(("Best estimate", to_come(cost.outstanding, money)))
        if cost.not_yet_received and cost.not_yet_received.mean:
            facts.append(("Of it, incurred but not yet received", to_come(cost.not_yet_received, money)))
        facts.append(("Margin", numbers.amount(result.margin or 0.0, money)))
        facts.append((f"Reserve at {numbers.percent(result.level, 6)}", numbers.amount(cost.reserve, money)))
    facts.append(("Claims to come", to_come(claims.outstanding, "")))
    rate = result.discount_rate
    worth = (
        f"discounted at {numbers.percent(rate)} a year (the periods below are not)"
        if rate
        else "undiscounted"
    )
    scope = f"From now until each unit's cover ends, {worth}. Planned sales are left out."
    return [
        Section("Cover outstanding on the units already sold", [Facts(facts), Paragraph(scope, quiet=True)])
    ]


def _inputs(result: ForecastResult) -> Section:
    data = result.fit and result.fit.data
    flags: dict[str, object] = {}
    if isinstance(fit := result.fit, RecordsFit):
        flags = {
            "usage_limit": fit.data.usage_limit,
            "by": fit.data.by,
            "inflation": fit.assumptions.inflation,
        }
        flags |= {
            "discount_rate": result.discount_rate or None,
            "since": result.roll_forward and result.roll_forward.since,
        }
    return common.inputs(
        *filter(None, [result.scenario]),
        claims_file=data and data.name,
        model=result.fit and result.fit.model,
        cover=data and data.cover,
        time_unit=data and (data.time_unit or None),
        sales_file=result.sales_file,
        as_of=result.as_of,
        **flags,
        periods=numbers.count(len(result.periods), result.period),
        confidence=result.confidence,
        level=result.level,
        runs=result.runs,
        seed=result.seed,
    )


def _chart(result: ForecastResult, outlook: Predictions, name: str) -> Chart:
    def draw(axes: "Axes") -> None:
        places, rows = range(len(result.periods)), outlook.by_period
        low, high = zip(*(row.interval for row in rows), strict=True)
        heights = [top - bottom for bottom, top in zip(low, high, strict=True)]
        band = f"{numbers.percent(result.confidence, 6)} interval"
        axes.bar(
            places,
            heights,
            min(0.7, len(rows) / 12) if len(rows) < 50 else 1,
            low,
            color=style.PALE_BLUE,
            label=band,
        )
        dots = "o" if len(rows) < 50 else ""
        axes.plot(places, [row.mean for row in rows], marker=dots, color=style.BLUE, label="Expected")
        if outlook.total.actual is not None:
            axes.plot(places, [row.actual or 0.0 for row in rows], "D", color=style.ORANGE, label="Actual")
        labels, past = list(result.periods), []
        if evidence := result.evidence:
            past = (evidence.claims if outlook is result.claims else evidence.cost).tolist()
            labels[:0] = evidence.past
            axes.plot(range(-len(past), 0), past, marker=".", color=style.INK, linewidth=1, label="Received")
        every = -(-len(labels) // (3 if style.is_narrow(axes) else 6))
        axes.set_xticks(range(-len(past), len(rows))[::every], labels[::every])
        axes.set_xlim(-len(past) - 0.6, len(rows) - 0.4)
        highest = max(*high, *past, *(row.mean for row in rows), *(row.actual or 0 for row in rows))
        axes.set_ylim(0, 1.08 * highest or 1)
        axes.set_xlabel(result.period.capitalize())
        axes.set_ylabel(name)
        style.legend(axes)

    return Chart(f"{'Claims' if outlook is result.claims else 'Cost'} by {result.period}", draw)
