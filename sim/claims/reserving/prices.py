"""What a claim costs: a mean for each curve, a trend in time and, where it shows, a change with age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from sim.claims.reading.observations import Array, Indices, Mask
from sim.claims.records.data import YEAR, Records
from sim.claims.reserving.cost_curves import bent_costs
from sim.claims.reserving.curves import Curve

# If prices move at all, a yearly rate is expected about here, give or take this much.
_USUAL_TREND, _TREND_SPREAD = 0.03, 0.08
CLEAR = 3.3  # standard errors, by which a difference in cost must show
_FEWEST_FOR_AGE = 100  # claims, for a cost that changes with age


@dataclass(frozen=True, eq=False)
class Prices:
    """On the as-of date a claim of curve k costs `by_age[k]` in each band of age, to a relative error of
    `errors[k]`. Single claims scatter about it with the squared coefficient of variation `scatter[k]`.

    Prices rose at the continuous yearly rate `past_trend` and go on at `trend`, which is known to within
    `trend_error`. The claims' mean date is `centre` years from the as-of date.
    """

    by_age: Array
    errors: Array
    scatter: Array
    past_trend: float
    trend: float
    trend_error: float
    centre: float

    def change_with_age(self, curve: int) -> bool:
        return bool(np.ptp(self.by_age[curve]))

    def index(self, years: Array) -> Array:
        """The level of prices so many years after the as-of date."""
        return np.exp(years * np.where(years < 0, self.past_trend, self.trend))


def fit_prices(
    records: Records, curve: Indices, fitted: Sequence[Curve], inflation: float | None, usual: Mask
) -> Prices:
    """A gamma regression with a log link, which is right about the mean whatever the costs' distribution.

    Only the `usual` claims take part.
    """
    curves, bands = len(fitted), fitted[0].terms.bands
    known = usual & (~np.isnan(records.claims.cost) | (not records.priced))
    weight, curve = records.claims.count[known], curve[known]
    cost = records.amounts[known] / weight
    when, age = (records.claims.repaired[known] - records.as_of) / YEAR, records.ages[known] / YEAR
    counts = np.bincount(curve, weight, curves)

    def mean(values: Array) -> Array:
        return np.asarray(np.bincount(curve, weight * values, curves) / np.maximum(counts, 1e-9))

    mean_ages = mean(age)
    time_apart, age_apart = when - mean(when)[curve], age - mean_ages[curve]
    age_spread = np.maximum(mean(age_apart**2), 1e-9)

    def residuals(trend: float, slopes: Array) -> tuple[Array, Array, Array]:
        """The means, each cost's relative distance from its own, and the scatter."""
        restated = cost * np.exp(-trend * when - slopes[curve] * age_apart)
        means = mean(restated)
        apart = np.divide(restated, means[curve], out=np.ones_like(cost), where=means[curve] > 0) - 1
        # A curve with few claims borrows the scatter of all.
        return (
            means,
            apart,
            (counts * mean(apart**2) + 10 * np.average(apart**2, weights=weight)) / (counts + 10),
        )

    def solve(sloped: Array, fixed: float | None = None) -> tuple[float, float, Array]:
        """The trend, its standard error, and the slopes of the curves that have one."""
        trend, error, slopes = fixed or 0.0, 0.0, np.zeros(curves)
        overlap = sloped * mean(time_apart * age_apart) / age_spread
        own_time = time_apart - overlap[curve] * age_apart
        for _ in range(8):
            _, apart, scatter = residuals(trend, slopes)
            precision = weight / np.maximum(scatter, 1e-12)[curve]
            information = float(precision @ own_time**2) + 1e-6
            step = (
                0.0
                if fixed is not None
                else float(np.clip(precision @ (own_time * apart) / information, -0.3, 0.3))
            )
            trend, error = trend + step, information**-0.5
            slopes += np.clip(sloped * mean(age_apart * apart) / age_spread - overlap * step, -0.5, 0.5)
        return trend, error, slopes

    trend, _, slopes = solve((counts >= _FEWEST_FOR_AGE).astype(float))
    scatter = np.maximum(residuals(trend, slopes)[2], 1e-12)
    independent = 1 - np.minimum(
        mean(time_apart * age_apart) ** 2 / age_spread / np.maximum(mean(time_apart**2), 1e-9), 1
    )
    sloped = (np.abs(slopes) * np.sqrt(counts * age_spread * independent / scatter) > CLEAR).astype(float)
    trend, _, slopes = solve(sloped)
    bends, errors = np.ones((curves, bands.middles.size)), np.zeros(curves)
    cells, scatter = (curve, bands.band(records.ages[known])), np.maximum(residuals(trend, slopes)[2], 1e-3)
    today, claims, costs = cost * np.exp(-trend * when), np.zeros(bends.shape), np.zeros(bends.shape)
    means = mean(today)
    np.add.at(claims, cells, weight / scatter[curve])
    np.add.at(costs, cells, weight * today / (np.maximum(means, 1e-300) * scatter)[curve])
    for k in np.flatnonzero((counts >= _FEWEST_FOR_AGE) & (means > 0)).tolist():
        if bent := bent_costs(fitted[k], claims[k], costs[k], bool(sloped[k])):
            (bends[k], errors[k]), sloped[k] = bent, 1
    cost = cost / bends[cells]

    estimate, error, _ = solve(sloped)
    past, trend_error = _shown_trend(estimate, error)
    trend = past
    if inflation is not None:
        trend, trend_error = float(np.log1p(inflation)), 0.0
        # Past claims are restated at the given rate too, unless they contradict it.
        past = trend if abs(trend - estimate) < 2 * error else past
    slopes = solve(sloped, past)[2]
    means, _, scatter = residuals(past, slopes)
    means = np.where(counts > 0, means, np.average(means, weights=counts))
    years = np.minimum(bands.middles / YEAR, age.max()) - mean_ages[:, None]
    return Prices(
        by_age=means[:, None] * np.exp(slopes[:, None] * years) * bends,
        errors=np.maximum(np.sqrt(scatter / np.maximum(counts, 1)), errors),
        scatter=scatter,
        past_trend=past,
        trend=trend,
        trend_error=trend_error,
        centre=float(np.average(when, weights=weight)),
    )


def _shown_trend(estimate: float, error: float) -> tuple[float, float]:
    """The trend if it is likelier than none, or else 0; and the root mean square error of that choice."""
    odds = stats.norm.logpdf(estimate, _USUAL_TREND, np.hypot(error, _TREND_SPREAD))
    odds -= stats.norm.logpdf(estimate, 0, error)
    chance = float(stats.logistic.cdf(odds))
    trust = _TREND_SPREAD**2 / (_TREND_SPREAD**2 + error**2)
    moving = _USUAL_TREND + trust * (estimate - _USUAL_TREND)
    chosen = moving if chance > 0.5 else 0.0
    return chosen, float(
        np.sqrt(chance * ((moving - chosen) ** 2 + trust * error**2) + (1 - chance) * chosen**2)
    )
