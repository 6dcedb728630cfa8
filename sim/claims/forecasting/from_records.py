"""The forecast of dated records by age curves, with all that finance books."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sim.claims.forecasting import timing
from sim.claims.forecasting.accounts import Alert, CrossCheck, ForecastAccounts, RollForward, Share
from sim.claims.forecasting.basis import Request
from sim.claims.forecasting.cohorts import Futures, targets
from sim.claims.forecasting.periods import Calendar, period_length
from sim.claims.forecasting.predictions import Prediction, Predictions
from sim.claims.forecasting.result import ForecastResult
from sim.claims.reading.observations import Array
from sim.claims.reading.sales import Sales
from sim.claims.records.data import YEAR, Days, Records, Units, date_of, month_name
from sim.claims.reserving.assumptions import AGE_MODEL, Assumptions
from sim.claims.reserving.estimate import ReserveEstimate, estimate
from sim.claims.reserving.projection import INCURRED, LATER, PLANNED, SOLD, outcomes, share_of, to_come
from sim.claims.reserving.replay import MONTHS_AHEAD
from sim.claims.reserving.result import RecordsFit
from sim.claims.reserving.rules_of_thumb import METHOD_NAMES, months_from
from sim.claims.reserving.segments import Segment, Tick
from sim.model.errors import InputError

_APART = 1.5  # the factor between the forecast and the nearest rule of thumb that calls for a caution
_PAST_PERIODS = 24
_STEPS = 1000


@dataclass(frozen=True)
class Sampling:
    """How many futures to draw, and which of their quantiles to give."""

    runs: int
    seed: int
    confidence: float
    level: float


def forecast_records(
    records: Records,
    request: Request,
    assumptions: Assumptions,
    since: int | None,
    sampling: Sampling,
    progress: Callable[[int, int], None] | None,
) -> ForecastResult:
    calendar, periods, notes = _calendar(records, request), request.periods, list(records.notes)
    if records.cover_days is None and (since is not None or assumptions.discount_rate):
        raise InputError("--since and --discount-rate apply to the reserve, which needs --cover")
    if since is not None and (request.backtest or not records.priced):
        raise InputError("--since rolls a balance forward: it needs costs (or --cost), and no --backtest")
    whole = records
    if request.backtest:
        calendar = calendar.earlier(periods)
        cut = int(calendar.last_past_day().astype(np.int64))
        timing.require_past(records.first_sale <= cut, periods)
        records = records.without_plans().until(cut)
    elif request.sales:
        records = _with_plan(records, request.sales, calendar, request.sold_at or "middle", notes)
    edges = calendar.first_days(np.arange(periods + 1)).astype(np.int64)
    if beyond := records.units.count[records.units.sold >= edges[-1]].sum():
        notes.append(
            f"{beyond:,.0f} units are to be sold after the last period; raise --periods to include them."
        )
    records = records.with_units(records.units.sold < edges[-1])

    rng, tick = np.random.default_rng(sampling.seed), _ticker(progress, 1 if since is None else 2)
    best = estimate(records, edges, assumptions, sampling.runs, rng, tick)
    fitted = RecordsFit(best.model, assumptions, sampling.confidence)
    actual = _received(whole, edges) if request.backtest else (None, None)
    claims, cost = _outlooks(best, actual, sampling, rng)
    shares = _Shares(best, sampling.confidence, rng)
    past = np.arange(-_PAST_PERIODS, 1)
    past = past[calendar.first_days(past + 1).astype(np.int64) > records.first_sale]
    history = _received(records, calendar.first_days(past).astype(np.int64))
    if not records.priced:
        notes.append("The file gives no costs, so only claims are forecast. Give a claim's cost with --cost.")
    fleet = best.model.units
    sold_in = np.searchsorted(edges, records.units.sold, "right")
    return ForecastResult(
        as_of=calendar.as_of(),
        period=calendar.unit or "period",
        periods=tuple(map(calendar.label, range(periods))),
        units=round(fleet.count[(fleet.sold <= records.as_of) & (fleet.retired > records.as_of)].sum()),
        sales=tuple(map(round, np.bincount(sold_in, records.units.count, periods + 1)[1:].tolist())),
        claims=claims,
        cost=cost if records.priced else None,
        confidence=sampling.confidence,
        level=sampling.level,
        backtest=request.backtest,
        runs=sampling.runs,
        seed=sampling.seed,
        notes=tuple(notes),
        cautions=(*_cautions(best), *fitted.cautions),
        sales_file=records.sales_name or (request.sales.name if request.sales else None),
        scenario=None,
        fit=fitted,
        by_part=shares.by(lambda segment: segment.part),
        by_group=shares.by(lambda segment: records.groups[segment.group]) if records.by else {},
        alerts=_alerts(best, shares.leaning),
        cross_checks=_cross_checks(best) if assumptions.tested else {},
        roll_forward=None if since is None else _roll_forward(best, since, assumptions, tick),
        evidence=ForecastAccounts(
            records.totals, best.verdict, tuple(map(calendar.label, past[:-1].tolist())), *history
        ),
        discount_rate=assumptions.discount_rate,
    )


def _ticker(progress: Callable[[int, int], None] | None, estimates: int) -> Tick:
    done = 0.0

    def tick(share: float) -> None:
        nonlocal done
        done += share / estimates
        if progress:
            progress(min(round(done * _STEPS), _STEPS), _STEPS)

    return tick


def _calendar(records: Records, request: Request) -> Calendar:
    if request.period_length is not None:
        raise InputError("dated records have a calendar of their own; use --period, not --period-length")
    unit = request.period or (request.sales and timing.usual_period(request.sales)) or "month"
    return Calendar(
        date_of(records.as_of + 1), unit, period_length(unit, records.time_unit, None), by_day=True
    )


def _with_plan(records: Records, sales: Sales, calendar: Calendar, sold_at: str, notes: list[str]) -> Records:
    """The records with the sales still to come, in the groups' shares of the last year."""
    planned = calendar.position(sales.starts) >= 0 if sales.precision else np.ones(sales.units.size, bool)
    if not planned.any():
        return records
    timing.placed(sales, calendar, sold_at)  # It refuses a plan that does not suit the periods.
    notes += [note for note in (*sales.notes, timing.sold_at_note(sales, sold_at)) if note not in notes]
    starts, ends = (days[planned].astype(np.int64) for days in (sales.starts, sales.ends))
    days = starts + np.rint(timing.SOLD_AT[sold_at] * (ends - starts - 1)).astype(np.int64)
    units = records.units
    recent = units.only(units.sold > units.sold.max() - 365)
    for group, share in enumerate(np.bincount(recent.group, recent.count) / recent.count.sum()):
        plan = Units.sold_on(days, sales.units[planned] * share)
        units += replace(plan, group=plan.group + group)
    return replace(records, units=units)


def _received(records: Records, edges: Days) -> tuple[Array, Array]:
    period = np.searchsorted(edges, records.claims.received, "right")
    claims, cost = (
        np.bincount(period, each, edges.size + 1)[1:-1] for each in (records.claims.count, records.amounts)
    )
    return claims.astype(float), cost.astype(float)


def _outlooks(
    best: ReserveEstimate,
    actual: tuple[Array | None, Array | None],
    sampling: Sampling,
    rng: np.random.Generator,
) -> tuple[Predictions, Predictions]:
    level = sampling.level if best.model.records.cover_days else None
    drawn = outcomes(*best.drawn(rng), best.future.scatter, rng)
    undiscounted = np.array([to_come(best.cost[SOLD]), best.cost[SOLD, INCURRED]])
    discounts = np.ones(2), share_of(best.values[[SOLD, INCURRED]], undiscounted)
    outlooks = []
    for means, futures, (on_all, on_incurred), happened in zip(
        (best.claims, best.cost), drawn, discounts, actual, strict=True
    ):
        expected, outcome = (
            targets(each[..., :LATER].sum(axis=-2), to_come(each[..., SOLD, :]) * on_all)
            for each in (means, futures)
        )
        outlook = Predictions.of(
            Futures(expected, outcome, 0 * expected, sampling.runs), happened, sampling.confidence, level
        )
        incurred = (each[..., SOLD, INCURRED] * on_incurred for each in (means, futures))
        pending = Prediction.of(float(next(incurred)), next(incurred), sampling.confidence)
        outlooks.append(replace(outlook, not_yet_received=pending))
    return outlooks[0], outlooks[1]


class _Shares:
    """The segments' claims and cost to come, brought into line with the forecast's total."""

    def __init__(self, best: ReserveEstimate, confidence: float, rng: np.random.Generator) -> None:
        self.best, self.confidence = best, confidence
        self.leaning = float(share_of(best.values[SOLD], best.future.values[SOLD]))
        self.of_claims = float(share_of(to_come(best.claims[SOLD]), to_come(best.future.claims[SOLD])))
        self.error = np.exp(best.verdict.widening * rng.standard_normal(len(best.future.drawn_cost)))

    def by(self, name: Callable[[Segment], str]) -> dict[str, Share]:
        """Costliest first."""
        model, shares = self.best.model, []
        for label in dict.fromkeys(map(name, model.segments)):
            numbers = [number for number, segment in enumerate(model.segments) if name(segment) == label]
            outlooks = [self.best.future.segments[number] for number in numbers]
            drawn = np.sum([each.drawn for each in outlooks], axis=0) * self.leaning * self.error
            cost = Prediction.of(self.leaning * sum(each.value for each in outlooks), drawn, self.confidence)
            received = round(sum(model.segments[number].curve.counts.sum() for number in numbers))
            claims = self.of_claims * sum(float(to_come(each.claims[SOLD])) for each in outlooks)
            shares.append((cost.mean, label, Share(received, claims, cost if model.records.priced else None)))
        return {label: share for _, label, share in sorted(shares, key=lambda each: -each[0])}


def _alerts(best: ReserveEstimate, leaning: float) -> tuple[Alert, ...]:
    model, records, alerts = best.model, best.model.records, []
    for segment, outlook in zip(model.segments, best.future.segments, strict=True):
        lots = segment.curve.lots
        for lot, (ordinary, excess) in outlook.by_lot.items():
            rows = (model.units.lot == model.lots[lot]) & (model.units.group == segment.group)

            alerts.append(
                Alert(
                    part=segment.part,
                    group=records.groups[segment.group] if records.by else None,
                    month=month_name(model.lots[lot]),
                    units=round(model.units.count[rows & (model.units.sold <= records.as_of)].sum()),
                    claims=round(lots.claims[lot]),
                    expected=float(lots.due[lot]),
                    ratio=float(lots.claims[lot] / lots.due[lot]),
                    chance=float(lots.chances[lot]),
                    cost_to_come=(ordinary + excess) * leaning if records.priced else None,
                    excess_cost=excess * leaning if records.priced else None,
                )
            )
    return tuple(sorted(alerts, key=lambda alert: (alert.month, alert.part)))


def _cross_checks(best: ReserveEstimate) -> dict[str, CrossCheck]:
    records = best.model.records
    return {
        method: CrossCheck(
            claims=float(claims[:-1].sum()),
            cost=float(cost[:-1].sum()) if records.priced else None,
            outstanding=float(cost.sum()) if records.priced and records.cover_days else None,
            replay_error=best.verdict.typical_error(method),
            weight=best.verdict.weights.get(method, 0.0),
        )
        for method, (claims, cost) in best.methods.items()
    }


def _cautions(best: ReserveEstimate) -> list[str]:
    verdict, records, cautions = best.verdict, best.model.records, []
    if verdict.widening:
        missed = sum(each.missed for each in verdict.replays)
        shares = [
            f"{weight:.0%} on the {METHOD_NAMES[method]}"
            for method, weight in verdict.weights.items()
            if weight >= 0.005
        ]
        leaning = (
            "No other method did better"
            if verdict.weights[AGE_MODEL] == 1
            else f"The forecast therefore rests {', '.join(shares)}"
        )
        cautions.append(
            f"Replayed on the past, the age curves missed {missed} of {len(verdict.replays)} forecasts of "
            f"up to {MONTHS_AHEAD} months. {leaning}, and the intervals are widened by the errors seen. "
            f"--model {AGE_MODEL} gives the curves alone."
        )
    elif len(best.methods) > 1 and best.model.bands.complete:
        ours, *others = (float(cost.sum()) for _, cost in best.methods.values())
        if not min(others) / _APART <= ours <= max(others) * _APART:
            cautions.append(
                "The age curves are far from every rule of thumb among the cross-checks. Find the cause "
                "before you book their figure: the alerts and the parts may show it."
            )
    if records.cover_days is None:
        cautions.append(
            "The cover's length is not known, so there is no reserve, and units go on claiming at any age. "
            "Give it with --cover."
        )
    return cautions


def _roll_forward(best: ReserveEstimate, since: int, assumptions: Assumptions, tick: Tick) -> RollForward:
    """Opening is what this forecast would have said then, and new sales accrue at what it would have."""
    records = best.model.records.without_plans()
    then = records.until(since)
    if since >= records.as_of or not then.claims.count.size:
        raise InputError(
            f"--since {date_of(since)} must lie between the first claim, on "
            f"{date_of(records.claims.received.min())}, and the as-of date, {date_of(records.as_of)}"
        )
    edges = months_from(since, np.arange(13)) + 1
    earlier = estimate(then, edges, assumptions, 2, np.random.default_rng(0), tick)
    opening, accrued, closing = (
        float(earlier.values[SOLD]),
        float(earlier.values[PLANNED]),
        float(best.values[SOLD]),
    )
    if (new := then.units.only(then.units.sold > since)).count.sum():
        # A sale is accrued at its value on its own day, not on the opening date.
        discounts = (1 + assumptions.discount_rate) ** ((since - new.sold) / YEAR)
        accrued /= float(np.average(discounts, weights=new.count))
    paid = float(
        np.nansum(records.claims.cost * records.claims.count)
        - np.nansum(then.claims.cost * then.claims.count)
    )
    return RollForward(
        str(date_of(since)), opening, accrued, paid, closing - (opening + accrued - paid), closing
    )
