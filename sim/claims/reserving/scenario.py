"""The fitted records as a scenario: one unit of an ordinary build month, sold on the as-of date."""

from typing import Any

import numpy as np
from scipy import special

from sim.claims.reading.options import DAYS
from sim.claims.records.data import YEAR
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.power_laws import fit_power_laws
from sim.model.arguments import real_number, whole_number
from sim.model.limits import MAX_FLEET_SIZE
from sim.model.scenario import Scenario

NO_USAGE_LIMIT = 1e12


def as_scenario(
    model: FleetModel, discount_rate: float, cover: float | None, cost: float | None, fleet_size: int | None
) -> Scenario:
    records, usage, prices = model.records, model.usage, model.prices
    days = DAYS[records.time_unit]
    cover = (records.cover or model.bands.oldest / days) if cover is None else real_number("cover", cover, 0)
    parameters: dict[str, float] = {"cover": _short(cover)}
    stage: dict[str, Any] = {"name": "warranty", "time": "cover"}
    keys: dict[str, Any] = {}
    if usage:
        parameters["usage_limit"], stage["usage"] = usage.limit or NO_USAGE_LIMIT, "usage_limit"
        keys["usage_rate"] = {
            "model": "lognormal",
            "mu": _short(usage.mu + np.log(days)),
            "sigma": _short(usage.sigma),
        }
    if prices.trend:
        parameters["inflation"] = _short(np.expm1(prices.trend))
        keys["inflation_rate"] = f"log(1 + inflation) / {YEAR / days:.9g}"
    if discount_rate:
        keys["discount_rate"] = _short(np.log1p(discount_rate) * days / YEAR)
    if records.first_only:
        stage["lemon"] = {"claims": 1, "refund": 0}

    components, uncertain, rush = {}, {}, 0.0
    for number, segment in enumerate(model.segments):
        curve = segment.curve
        failures = curve.year_round * segment.covered * model.bands.widths * records.gross_up
        mean = float(np.average(prices.by_age(number, model.bands.middles), weights=failures))
        mean = mean if cost is None else real_number("cost", cost, 0)
        rush += mean * float(failures @ (1 - 1 / curve.rush_factors))
        factor = None
        if fleet_size is not None:
            factor = f"level_{number + 1}"
            parameters[factor], error = 1.0, _error(model, number)
            uncertain[factor] = {"model": "lognormal", "mu": _short(-(error**2) / 2), "sigma": _short(error)}
        components[segment.part] = {
            "life": _life(model, number, factor),
            "on_failure": {
                "action": "minimal_repair",
                "cost": _cost(mean, prices.scatter[number] * (cost is None)),
            },
        }
    if rush > 0 and records.cover_days:
        if usage and usage.limit:
            rush /= max(
                special.ndtr((np.log(usage.limit / records.cover_days) - usage.mu) / usage.sigma), 0.01
            )
        parameters["rush_cost"] = _short(rush)
        rising = f" * (1 + inflation) ** (cover / {YEAR / days:.9g})" if prices.trend else ""
        stage["at_end"] = [{"name": "rush", "when": "unit.time >= cover", "cost": f"rush_cost{rising}"}]
    fleet = {}
    if fleet_size is not None:
        fleet["fleet"] = {
            "size": whole_number("fleet_size", fleet_size, 1, MAX_FLEET_SIZE),
            "uncertain": uncertain,
        }
    heading = {
        "format": 1,
        "name": f"Fitted to {records.name or 'data'}",
        "labels": {"time": records.time_unit},
    }
    return Scenario.from_dict(
        heading | {"parameters": parameters} | keys | {"components": components, "cover": [stage]} | fleet
    )


def _life(model: FleetModel, number: int, factor: str | None) -> dict[str, Any]:
    """`factor` names a parameter that multiplies the hazard."""
    segment, bands, usage, days = (
        model.segments[number],
        model.bands,
        model.usage,
        DAYS[model.records.time_unit],
    )
    curve = segment.curve
    laws = fit_power_laws(
        curve.counts, curve.exposure * curve.rush_factors / curve.seasons_by_age.mean(axis=1), bands
    )
    level = model.records.gross_up
    if bands.complete:
        # The present cover then costs what the curve says, however well the power laws follow it.
        weights = segment.covered * bands.widths
        wanted = (curve.year_round / curve.rush_factors) @ weights
        level *= wanted / sum(law.rates(bands) @ weights for law in laws)
    power = usage.power(number) if usage else 0.0
    lives = []
    for law in laws:
        # The curve is the mean over all units, which exceeds the rate of the median user.
        scale = _short(
            law.scale(level * np.exp(-((power * usage.sigma) ** 2) / 2) if usage else level) / days
        )
        life = {
            "model": "weibull_usage" if power else "weibull",
            "scale": f"{scale:.6g} * {factor} ** {-1 / law.shape:.6g}" if factor else scale,
            "shape": _short(law.shape),
        }
        if usage and power:
            life |= {"exponent": _short(power / law.shape), "nominal_rate": _short(np.exp(usage.mu) * days)}
        lives.append(life)
    return lives[0] if len(lives) == 1 else {"model": "competing_risks", "lives": lives}


def _cost(mean: float, scatter: float) -> float | dict[str, Any]:
    if scatter < 1e-9 or mean == 0:
        return _short(mean)
    variance = np.log1p(scatter)
    return {
        "model": "lognormal",
        "mu": _short(np.log(mean) - variance / 2),
        "sigma": _short(np.sqrt(variance)),
    }


def _error(model: FleetModel, number: int) -> float:
    """The standard error of the log of a part's cost over the cover."""
    segment = model.segments[number]
    terms, posterior = segment.curve.terms.by_age, segment.curve.posterior
    slope = np.average(terms, axis=0, weights=segment.curve.rates * segment.covered * model.bands.widths)
    variance = slope @ posterior.covariance[: slope.size, : slope.size] @ slope
    return float(np.sqrt(variance + model.prices.errors[number] ** 2))


def _short(value: float) -> float:
    return float(f"{value:.6g}")
