"""The claims still to be received, as the model expects them and as its errors might make them.

Figures come in arrays whose last axis is the *slot*: each period of receipt, then all that comes `LATER`,
then the part of both that is already `INCURRED`. The axis before it is units `SOLD`, then `PLANNED`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from sim.claims.reading.observations import Array
from sim.claims.records.data import YEAR, Days, month_of
from sim.claims.reserving.drift import Drift
from sim.claims.reserving.exposure import at_risk
from sim.claims.reserving.faults import Excess
from sim.claims.reserving.hidden_rush import hidden_rush, rush_pattern
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.segments import Tick

SOLD, PLANNED = 0, 1
LATER, INCURRED = -2, -1
# For what no term of the model holds, such as error in the delays: a share of every figure.
_UNMODELLED = 0.02
# The share of a bad batch's excess that may last into the wear-out of a bathtub, as a standard deviation.
_UNSURE = 0.1


def to_come(slots: Array) -> Array:
    """All periods and what comes later."""
    return np.asarray(slots[..., :INCURRED].sum(axis=-1))


@dataclass(frozen=True, eq=False)
class SegmentOutlook:
    """A segment's expected `claims` and `cost`, and the present `value` of that to come on the units sold,
    with its possible outcomes (`drawn`) and each alerted lot's ordinary and excess share.
    """

    claims: Array
    cost: Array
    value: float
    drawn: Array
    by_lot: dict[int, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Projection:
    """Expected `claims` and `cost`, and the same under each draw of the parameters.

    `scatter` is the squared coefficient of variation of one claim's cost. `values` are the present values of
    the cost to come on the units sold and on those planned, and of the cost already incurred.
    """

    claims: Array
    cost: Array
    drawn_claims: Array
    drawn_cost: Array
    scatter: Array
    values: Array
    segments: tuple[SegmentOutlook, ...]


class RepairDays:
    """The days on which repairs are still to be paid for, and into which slots each day's claims fall."""

    def __init__(self, model: FleetModel, edges: Days, discount_rate: float = 0.0) -> None:
        records, delay = model.records, model.delay
        cover, last_sale = records.cover_days, int(model.units.sold.max())
        self.model, self.first = model, records.first_sale
        self.size = max(int(edges[-1]), last_sale + cover if cover else 0) - self.first
        self.skipped = max(records.as_of - delay.within.size - self.first, 0)
        self.days = np.arange(self.first + self.skipped, self.first + self.size)
        ago = records.as_of - self.days
        in_by = delay.received(edges - 1 - self.days[:, None])
        incurred = (ago >= 0) * (1 - in_by[:, 0])
        self.slots = np.column_stack([np.diff(in_by), 1 - in_by[:, -1], incurred])
        self.worth = delay.discounted(ago, float(np.log1p(discount_rate)) / YEAR)
        if cover is None:  # With no end to the cover, nothing is counted beyond the last period.
            self.slots[:, LATER] = 0
            self.worth = to_come(self.slots)
        self.years, self.months = -ago / YEAR, month_of(self.days) % 12
        self.price_index = model.prices.index(self.years)

    def at_risk(self, rows: np.ndarray, drift: Drift | None = None) -> Array:
        """With a `drift`, each unit counts by its lot's level."""
        units = self.model.units.only(rows)
        if drift:
            units = replace(units, count=units.count * np.interp(units.lot, self.model.lots, drift.levels))
        return at_risk(units, self.model.bands, self.first, self.size)[:, self.skipped :]

    def remaining(self, daily_rates: Array) -> Array:
        """The share of today's units left at each age and day, if they leave at these rates by age."""
        bands = self.model.bands
        hazard = np.append(0, np.cumsum((daily_rates + self.model.retirement) * bands.widths))
        today = bands.middles[:, None] - np.maximum(self.years * YEAR - 0.5, 0)
        since = np.interp(bands.middles, bands.edges, hazard)[:, None] - np.interp(today, bands.edges, hazard)
        return np.asarray(np.exp(-since))


class _Flow:
    """One segment's claims to come.

    `units` are those at risk, sold and planned, and `by_lot` those of each lot with a level of its own. If a
    unit fails only once, at most `ceiling` can.
    """

    def __init__(
        self,
        timeline: RepairDays,
        number: int,
        units: Array,
        by_lot: dict[int, Array],
        ceiling: float | None,
    ) -> None:
        model, segment = timeline.model, timeline.model.segments[number]
        self.timeline, self.number, self.curve, self.ceiling = timeline, number, segment.curve, ceiling
        self.covered = segment.covered * model.records.gross_up
        rates, price = self.curve.rates * self.covered, model.prices.by_age[number]
        season, priced = self.curve.seasons_by_age[:, timeline.months], timeline.price_index
        claiming, costing = units.copy(), units.copy()
        self.lot_values, self.level_values, self.fault_error = {}, np.zeros(model.lots.size), 0.0
        for lot, members in by_lot.items():
            above, excess = self.curve.lots.levels[lot] - 1, _excess(model, number, lot)
            claiming[SOLD] += (above * excess.claims)[:, None] * members
            costing[SOLD] += (above * excess.cost)[:, None] * members
            ordinary = rates * price * ((members * season) @ (priced * timeline.worth))
            self.lot_values[lot] = float(ordinary.sum()), float(above * ordinary @ excess.cost)
            self.level_values[lot] = ordinary @ excess.cost
            self.fault_error += above * ordinary @ (excess.cost * excess.error)
        claiming, costing = np.maximum(claiming, 0) * season, np.maximum(costing, 0) * season
        self.claims_by_age = claiming @ timeline.slots
        self.cost_by_age = costing @ (priced[:, None] * timeline.slots) * price[:, None]
        self.claims, self.cost = rates @ self.claims_by_age, rates @ self.cost_by_age
        self.cost_by_day = (rates * price) @ costing * priced
        sold, planned = self.cost_by_day * timeline.worth
        self.values = np.array([sold.sum(), planned.sum(), sold[timeline.years <= 0].sum()])

    def drawn(self, level: Array, trend: Array, rush: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The mean claims and cost under each draw. All segments share `level`, `trend` and `rush`."""
        timeline, curve, prices, draws = self.timeline, self.curve, self.timeline.model.prices, len(level)
        coefficients = curve.posterior.draw(rng, draws)
        rushed = np.outer(rush, rush_pattern(timeline.model.segments[self.number]))
        rates = (curve.terms.rates(coefficients) + rushed) * self.covered
        factor = level * self._errors_of_level(coefficients, rng)
        claims = np.tensordot(rates, self.claims_by_age, (1, 1)) * factor
        if self.ceiling:
            # No unit fails twice, however high its hazard is drawn.
            expected = to_come(self.claims).sum()
            failing, ratio = (
                min(expected / self.ceiling, 0.999),
                share_of(to_come(claims).sum(axis=1), expected),
            )
            damping = share_of(1 - (1 - failing) ** ratio, failing * ratio)[:, None, None]
            factor, claims = factor * damping, claims * damping
        years_ahead = share_of(
            (self.cost_by_day * (timeline.years - prices.centre)) @ timeline.slots, self.cost
        )
        price = np.exp(trend * years_ahead) * _factors(prices.errors[self.number], rng, draws)[:, None, None]
        return claims, np.tensordot(rates, self.cost_by_age, (1, 1)) * factor * price

    def _errors_of_level(self, coefficients: Array, rng: np.random.Generator) -> Array:
        """Factors for the error of the lots' levels and of the seasons, and for unruly months."""
        timeline, curve, draws = self.timeline, self.curve, len(coefficients)
        variance = np.abs(self.level_values @ curve.lots.covariance @ self.level_values) + self.fault_error**2
        factor = _factors(share_of(np.sqrt(variance), self.values[SOLD]), rng, draws)[:, None, None]
        if curve.form.seasonal:
            of_month = (
                self.cost_by_day[:, None, :] * (timeline.months == np.arange(12)[:, None])
            ) @ timeline.slots
            errors = curve.terms.seasons(coefficients) / curve.seasons
            factor = factor * np.tensordot(errors, share_of(of_month, self.cost[:, None]), (1, 1))
        if curve.dispersion > 1:
            factor = factor * _factors(np.sqrt((curve.dispersion - 1) / (self.claims + 1)), rng, draws)
        return factor

    def outlook(self, claims: Array, cost: Array, rng: np.random.Generator) -> SegmentOutlook:
        """From the `drawn` means."""
        scatter, value = self.timeline.model.prices.scatter[self.number], self.values[SOLD]
        drawn = outcomes(to_come(claims[:, SOLD]), to_come(cost[:, SOLD]), scatter, rng)[1]
        alerted = {lot: each for lot, each in self.lot_values.items() if self.curve.lots.alerted[lot]}
        discount = share_of(value, to_come(self.cost[SOLD]))
        return SegmentOutlook(self.claims, self.cost, float(value), drawn * discount, alerted)


def project(
    timeline: RepairDays, draws: int, rng: np.random.Generator, tick: Tick | None = None
) -> Projection:
    model, shape = timeline.model, (2, timeline.slots.shape[1])
    drawn, squares, values, outlooks = np.zeros((2, draws, *shape)), np.zeros(shape), np.zeros(3), []
    trend = model.prices.trend_error * rng.standard_normal((draws, 1, 1))
    level = _factors(np.hypot(_UNMODELLED, model.delay.unseen / 2), rng, draws)[:, None, None]
    sizes, chances = hidden_rush(model)
    rush = rng.choice(sizes, draws, p=chances)
    levels = {None: level} | {
        each: level * _factors(each.error, rng, draws)[:, None, None] for each in model.drifts
    }
    for flow in _flows(timeline):
        means = flow.drawn(levels[model.segments[flow.number].drift], trend, rush, rng)
        outlooks.append(flow.outlook(*means, rng))
        drawn += means
        squares += flow.cost * share_of(flow.cost, flow.claims) * (1 + model.prices.scatter[flow.number])
        values += flow.values
        if tick:
            tick(1 / len(model.segments))
    claims, cost = (np.sum([getattr(each, name) for each in outlooks], axis=0) for name in ("claims", "cost"))
    scatter = np.maximum(share_of(squares * claims, cost**2) - 1, 0)
    return Projection(claims, cost, drawn[0], drawn[1], scatter, values, tuple(outlooks))


def outcomes(
    claims: Array, cost: Array, scatter: Array | float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Random numbers of claims with these means, and what they cost together."""
    counts = rng.poisson(np.minimum(claims, 1e15)).astype(float)
    spread = np.maximum(scatter, 1e-12)
    sums = np.where(spread > 1e-9, rng.gamma(counts / spread, spread), counts)
    return counts, sums * share_of(cost, claims)


def _flows(timeline: RepairDays) -> Iterator[_Flow]:
    for group in sorted({segment.group for segment in timeline.model.segments}):
        yield from _flows_of(group, timeline)


def _flows_of(group: int, timeline: RepairDays) -> Iterator[_Flow]:
    model, units = timeline.model, timeline.model.units
    records, sold = model.records, units.sold <= model.records.as_of
    segments = {number: each for number, each in enumerate(model.segments) if each.group == group}
    members, leaving, ceiling = units.group == group, np.zeros(model.bands.middles.size), None
    if records.first_only:
        leaving += sum(each.curve.year_round * each.covered for each in segments.values())
        ceiling = max(float(units.count[members & (units.retired > records.as_of)].sum()), 1.0)
    remaining = timeline.remaining(leaving)

    @cache
    def whole(drift: Drift | None) -> Array:
        return np.stack([timeline.at_risk(members & rows, drift) * remaining for rows in (sold, ~sold)])

    @cache
    def of_lot(lot: int) -> Array:
        return timeline.at_risk(members & sold & (units.lot == model.lots[lot])) * remaining

    for number, segment in segments.items():
        drift, own = segment.drift, np.flatnonzero(segment.curve.lots.levels != 1).tolist()
        by_lot = {lot: of_lot(lot) * drift.levels[lot] if drift else of_lot(lot) for lot in own}
        yield _Flow(timeline, number, whole(drift), by_lot, ceiling)


def _excess(model: FleetModel, number: int, lot: int) -> Excess:
    if (number, lot) in model.faults:
        return model.faults[number, lot]
    curve, seen = model.segments[number].curve, model.exposure[lot]
    if curve.lots.suspicion[lot] and curve.early_share @ seen >= 0.9 * seen.sum():
        # Too many early failures say nothing of how the lot will wear out, either way.
        return Excess(curve.early_share, curve.early_share, _UNSURE * (1 / curve.early_share - 1))
    return Excess(np.ones(curve.rates.size), np.ones(curve.rates.size))


def _factors(error: Array | float, rng: np.random.Generator, draws: int) -> Array:
    """Random factors of mean 1 with this relative standard deviation."""
    sigma = np.sqrt(np.log1p(np.square(error)))
    return np.asarray(np.exp(sigma * rng.standard_normal((draws, *np.shape(error))) - sigma**2 / 2))


def share_of(part: Array, whole: Array) -> Array:
    """part / whole, and 0 of nothing."""
    return np.asarray(part / np.where(whole > 0, whole, np.inf))
