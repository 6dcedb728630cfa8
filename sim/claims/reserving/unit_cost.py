"""What a new unit's claims cost over its cover, and how well the records tell it."""

import numpy as np

from sim.claims.reading.observations import Array
from sim.claims.records.data import YEAR
from sim.claims.reserving.model import FleetModel


def claims_by_age(model: FleetModel, number: int) -> Array:
    """A unit's claims on one curve, in each band of age."""
    segment = model.segments[number]
    return np.asarray(
        segment.curve.year_round * segment.covered * model.bands.widths * model.records.gross_up
    )


def cost_of_a_claim(model: FleetModel, number: int) -> float:
    """At today's prices."""
    return float(np.average(model.prices.by_age[number], weights=claims_by_age(model, number)))


def part_error(model: FleetModel, number: int) -> float:
    """The standard error of the log of one curve's cost, apart from the trend of prices."""
    curve = model.segments[number].curve
    slope = np.average(curve.terms.by_age, axis=0, weights=claims_by_age(model, number))
    variance = slope @ curve.posterior.covariance[: slope.size, : slope.size] @ slope
    return float(np.sqrt(variance + model.prices.errors[number] ** 2))


def trend_error(model: FleetModel) -> float:
    """The error in the log of all costs from carrying the trend from past claims to a new unit's."""
    claims = np.sum([claims_by_age(model, number) for number in range(len(model.segments))], axis=0)
    years = np.average(model.bands.middles, weights=claims) / YEAR - model.prices.centre
    return float(model.prices.trend_error * years)


def unit_cost_error(model: FleetModel) -> float:
    """The relative standard error of the whole, at today's prices."""
    units, numbers = model.units, range(len(model.segments))
    shares = np.bincount(units.group, units.count)[[segment.group for segment in model.segments]]
    costs = shares * [claims_by_age(model, each).sum() * cost_of_a_claim(model, each) for each in numbers]
    errors = costs / (costs.sum() or 1) * [part_error(model, each) for each in numbers]
    return float(np.hypot(np.linalg.norm(errors), model.prices.trend_error * model.prices.centre))
