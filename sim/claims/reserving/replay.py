"""Replaying the past: what each method would have forecast, and what to lean on if the model kept missing."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from sim.claims.records.data import Records, outsize
from sim.claims.reserving.assumptions import AGE_MODEL, Assumptions
from sim.claims.reserving.model import FleetModel, fit_model
from sim.claims.reserving.projection import SOLD, RepairDays, outcomes, project
from sim.claims.reserving.rules_of_thumb import CHAIN_LADDER, RECENT_RATE, months_from, rules_of_thumb
from sim.claims.reserving.segments import Tick
from sim.model.errors import InputError

MONTHS_AHEAD = 6
_MONTHS_BACK = (3, 6, 9, 12, 15, 18, 21, 24)
_FEWEST_CLAIMS, _FEWEST_DAYS, _SEASONAL_DAYS = 20, 180, 450
_DRAWS, _FEWEST_FOR_LADDER = 500, 50
# A miss lies outside the model's interval of this confidence, and is off by a material share.
CONFIDENCE, _MATERIAL = 0.98, 0.1
_FADING = 0.75  # the weight of a replay beside the next later one


@dataclass(frozen=True)
class Replay:
    """From the end of the day `cut` to that of `end`, the units then sold cost `actual`.

    `forecasts` are by method. The age model's had this `interval`. Without costs, each claim counts 1.
    """

    cut: int
    end: int
    actual: float
    forecasts: dict[str, float]
    interval: tuple[float, float]

    def error(self, weights: dict[str, float]) -> float:
        """The log of a weighted forecast over the actual; nothing counts as 20 times too little."""
        forecast = sum(weight * self.forecasts[method] for method, weight in weights.items())
        floor = max(forecast, self.actual, 1e-300) / 20
        return float(np.log(max(forecast, floor) / max(self.actual, floor)))

    @property
    def missed(self) -> bool:
        inside = self.interval[0] <= self.actual <= self.interval[1]
        return not inside and abs(self.error({AGE_MODEL: 1})) > _MATERIAL


@dataclass(frozen=True)
class Verdict:
    """The methods' `weights` in the forecast, and the standard deviation of the log by which to widen it."""

    replays: tuple[Replay, ...]
    weights: dict[str, float]
    widening: float = 0.0
    without_alerts: bool = False

    def typical_error(self, method: str) -> float | None:
        """The median absolute error of a method's replays, as a share of the actual."""
        errors = [abs(each.forecasts[method] / each.actual - 1) for each in self.replays if each.actual > 0]
        return float(np.median(errors)) if errors else None


def replay(model: FleetModel, assumptions: Assumptions, tick: Tick | None = None) -> Verdict:
    ordinary = _without_alerted_lots(model)
    # One outsize claim would pass for a miss of every method.
    records = ordinary.with_claims(~outsize(ordinary.claims.cost))
    # Nor could a fit know the seasons before it had seen a year.
    shortest = _SEASONAL_DAYS if any(each.curve.seasonal for each in model.segments) else _FEWEST_DAYS
    replays = []
    for months in _MONTHS_BACK:
        cut = int(months_from(records.as_of, -months))
        end = int(months_from(records.as_of, min(MONTHS_AHEAD - months, 0)))
        step = (lambda share: tick(share / len(_MONTHS_BACK))) if tick else None
        if cut - records.first_sale >= shortest and (found := _replay(records, cut, end, assumptions, step)):
            replays.append(found)
        elif step:
            step(1)
    verdict = Verdict(tuple(replays), {AGE_MODEL: 1.0}, without_alerts=ordinary is not model.records)
    return _leaning(verdict, model) if _kept_missing(replays) else verdict


def _without_alerted_lots(model: FleetModel) -> Records:
    """No method could foresee a bad batch, and the model now allows for it: it is no test of the methods."""
    records = model.records
    alerted = np.zeros((len(records.groups), model.lots.size + 1), bool)
    for segment in model.segments:
        alerted[segment.group, :-1] |= segment.curve.lots.alerted
    units = records.units
    bad = alerted[units.group, np.searchsorted(model.lots, units.lot)]
    return records.with_units(~bad) if 0 < units.count[bad].sum() < units.count.sum() / 3 else records


def _replay(
    records: Records, cut: int, end: int, assumptions: Assumptions, tick: Tick | None
) -> Replay | None:
    claims = records.claims
    if claims.count[claims.received <= cut].sum() < _FEWEST_CLAIMS:
        return None
    then = records.with_units(records.units.sold <= cut)
    since = (then.claims.received > cut) & (then.claims.received <= end)
    actual = float(then.amounts[since].sum() * records.gross_up)
    past = then.until(cut)
    if past.priced != records.priced:
        return None
    try:
        model = fit_model(past, end - cut, assumptions, tick)
    except InputError:  # Too few odometer readings by then.
        return None
    # Its own random numbers, so that the best estimate does not depend on the seed.
    edges, rng = np.array([cut, end]) + 1, np.random.default_rng(0)
    timeline = RepairDays(model, edges)
    future = project(timeline, _DRAWS, rng)
    slot = (..., SOLD, 0)
    drawn = outcomes(future.drawn_claims[slot], future.drawn_cost[slot], future.scatter[slot], rng)[1]
    others = {method: float(each[1, 0]) for method, each in rules_of_thumb(timeline, edges).items()}
    low, high = np.quantile(drawn, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]).tolist()

    return Replay(cut, end, actual, {AGE_MODEL: float(future.cost[slot])} | others, (low, high))


def _fading(replays: list[Replay] | tuple[Replay, ...]) -> np.ndarray:
    return _FADING ** np.arange(len(replays))


def _kept_missing(replays: list[Replay]) -> bool:
    missed = [each.missed for each in replays]
    lately = sum(missed) == 2 and np.average(missed, weights=_fading(replays)) >= 0.4
    return sum(missed) >= 3 or bool(lately)


def _leaning(verdict: Verdict, model: FleetModel) -> Verdict:
    """The blend, in tenths, of the methods no worse than the age model that would have erred least."""
    replays = verdict.replays

    def error(weights: dict[str, float]) -> float:
        errors = [each.error(weights) ** 2 for each in replays]
        return max(float(np.sqrt(np.average(errors, weights=_fading(replays)))), 1e-3)

    # A triangle has no tail, so it serves only where the oldest units have finished their cover.
    complete = all(segment.curve.terms.bands.complete for segment in model.segments)
    methods = list(replays[0].forecasts) if complete else [AGE_MODEL, RECENT_RATE]
    # The chain ladder multiplies the youngest month's claims many times over, so it needs enough of them.
    records = model.records
    youngest = records.claimants.sold > months_from(int(records.claimants.sold.max()), -1)
    if records.claims.count[youngest].sum() < _FEWEST_FOR_LADDER:
        methods = [method for method in methods if method != CHAIN_LADDER]
    methods = [method for method in methods if error({method: 1}) <= error({AGE_MODEL: 1})]
    blends = combinations_with_replacement(methods, 10)
    weights = min(({method: tenths.count(method) / 10 for method in methods} for tenths in blends), key=error)
    return replace(verdict, weights=weights, widening=error(weights))
