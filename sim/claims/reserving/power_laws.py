"""A part's claims as a sum of power laws, which a scenario can hold and carry beyond the data."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from sim.claims.reading.observations import Array, Indices
from sim.claims.reserving.exposure import AgeBands
from sim.claims.reserving.usage import Usage

_SHAPES, _POWERS = (0.1, 8.0), (0.0, 8.0)
_STARTS = ((1.0,), (0.6, 3.0), (0.3, 1.0, 4.0))
_CLEAR = 5.0  # the gain in log-likelihood that earns one more power law
_SCORE_STEP = 0.25  # readings are grouped this finely, in standard deviations
_BY_TIME, _BY_USE = 0.15, 0.3  # how near to 0, or to its shape, a usage power is expected
OLD = 0.7  # the share of the oldest age from which ages count as the oldest
_BY_CHANCE = 0.002
_FAR_BETTER = 15.0  # in log-likelihood


@dataclass(frozen=True)
class PowerLaw:
    """A unit has `claims` × (age / `span`) ** `shape` failures on average. Ages are in days.

    They grow as the usage rate to the `usage_power`.
    """

    claims: float
    shape: float
    usage_power: float
    span: float

    def scale(self, factor: float = 1.0) -> float:
        """The age of one failure on average, if there were `factor` times as many."""
        return float(self.span * (self.claims * factor) ** (-1 / self.shape))

    def rates(self, bands: AgeBands) -> Array:
        ages = np.maximum(bands.edges - 0.5, 0) / self.span
        return np.asarray(self.claims * np.diff(ages**self.shape) / bands.widths)

    def covered_rates(self, bands: AgeBands, usage: Usage | None) -> Array:
        """Of the failures that are under the usage limit."""
        return self.rates(bands) * (usage.under_limit_at(self.usage_power, bands.middles) if usage else 1)


@dataclass(frozen=True, eq=False)
class Readings:
    """So many `counts` of claims in a `band` of age show a usage rate of this normal score."""

    usage: Usage
    band: Indices
    scores: Array
    counts: Array

    @classmethod
    def of(cls, usage: Usage, band: Indices, log_rates: Array) -> "Readings":
        scores = (log_rates - usage.mu) / usage.sigma
        cells = np.column_stack([band, np.rint(scores / _SCORE_STEP)])
        cells, cell, counts = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
        means = np.bincount(cell.ravel(), scores, counts.size) / counts
        return cls(usage, cells[:, 0].astype(np.intp), means, counts.astype(float))

    def log_likelihood(self, laws: list[PowerLaw], bands: AgeBands, covered_rates: Array) -> float:
        """Given the claims' ages. Each law's claimants are moved up by its usage power."""
        densities = np.zeros(self.scores.size)
        for law in laws:
            apart = self.scores - law.usage_power * self.usage.sigma
            densities += law.rates(bands)[self.band] * np.exp(-(apart**2) / 2)
        return float(self.counts @ np.log(densities / covered_rates[self.band] + 1e-300))


def fit_power_laws(
    counts: Array, exposure: Array, bands: AgeBands, readings: Readings | None = None
) -> list[PowerLaw]:
    """As few as the claims call for: one for plain wear, two or three for a bathtub.

    `exposure` does not allow for the usage limit, which cuts each law in its own way.
    """
    seen, total, usage = exposure > 0, max(counts.sum(), 0.5), readings.usage if readings else None

    def laws(values: Array) -> list[PowerLaw]:
        return [
            PowerLaw(np.exp(claims), np.exp(shape), power, bands.oldest)
            for claims, shape, power in values.reshape(-1, 3).tolist()
        ]

    def loss(values: Array) -> float:
        trial = laws(values)
        rates = np.sum([law.covered_rates(bands, usage) for law in trial], axis=0)
        means = (rates * exposure)[seen]
        # A few claims cannot set a shape alone.
        value = means.sum() - counts[seen] @ np.log(means) + (values[1::3] ** 2).sum() / 2
        if readings:
            value -= readings.log_likelihood(trial, bands, rates) + sum(map(_log_prior_of_power, trial))
        return float(value / np.sqrt(total))

    best, level = None, np.log(total / exposure.sum() * bands.oldest)
    for shapes in _STARTS:
        bounds = [(level - 15, level + 12), tuple(np.log(_SHAPES)), _POWERS if usage else (0, 0)]
        trials = []
        for by_use in (0.0, 1.0) if usage else (0.0,):
            start = [(level - np.log(len(shapes)), np.log(s), by_use * s * (s >= 1)) for s in shapes]
            with warnings.catch_warnings():
                # Before 1.16, SciPy warns when it puts a step back inside the bounds.
                warnings.filterwarnings("ignore", "Values in x were outside bounds")
                limits = bounds * len(shapes)
                trials.append(
                    optimize.minimize(loss, np.ravel(start), method="SLSQP", bounds=limits, tol=1e-7)
                )
        found = min(trials, key=lambda trial: trial.fun)
        if best is not None and (best.fun - found.fun) * np.sqrt(total) < _CLEAR:
            break
        best = found
    assert best is not None
    return laws(best.x)


def _log_prior_of_power(law: PowerLaw) -> float:
    """Most parts wear by time alone or by use alone, but some by both."""
    spreads = np.array([_BY_TIME, _BY_USE, 1.5])
    apart = (law.usage_power - np.array([0, law.shape, law.shape / 2])) / spreads
    return float(np.logaddexp.reduce(-(apart**2) / 2 - np.log(spreads / _BY_TIME)))


def misfit(counts: Array, by_laws: Array, by_curve: Array, bands: AgeBands) -> bool:
    """Whether the claims due `by_laws` are clearly wrong, as they are where the rate has peaked."""
    old = bands.middles > OLD * bands.oldest
    share = by_laws[old].sum() / by_laws.sum()
    if stats.binom.cdf(round(counts[old].sum()), round(counts.sum()), share) < _BY_CHANCE:
        return True
    laws, curve = (np.sum(special.xlogy(counts, due) - due) for due in (by_laws, by_curve))
    return bool(curve - laws > _FAR_BETTER)
