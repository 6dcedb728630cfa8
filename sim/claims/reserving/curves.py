"""One part's claim rate by age and season.

The log of the rate is a broken line in the log of age. Unbent, it is a power law; it bends as far as the
marginal likelihood says that the data do, and past the oldest age it runs straight on.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from sim.claims.reading.observations import Array, Mask
from sim.claims.records.data import Days
from sim.claims.reserving.exposure import RUSH_WINDOWS, AgeBands
from sim.claims.reserving.lots import LotLevels, judge_lots
from sim.claims.reserving.regression import Posterior, regress

# The models of `fit` that are an unbent curve. Weibull is one only for first failures.
FAMILIES = ("power_law", "weibull", "exponential")
# Prior standard deviations. The slope is a power law's shape, less 1.
_LEVEL, _SLOPE, _FIRST_DAYS = 4.0, 1.0, 1.0
# Of each of the RUSH_WINDOWS: for no rush, one in the last month, one in its second half, and a gradual one.
_RUSHES = ((0.0, 0.0, 0.0, 0.0), (0.2, 2.5, 0.2, 0.2), (2.5, 0.5, 0.2, 0.2), (0.8, 0.8, 0.8, 0.8))
_USUAL_SLOPE = 0.3
_BESIDE_USE = 0.15  # of the shape about the usage power
_BENDS = (0.02, 0.06, 0.15, 0.4, 1.0, 2.5)  # of the change of slope at a knot
_UNSEEN_BEND = 0.6  # of the change of slope while the age grows e-fold beyond the data
_HARMONICS = (0.5, 0.2, 0.1)
_STEEPEST_TAIL = 5.0
_BATHTUB = 1.3  # an early rate this many times the lowest shows early failures
# The log of the odds by which the data must favour a season or a rush, and each step of more bending.
_CLEAR, _PER_BEND = 3.0, 1.2

_ANGLES = np.outer(np.arange(12) + 0.5, np.arange(1, len(_HARMONICS) + 1)) * np.pi / 6
_WAVES = np.hstack([np.cos(_ANGLES), np.sin(_ANGLES)])
NO_SEASON = np.zeros(_WAVES.shape[1])
_TELLING = 7  # of the largest curves, which tell whether all parts share a season


@dataclass(frozen=True)
class Form:
    """What a curve is allowed. `rush` is one of `_RUSHES`, by number.

    A `seasonal` curve has a season of its own. With `by_use`, its shape is expected near its usage power.
    """

    bend: float
    seasonal: bool
    rush: int
    by_use: bool = False


@dataclass(frozen=True, eq=False)
class Regressors:
    """The regression's terms: level and slope at the age `pivot`, first days, bends, rush, then season.

    A part that wears by use alone has the same power in age as in the usage rate. `wear` is that power and
    its standard error, where the odometers show one. A `family` of `FAMILIES` rules out every bend.
    A rush is the owners' doing and knows no season: only the `seasonal_share` of an age's claims has one.
    """

    bands: AgeBands
    pivot: float
    usual_rate: float
    usual_season: Array
    wear: tuple[float, float] | None
    family: str | None
    seasonal_share: Array

    @cached_property
    def rush(self) -> Array:
        cover = self.bands.cover_days or 0
        seen = self.bands.has_rush_windows and self.bands.oldest > cover - RUSH_WINDOWS[0]
        windows = np.array(RUSH_WINDOWS if seen else ())
        return np.asarray((self.bands.middles[:, None] > cover - windows).astype(float))

    @cached_property
    def by_age(self) -> Array:
        logs, knots = np.log(self.bands.middles / self.pivot), np.log(self.bands.knots / self.pivot)
        bends = np.maximum((logs[:, None] - knots) * np.where(knots < 0, -1, 1), 0)
        return np.column_stack([np.ones_like(logs), logs, np.arange(logs.size) == 0, bends, self.rush])

    @cached_property
    def by_age_and_month(self) -> Array:
        return np.hstack([np.repeat(self.by_age, 12, axis=0), np.kron(self.seasonal_share[:, None], _WAVES)])

    def fit(self, form: Form, counts: Array, exposure: Array, start: Posterior | None) -> Posterior:
        """`counts` and `exposure` are by age and month of the year."""
        knots = self.bands.knots
        unseen = _UNSEEN_BEND * np.sqrt(np.diff(np.log(knots), prepend=np.log(knots[:1] / 2)))
        bends = np.where(knots > 0.9 * self.bands.oldest, np.maximum(unseen, form.bend), form.bend)
        if self.bands.complete:
            bends[:] = form.bend
        rush, season = _RUSHES[form.rush][: self.rush.shape[1]], np.tile(_HARMONICS, 2) * form.seasonal
        spread = np.concatenate([[_LEVEL, _SLOPE, _FIRST_DAYS], bends, rush, season])
        centre = np.append([np.log(self.usual_rate), _USUAL_SLOPE], np.zeros(spread.size - 2))
        centre[-season.size :] = self.usual_season
        if form.by_use and self.wear:
            centre[1], spread[1] = self.wear[0] - 1, np.hypot(self.wear[1], _BESIDE_USE)
        if self.family:
            spread[2 : self.by_age.shape[1]] = 0
            centre[1], spread[1] = 0, 0 if self.family == "exponential" else _LEVEL
        begin = start.coefficients if start else None
        return regress(self.by_age_and_month, counts.ravel(), exposure.ravel(), centre, spread, begin)

    def rates(self, coefficients: Array) -> Array:
        """Failures per unit and day in each band of age. The last axis of `coefficients` is the term."""
        logs = coefficients[..., : self.by_age.shape[1]] @ self.by_age.T
        last = self.bands.last_seen
        beyond = np.log(self.bands.middles[last:] / self.bands.middles[last])
        logs[..., last:] = np.minimum(logs[..., last:], logs[..., last, None] + _STEEPEST_TAIL * beyond)
        return np.asarray(np.exp(np.minimum(logs, 5)))

    def seasons(self, coefficients: Array) -> Array:
        """The factor of each month of the year."""
        return np.asarray(np.exp(coefficients[..., self.by_age.shape[1] :] @ _WAVES.T))

    def seasons_by_age(self, coefficients: Array) -> Array:
        return np.asarray(self.seasons(coefficients) ** self.seasonal_share[:, None])

    def rush_factors(self, coefficients: Array) -> Array:
        """By how much the rush before the cover's end multiplies the rate in each band."""
        last = self.by_age.shape[1]
        return np.asarray(np.exp(self.rush @ coefficients[last - self.rush.shape[1] : last]))


@dataclass(frozen=True, eq=False)
class Curve:
    """A fitted curve. `counts` are its claims by band of age, and `exposure` the unit-days in which they
    could have been seen, allowing for delay, usage limit, season and lot. The months' counts scatter
    `dispersion` times as much as chance would make them.
    """

    terms: Regressors
    form: Form
    posterior: Posterior
    lots: LotLevels
    dispersion: float
    counts: Array
    exposure: Array

    @cached_property
    def rates(self) -> Array:
        return self.terms.rates(self.posterior.coefficients)

    @cached_property
    def seasons(self) -> Array:
        return self.terms.seasons(self.posterior.coefficients)

    @property
    def seasonal(self) -> bool:
        return bool(np.ptp(self.seasons))

    @cached_property
    def seasons_by_age(self) -> Array:
        return self.terms.seasons_by_age(self.posterior.coefficients)

    @property
    def year_round(self) -> Array:
        """The rates, averaged over the seasons."""
        return np.asarray(self.rates * self.seasons_by_age.mean(axis=1))

    @property
    def rush_factors(self) -> Array:
        return self.terms.rush_factors(self.posterior.coefficients)

    @cached_property
    def early_share(self) -> Array:
        """The share of the rate in each band that is not the wear-out of a bathtub."""
        ages, rates = self.terms.bands.middles, self.rates / self.rush_factors
        first = int(np.searchsorted(ages, ages[-1] / 36))
        bottom = first + int(rates[first:].argmin())
        if rates[first] < _BATHTUB * rates[bottom]:
            return np.ones(ages.size)
        return np.where(ages > ages[bottom], rates[bottom] / rates, 1.0)


@dataclass(frozen=True, eq=False)
class Observed:
    """Unit-days of `exposure` by lot, age and calendar month, of which the share `covered` at each age could
    claim; the claims by age and month (`counts`) and by lot. `lots` and `months` are months since 1970.
    Only the lots that are `fitted` with the part can claim for it.
    """

    lots: Days
    months: Days
    exposure: Array
    covered: Array
    counts: Array
    by_lot: Array
    fitted: Mask


def fit_curve(
    observed: Observed,
    bands: AgeBands,
    usual_rate: float,
    usual_season: Array,
    wear: tuple[float, float] | None,
    family: str | None,
    tests: int,
) -> Curve:
    """Settle the lots' levels under a generous form, and then keep of that form what the data support."""
    of_year = np.eye(12)[observed.months % 12]
    counts, by_age = observed.counts @ of_year, observed.counts.sum(axis=1)
    weights = by_age + observed.exposure.sum(axis=(0, 2)) / max(observed.exposure.sum(), 1e-9) + 1e-12
    pivot = float(np.exp(np.average(np.log(bands.middles), weights=weights)))
    terms = Regressors(bands, pivot, usual_rate, usual_season, wear, family, np.ones(by_age.size))
    flat, fitted = observed.exposure.reshape(observed.lots.size, -1), observed.fitted

    def exposure_at(levels: Array) -> Array:
        return np.asarray((levels @ flat).reshape(observed.counts.shape) * observed.covered[:, None])

    def surface(posterior: Posterior) -> Array:
        seasons = terms.seasons_by_age(posterior.coefficients) @ of_year.T
        return np.asarray(terms.rates(posterior.coefficients)[:, None] * seasons)

    def judged(posterior: Posterior) -> LotLevels:
        due = flat @ (surface(posterior) * observed.covered[:, None]).ravel()
        # A named model stands alone: under it no lot is judged.
        lots = judge_lots(observed.lots, observed.by_lot * fitted, due * fitted * (family is None), tests)
        return replace(lots, levels=lots.levels * fitted, suspicion=lots.suspicion * fitted)

    form = Form(_BENDS[2], observed.months.size > 12 and not family, int(terms.rush.size > 0 and not family))
    levels, posterior = fitted.astype(float), None
    for _ in range(12):
        exposure = exposure_at(levels)
        posterior = terms.fit(form, counts, exposure @ of_year, posterior)
        before, levels = levels, judged(posterior).levels
        share = np.minimum(1.5 / terms.rush_factors(posterior.coefficients), 1)
        if np.allclose(levels, before, rtol=0.005) and np.allclose(share, terms.seasonal_share, atol=0.05):
            break
        terms = replace(terms, seasonal_share=share)
    assert posterior

    def dispersion_of(posterior: Posterior) -> float:
        return _dispersion(observed.counts.sum(axis=0), (surface(posterior) * exposure).sum(axis=0))

    dispersion = dispersion_of(posterior)
    if dispersion > 1:  # The curve may only be too stiff.
        dispersion = dispersion_of(_choose(terms, form, counts, exposure @ of_year, posterior)[1])
    form, posterior = _choose(terms, form, counts / dispersion, exposure @ of_year / dispersion, posterior)
    seen = (exposure @ of_year * terms.seasons_by_age(posterior.coefficients)).sum(axis=1)
    return Curve(terms, form, posterior, judged(posterior), dispersion, by_age, seen)


def shared_season(curves: list[Curve]) -> Array:
    """The season of most of the largest curves, for the parts with too few claims to show it themselves."""
    if len(curves) < _TELLING:
        return NO_SEASON
    largest = sorted(curves, key=lambda curve: -curve.counts.sum())[:_TELLING]
    return np.asarray(
        np.median([curve.posterior.coefficients[-NO_SEASON.size :] for curve in largest], axis=0)
    )


def _choose(
    terms: Regressors, form: Form, counts: Array, exposure: Array, start: Posterior
) -> tuple[Form, Posterior]:
    """Try each change to the form in turn, and keep those that the marginal likelihood favours."""
    fits = {form: terms.fit(form, counts, exposure, start)}

    def merit(form: Form) -> float:
        extras = form.seasonal + (form.rush > 0)
        return fits[form].evidence - _CLEAR * extras - _PER_BEND * _BENDS.index(form.bend)

    changes: list[dict[str, Any]] = [{"seasonal": False}, {"rush": 0}]
    changes += [{"bend": bend} for bend in _BENDS]
    changes += [{"rush": rush} for rush in range(len(_RUSHES) if form.rush else 0)]
    for change in [*changes, {"by_use": bool(terms.wear)}]:
        if (trial := replace(form, **change)) not in fits:
            fits[trial] = terms.fit(trial, counts, exposure, fits[form])
            form = max(fits, key=merit)
    return form, fits[form]


def _dispersion(counts: Array, expected: Array) -> float:
    """Pearson's statistic per degree of freedom, or 1 if chance explains it."""
    sizeable = expected >= 3
    freedom = int(sizeable.sum()) - 3
    pearson = float(((counts - expected)[sizeable] ** 2 / expected[sizeable]).sum())
    return pearson / freedom if freedom > 2 and stats.chi2.sf(pearson, freedom) < 0.005 else 1.0
