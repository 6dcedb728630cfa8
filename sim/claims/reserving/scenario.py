"""The fitted records as a scenario: one unit of an ordinary build month, sold on the as-of date."""

from typing import Any

import numpy as np
from scipy import special

from sim.claims.reading.observations import Array
from sim.claims.reading.options import DAYS
from sim.claims.records.data import YEAR
from sim.claims.reserving.lives import life_of, short
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.unit_cost import claims_by_age, cost_of_a_claim, part_error, trend_error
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
    parameters: dict[str, float] = {"cover": short(cover)}
    stage: dict[str, Any] = {"name": "warranty", "time": "cover"}
    keys: dict[str, Any] = {}
    if usage:
        parameters["usage_limit"], stage["usage"] = usage.limit or NO_USAGE_LIMIT, "usage_limit"
        keys["usage_rate"] = {
            "model": "lognormal",
            "mu": short(usage.mu + np.log(days)),
            "sigma": short(usage.sigma),
        }
    if prices.trend:
        parameters["inflation"] = short(np.expm1(prices.trend))
        keys["inflation_rate"] = f"log(1 + inflation) / {YEAR / days:.9g}"
    if discount_rate:
        keys["discount_rate"] = short(np.log1p(discount_rate) * days / YEAR)
    if records.first_only:
        stage["lemon"] = {"claims": 1, "refund": 0}

    components, uncertain, rush, level = {}, {}, 0.0, ""
    if fleet_size is not None and cost is None and (error := trend_error(model)):
        parameters["price_level"], uncertain["price_level"] = 1.0, _uncertain(error)
        level = " + log(price_level)"
    for number, segment in enumerate(model.segments):
        claims = claims_by_age(model, number)
        mean = cost_of_a_claim(model, number) if cost is None else real_number("cost", cost, 0)
        rush += mean * float(claims @ (1 - 1 / segment.curve.rush_factors))
        factor = None
        if fleet_size is not None:
            factor = f"level_{number + 1}"
            parameters[factor], uncertain[factor] = 1.0, _uncertain(part_error(model, number))
        growth = _growth_with_cover(model, number, mean, claims) + level
        components[segment.part] = {
            "life": life_of(model, number, factor),
            "on_failure": {
                "action": "minimal_repair",
                "cost": _cost(mean, prices.scatter[number], growth) if cost is None else mean,
            },
        }
    if rush > 0 and records.cover_days:
        if usage and usage.limit:
            rush /= max(
                special.ndtr((np.log(usage.limit / records.cover_days) - usage.mu) / usage.sigma), 0.01
            )
        parameters["rush_cost"] = short(rush)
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


def _cost(mean: float, scatter: float, growth: str) -> float | str | dict[str, Any]:
    """`growth` is added to the log of the cost."""
    if scatter < 1e-9 or mean == 0:
        return f"{mean:.6g} * exp({growth.removeprefix(' + ')})" if growth else short(mean)
    variance = np.log1p(scatter)
    mu = short(np.log(mean) - variance / 2)
    return {"model": "lognormal", "mu": f"{mu}{growth}" if growth else mu, "sigma": short(np.sqrt(variance))}


def _growth_with_cover(model: FleetModel, number: int, mean: float, claims: Array) -> str:
    """Where older units' claims cost more, or less, the mean cost moves with the length of the cover."""
    prices, bands = model.prices, model.bands
    if not prices.change_with_age(number) or not mean:
        return ""
    ordinary, end = claims / model.segments[number].curve.rush_factors, int(bands.edges[-1])
    more_claims = ordinary[-1] / bands.widths[-1] * end / claims.sum()
    before_rush = model.segments[number].curve.rush_factors == 1
    power = more_claims * (prices.by_age[number, before_rush][-1] / mean - 1)
    return f" + {power:.6g} * log(cover / {end / DAYS[model.records.time_unit]:.6g})"


def _uncertain(error: float) -> dict[str, Any]:
    """A factor with a mean of 1, whose log has this standard error."""
    return {"model": "lognormal", "mu": short(-(error**2) / 2), "sigma": short(error)}
