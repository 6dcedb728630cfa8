"""A bad batch whose excess claims are not just more of the usual ones.

Where one curve holds several kinds of failure, as in records with no parts, a batch suffers from one of them.
Its excess claims then have a cost and a power law in age of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from sim.claims.reading.observations import Array, Indices, Mask
from sim.claims.records.data import YEAR, Records
from sim.claims.reserving.curves import Curve, Observed
from sim.claims.reserving.prices import CLEAR, Prices

_SLOPES = np.linspace(-0.9, 4, 99)  # a power law's shape, less 1
# Prior standard deviations: of the slope about the curve's own, and of the cost as a share of the usual one.
_SLOPE_SPREAD, _COST_SPREAD = 0.5, 1.0
_UNSEEN_SLOPE = 0.2  # by which the fault's own curve may bend at ages that the batch has yet to reach
_CHEAPEST = 0.05  # of the usual cost


@dataclass(frozen=True, eq=False)
class Batch:
    """A run of suspect `lots` under the curve of a `segment`, with the `rows` of its claims, and the claims
    that ordinary lots were `due` in each band of age.
    """

    segment: int
    curve: Curve
    lots: Mask
    rows: Indices
    due: Array


@dataclass(frozen=True, eq=False)
class Excess:
    """A lot's extra `claims` and `cost` at each age, for each unit of level above 1, as shares of an ordinary
    lot's. The cost has the relative `error`, beside that of the level.
    """

    claims: Array
    cost: Array
    error: Array | float = 0.0


def suspect_batches(
    segment: int, curve: Curve, observed: Observed, rows: Indices, lot_of: Indices
) -> Iterator[Batch]:
    """`rows` are the segment's claims, and `lot_of` has the lot of every claim."""
    runs, count = ndimage.label(curve.lots.suspicion > 0)
    seasons = curve.seasons_by_age[:, observed.months % 12]
    for lots in runs == np.arange(1, count + 1)[:, None]:
        due = (observed.exposure[lots] * seasons).sum(axis=(0, 2)) * curve.rates * observed.covered
        if curve.lots.claims[lots].sum() > due.sum() > 0:
            yield Batch(segment, curve, lots, rows[lots[lot_of[rows]]], due)


def has_own_fault(batch: Batch, records: Records, prices: Prices, mixed: bool) -> bool:
    """Its claims clearly cost more or less than usual, or the curve is of `mixed` parts whose mix changes."""
    if mixed and prices.change_with_age(batch.segment):
        return True
    usual, mean, error = _costs(batch, records, prices)
    return abs(mean - usual) > CLEAR * error


def own_excess(batch: Batch, records: Records, prices: Prices) -> Excess:
    bands, count = batch.curve.terms.bands, records.claims.count[batch.rows]
    counts = np.bincount(bands.band(records.ages[batch.rows]), count, batch.due.size)
    weights, level = batch.due / batch.due.sum(), counts.sum() / batch.due.sum()
    logs = np.log(bands.middles) - weights @ np.log(bands.middles)

    def patterns(slopes: Array) -> Array:
        relative = np.exp(np.outer(slopes, logs)) / batch.curve.rates
        return np.asarray(relative / (relative @ weights)[:, None])

    each = patterns(_SLOPES)
    usual_slope = _SLOPES[np.abs(each @ (weights * logs)).argmin()]
    prior = -(((_SLOPES - usual_slope) / _SLOPE_SPREAD) ** 2) / 2
    chances = special.softmax(np.log1p((level - 1) * each) @ counts + prior)
    slope = chances @ _SLOPES
    claims, slope_error = patterns(slope)[0], np.sqrt(chances @ (_SLOPES - slope) ** 2 + _UNSEEN_SLOPE**2)

    # Only this share of the batch's claims is excess; the rest cost the usual.
    share, (usual, mean, error) = 1 - 1 / level, _costs(batch, records, prices)
    trust = 1 / (1 + (error / share / _COST_SPREAD / usual) ** 2)
    price = max(usual + trust * (mean - usual) / share, _CHEAPEST * usual)
    price_error = _COST_SPREAD * usual * np.sqrt(1 - trust) / price
    cost = claims * price / prices.by_age[batch.segment]
    return Excess(claims, cost, np.hypot(price_error, slope_error * logs))


def _costs(batch: Batch, records: Records, prices: Prices) -> tuple[float, float, float]:
    """At today's prices: a claim's usual cost at the batch's ages, its own mean, and that mean's error."""
    claims, bands = records.claims.only(batch.rows), batch.curve.terms.bands.band(records.ages[batch.rows])
    usual = float(np.average(prices.by_age[batch.segment, bands], weights=claims.count))
    known = claims.only(~np.isnan(claims.cost))
    if not known.count.size:
        return usual, usual, np.inf
    costs = known.cost / prices.index((known.repaired - records.as_of) / YEAR)
    mean = float(np.average(costs, weights=known.count))
    return usual, mean, max(mean, usual) * float(np.sqrt(prices.scatter[batch.segment] / known.count.sum()))
