"""Quality that drifts from lot to lot.

Old ages are seen only in old lots. If those were worse, an age curve would take that for wear. Most parts
have too few claims to tell the two apart, so they share one drift, unless one clearly goes its own way.
"""

from dataclasses import dataclass

import numpy as np

from sim.claims.reading.observations import Array, Mask
from sim.claims.records.data import Days
from sim.claims.reserving.curves import Curve
from sim.claims.reserving.regression import Posterior, regress

# Prior standard deviations: of the yearly change in the log of the rate, and of its change at each knot.
_TREND, _BENDS = 0.12, (0.0, 0.05, 0.2)
_KNOT_MONTHS, _FEWEST_LOTS, _FEWEST_DUE = 6, 12, 3
_AGE_TERMS, _AGE_BENDS = 0.5, 0.1  # by which the curves may change once the drift is allowed for
_CLEAR, _PER_BEND = 2.0, 1.0  # the log of the odds by which the data must favour a drift, and more bending
_APART = 3.7  # standard errors between a part's trend and the others'


@dataclass(frozen=True, eq=False)
class Drift:
    """Each lot claims at `levels` times the latest. That adds the relative `error` to the claims to come."""

    levels: Array
    error: float


@dataclass(frozen=True, eq=False)
class ByLot:
    """A curve's `counts` and `due` claims by lot and age, without suspect lots, and its claims `to_come`."""

    curve: Curve
    counts: Array
    due: Array
    to_come: Array


def fit_drifts(lots: Days, tables: list[ByLot]) -> list[Drift | None]:
    """Each curve's drift, if it has one. Those that share one get the same object."""
    scores, weights = np.array([_trend_score(lots, each) for each in tables]).T
    sharing = np.ones(len(tables), bool)
    while sharing.sum() > 1:
        others = (weights[sharing].sum() - weights).clip(1e-9)
        apart = np.abs(scores / weights - (scores[sharing].sum() - scores) / others) * sharing
        apart /= np.sqrt(1 / weights + 1 / others)
        if apart.max() < _APART:
            break
        sharing[apart.argmax()] = False
    shared = _fit(lots, [each for each, shares in zip(tables, sharing, strict=True) if shares])
    return [shared if shares else _fit(lots, [each]) for each, shares in zip(tables, sharing, strict=True)]


def _trend_score(lots: Days, table: ByLot) -> tuple[float, float]:
    """The score of a trend among lots of like age, and its variance: their ratio estimates the trend."""
    shares = table.due / np.maximum(table.due.sum(axis=0), 1e-300)
    apart = lots[:, None] - lots @ shares
    variance = np.sum(table.counts.sum(axis=0) * shares * apart**2)
    return float(np.sum(table.counts * apart)), float(variance) + 1e-9


def _fit(lots: Days, tables: list[ByLot]) -> Drift | None:
    counts, due, to_come = (
        np.sum([getattr(each, name) for each in tables], axis=0) for name in ("counts", "due", "to_come")
    )
    shown = due.sum(axis=1) >= _FEWEST_DUE
    if shown.sum() < _FEWEST_LOTS:
        return None
    by_age, by_lot = (
        max(tables, key=lambda each: each.counts.sum()).curve.terms.by_age,
        _lot_terms(lots, shown),
    )
    design = np.hstack([np.tile(by_age, (lots.size, 1)), np.repeat(by_lot, len(by_age), axis=0)])
    ages = by_age.shape[1]

    def fit(trend: float, bend: float, dispersion: float = 1) -> Posterior:
        spread = np.repeat([_AGE_TERMS, _AGE_BENDS, trend, bend], [2, ages - 2, 1, by_lot.shape[1] - 1])
        return regress(design, counts.ravel() / dispersion, due.ravel() / dispersion, 0 * spread, spread)

    # Lots that differ at random are no drift.
    smooth = (due * np.exp(design @ fit(_TREND, _BENDS[1]).coefficients).reshape(due.shape)).sum(axis=1)
    pearson = np.sum((counts.sum(axis=1) - smooth)[shown] ** 2 / smooth[shown])
    dispersion = max(float(pearson / (shown.sum() - 3)), 1)
    steady, fits = fit(0, 0, dispersion), [fit(_TREND, bend, dispersion) for bend in _BENDS]
    merits = np.array([each.evidence for each in fits]) - _PER_BEND * np.arange(len(fits))
    if merits.max() < steady.evidence + _CLEAR:
        return None
    best = fits[int(merits.argmax())]
    levels = np.exp(by_lot @ best.coefficients[ages:])
    mean = np.average(design, axis=0, weights=(to_come * levels[:, None]).ravel() + 1e-12)
    return Drift(levels, max(float(mean @ (best.covariance - steady.covariance) @ mean), 0) ** 0.5)


def _lot_terms(lots: Days, shown: Mask) -> Array:
    """A broken line in years, which is 0 from the last lot that has `shown` its quality."""
    first, last = lots[shown][[0, -1]]
    middle, months = (first + last) / 2, np.clip(lots, first, last)
    knots = np.arange(last - _KNOT_MONTHS, first + _KNOT_MONTHS / 2, -_KNOT_MONTHS)
    bends = np.maximum((months[:, None] - knots) * np.where(knots < middle, -1, 1), 0)
    terms = np.column_stack([months, bends]) / 12
    return np.asarray(terms - terms[-1])
