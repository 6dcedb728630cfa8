"""Usage rates, from the odometers of the units that claimed.

Claimants are no fair sample. A heavy user leaves the cover early, which cuts the rates seen at each age off
at limit / age. And a part that wears by use fails more often for heavy users: if its claims grow as
rate ** power, a lognormal rate among all units is, among its claimants, the same lognormal moved up by
power × sigma² on the log scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from sim.claims.reading.observations import Array, Indices
from sim.claims.records.data import Records

FEWEST_READINGS = 10
_YOUNGEST = 30  # days: an earlier reading says little about the yearly rate
_SPREAD_OF_PARTS = 0.5  # the prior standard deviation of a part's mean log rate about that of all parts
_LEAST_SIGMA = 0.02


@dataclass(frozen=True, eq=False)
class Usage:
    """The log of the usage a day is normal with `sigma`: about `mu` for all units, and about `claimants[k]`
    for those that would claim on curve k if there were no `limit`. Each curve has so many `readings`.
    The claims of these `rows` have one, which shows the log of the usage a day in `log_rates`.
    """

    mu: float
    sigma: float
    claimants: Array
    limit: float | None
    readings: Array
    rows: Indices
    log_rates: Array

    def under_limit(self, curve: int, ages: Array) -> Array:
        """The share of a curve's failures at these ages that are still under the usage limit."""
        return self.under_limit_at(self.power(curve), ages)

    def under_limit_at(self, power: float, ages: Array) -> Array:
        """That share, of failures that grow as the usage rate to this power."""
        if self.limit is None:
            return np.ones_like(ages)
        scores = (np.log(self.limit / ages) - self.mu) / self.sigma - power * self.sigma
        return np.asarray(np.maximum(special.ndtr(scores), 1e-9))

    def power(self, curve: int) -> float:
        """A curve's failures grow as the usage rate to this power."""
        return float((self.claimants[curve] - self.mu) / self.sigma**2)

    def power_error(self, curve: int) -> float:
        return float(np.sqrt(1 / max(self.readings[curve], 1e-9) + 2 / self.readings.sum()) / self.sigma)


def fit_usage(records: Records, curve: Indices, curves: int) -> Usage | None:
    """None if there are too few odometer readings. `curve` is that of each claim."""
    claims, limit = records.claims, records.usage_limit or np.inf
    youngest = min(max(_YOUNGEST, 2 * records.grain), np.median(records.ages))
    rows = np.flatnonzero((claims.usage > 0) & (claims.usage <= limit) & (records.ages >= max(youngest, 1)))
    if rows.size < FEWEST_READINGS:
        return None
    rates = np.log(claims.usage[rows] / records.ages[rows])
    # A slip of the pen, such as a reading of 1, must not set the spread.
    low, middle, high = np.quantile(rates, [0.16, 0.5, 0.84])
    plausible = np.abs(rates - middle) <= max(2.5 * (high - low), 0.5)
    rows, rates = rows[plausible], rates[plausible]
    ceilings = np.minimum(np.log(limit / records.ages[rows]), rates.max() + 50)
    means, sigma = _truncated_normal(rates, ceilings, curve[rows], curves)

    by_unit = np.lexsort((records.ages[rows], claims.unit[rows]))
    unit, own = claims.unit[rows][by_unit], means[curve[rows]][by_unit]
    days = claims.repaired[rows][by_unit]
    seen = np.bincount(curve[rows], minlength=curves)
    lowest = float(means[seen >= min(30, seen.max())].min())
    # Units that claim twice are moved up twice, which tells the move from the mean.
    pairs = [
        (later, later - gap)
        for gap in range(1, 6)
        for later in [gap + np.flatnonzero((unit[gap:] == unit[:-gap]) & (days[gap:] > days[:-gap]))]
    ]
    later, earlier = (np.concatenate(each) for each in zip(*pairs, strict=True))
    mu = lowest
    if later.size >= 30:
        both = own[later] + own[earlier]
        twice, cut_off = (values[by_unit][later] - both for values in (rates, ceilings))
        mu = min(
            -float(_truncated_normal(twice, cut_off, np.zeros(later.size, np.intp), 1, sigma)[0][0]), lowest
        )
    return Usage(mu, sigma, np.maximum(means, mu), records.usage_limit, seen.astype(float), rows, rates)


def _truncated_normal(
    values: Array, ceilings: Array, kind: Indices, kinds: int, sigma: float | None = None
) -> tuple[Array, float]:
    """The mean of each kind and their common standard deviation, each value being cut off at its ceiling."""
    centre, spread = values.mean(), max(float(values.std()), _LEAST_SIGMA)
    # In these units every parameter has about the same curvature.
    steps = np.append(spread / np.sqrt(np.bincount(kind, minlength=kinds) + 1), 1 / np.sqrt(values.size))

    def loss(scaled: Array) -> tuple[float, Array]:
        shifts, log_ratio = (scaled * steps)[:-1], scaled[-1] * steps[-1]
        width = sigma or spread * np.exp(log_ratio)
        mean = centre + shifts[kind]
        score, top = (values - mean) / width, (ceilings - mean) / width
        log_share = special.log_ndtr(top)
        mills = np.exp(-(top**2) / 2 - log_share) / np.sqrt(2 * np.pi)
        apart = (shifts - shifts.mean()) / _SPREAD_OF_PARTS
        value = score @ score / 2 + values.size * np.log(width) + log_share.sum() + apart @ apart / 2
        by_mean = apart / _SPREAD_OF_PARTS - np.bincount(kind, score + mills, kinds) / width
        by_width = 0.0 if sigma else values.size - score @ score - mills @ top
        return float(value), np.append(by_mean, by_width) * steps

    bounds = [
        *((-3 / step, 3 / step) for step in steps[:-1]),
        (np.log(_LEAST_SIGMA / spread) / steps[-1], 1 / steps[-1]),
    ]
    best = optimize.minimize(loss, np.zeros(kinds + 1), jac=True, method="L-BFGS-B", bounds=bounds).x * steps
    return centre + best[:-1], sigma or float(spread * np.exp(best[-1]))
