"""A part's age curve as the `life` of a scenario's component."""

from dataclasses import replace
from typing import Any

import numpy as np

from sim.claims.reading.observations import Array
from sim.claims.reading.options import DAYS
from sim.claims.reserving.exposure import AgeBands
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.power_laws import OLD, PowerLaw, Readings, fit_power_laws, misfit

_RUSHED = 1.25  # in bands with such a rush, the odometers are not those of failures
_POINTS = 18  # of a table, within the data
_BEYOND = (1.15, 1.33, 1.6, 2.0, 3.0)  # times the oldest age
_SLOPES = (-4.0, 5.0)


def life_of(model: FleetModel, number: int, factor: str | None) -> dict[str, Any]:
    """Power laws where they follow the curve, or else a table. The parameter `factor` scales the hazard."""
    segment, bands, usage = model.segments[number], model.bands, model.usage
    curve, level = segment.curve, model.records.gross_up
    rates = curve.year_round / curve.rush_factors
    exposure = curve.exposure * curve.rates / rates / segment.covered
    counts = curve.counts / curve.dispersion
    laws = fit_power_laws(counts, exposure / curve.dispersion, bands, _readings(model, number))
    covered = np.sum([law.covered_rates(bands, usage) for law in laws], axis=0)
    due = (each * exposure / curve.dispersion for each in (covered, rates * segment.covered))
    if not curve.terms.family and misfit(counts, next(due), next(due), bands):
        return _table(model, level * rates, usage.power(number) if usage else 0.0, factor)
    if bands.complete:
        # The present cover then costs what the curve says, however well the power laws follow it.
        level *= float(rates * segment.covered @ bands.widths / (covered @ bands.widths))
    lives = [_weibull(model, replace(law, claims=level * law.claims), factor) for law in laws]
    return lives[0] if len(lives) == 1 else {"model": "competing_risks", "lives": lives}


def short(value: float) -> float:
    return float(f"{value:.6g}")


def _readings(model: FleetModel, number: int) -> Readings | None:
    if not (usage := model.usage):
        return None
    own = model.segment_of[usage.rows] == number
    band = model.bands.band(model.records.ages[usage.rows[own]])
    ordinary = model.segments[number].curve.rush_factors[band] < _RUSHED
    return Readings.of(usage, band[ordinary], usage.log_rates[own][ordinary])


def _median_user(model: FleetModel, power: float) -> tuple[float, dict[str, float]]:
    """That user's rate over the mean of all units, and the life's key for that user."""
    if not (usage := model.usage) or not power:
        return 1.0, {}
    nominal = short(np.exp(usage.mu) * DAYS[model.records.time_unit])
    return float(np.exp(-((power * usage.sigma) ** 2) / 2)), {"nominal_rate": nominal}


def _weibull(model: FleetModel, law: PowerLaw, factor: str | None) -> dict[str, Any]:
    power = round(law.usage_power, 3)
    share, nominal = _median_user(model, power)
    scale = short(law.scale(share) / DAYS[model.records.time_unit])
    life = {
        "model": "weibull_usage" if nominal else "weibull",
        "scale": f"{scale:.6g} * {factor} ** {-1 / law.shape:.6g}" if factor else scale,
        "shape": short(law.shape),
    }
    return life | ({"exponent": short(power / law.shape), **nominal} if nominal else {})


def _table(model: FleetModel, rates: Array, power: float, factor: str | None) -> dict[str, Any]:
    share, nominal = _median_user(model, power)
    ages, hazards = cumulative_hazards(share * rates, model.bands)
    life = {
        "model": "piecewise_weibull",
        "ages": [short(age / DAYS[model.records.time_unit]) for age in ages],
        "cumulative_hazards": [f"{each:.6g} * {factor}" if factor else short(each) for each in hazards],
    }
    return life | ({"usage_power": short(power), **nominal} if nominal else {})


def cumulative_hazards(rates: Array, bands: AgeBands) -> tuple[Array, Array]:
    """Ages and the failures by then. Beyond the data, the rate goes on as it went over the oldest ages."""
    last = bands.last_seen
    edges, sums = bands.edges[1 : last + 2] - 0.5, np.cumsum(rates * bands.widths)[: last + 1]
    wanted = edges[-1] * (np.arange(1, _POINTS + 1) / _POINTS) ** 1.5
    points = np.unique(np.append(0, np.searchsorted(edges, wanted)))
    first = max(min(int(bands.band(np.array(OLD * bands.oldest))), last - 1), 0)
    span = np.log(bands.middles[last] / bands.middles[first])
    slope = np.clip(np.log(rates[last] / rates[first]) / span, *_SLOPES) if span else 0.0
    ends = np.array([1, *_BEYOND]) * edges[-1]
    later = rates[last] * (np.sqrt(ends[1:] * ends[:-1]) / bands.middles[last]) ** slope * np.diff(ends)
    ages, hazards = np.append(edges[points], ends[1:]), np.append(sums[points], sums[-1] + later.cumsum())
    # A table must rise, also once it is rounded.
    return ages, hazards * (1 + 2e-5) ** np.arange(hazards.size)
