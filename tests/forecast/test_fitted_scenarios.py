"""The scenario fitted to a manufacturer's records, against what a longer cover truly costs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sim
from experiments.reserves.fleets import Part, World, make
from experiments.reserves.worlds import unit_cost
from sim.claims.reserving.unit_cost import unit_cost_error

BATHTUB = Part("Pump", 0.2, 0.6, 250), Part("Pump", 0.3, 3.0, 250, by_distance=True)


def fitted(fleet):
    return sim.fit(fleet.claims, sales=fleet.units, **fleet.terms)


def cost(scenario, **parameters):
    return sim.run(scenario.with_parameters(**parameters), runs=400_000, seed=1).cost.mean


def drawn(cumulative, price, units=40_000):
    """A fit to 600 days of cover, in which a unit has `cumulative(age)` claims that cost `price(age)`."""
    rng, start, grid = np.random.default_rng(1), pd.Timestamp("2020-01-01"), np.linspace(0, 600, 6001)
    sold = start + pd.to_timedelta(rng.integers(0, 700, units), "D")
    unit = np.repeat(np.arange(units), rng.poisson(cumulative(600), units))
    ages = np.interp(rng.uniform(0, cumulative(600), unit.size), cumulative(grid), grid)
    claims = {
        "Serial": unit,
        "Repair date": sold[unit] + pd.to_timedelta(np.minimum(ages.round(), 599), "D"),
        "Cost": price(ages) * rng.gamma(10, 0.1, unit.size),
    }
    sales = pd.DataFrame({"Serial": np.arange(units), "Sale date": sold})
    return sim.fit(pd.DataFrame(claims), sales=sales, as_of="2024-01-01", cover=600, inflation=0)


@pytest.mark.slow
@pytest.mark.parametrize("world", [World(), World(parts=BATHTUB)], ids=["three parts", "bathtub"])
def test_a_longer_warranty_is_priced(world):
    effects = {"parts", "mileage", "delay"}
    scenario = fitted(make(effects, 1, world)).scenario()
    truth = unit_cost(replace(world, cover_years=4, cover_km=80_000), effects)
    assert set(scenario.components) == {part.name for part in world.parts}
    assert cost(scenario, cover=48, usage_limit=80_000) == pytest.approx(truth, rel=0.08)


def test_a_bathtubs_early_failures_come_by_time_and_its_wear_by_use():
    scenario = fitted(make({"parts", "mileage"}, 1, World(parts=BATHTUB))).scenario().to_dict()
    early, late = sorted(scenario["components"]["Pump"]["life"]["lives"], key=lambda life: life["shape"])
    # The true powers are 0 and 3, and one power for both would be near 1.5.
    assert early.get("exponent", 0) * early["shape"] < 1 < 2 < late["exponent"] * late["shape"]


@pytest.mark.parametrize("fleet_size", [None, 1])
def test_a_rate_that_has_peaked_is_followed_and_not_carried_on_upwards(fleet_size):
    ages = stats.lognorm(0.8, scale=200)
    scenario = drawn(ages.cdf, lambda age: 100 + 0 * age).scenario(fleet_size=fleet_size)
    for cover in (200, 600, 800):
        assert cost(scenario, cover=cover) == pytest.approx(100 * ages.cdf(cover), rel=0.03)


def test_claims_that_cost_more_with_age_make_a_longer_cover_dearer():
    scenario = drawn(lambda age: age / 600, lambda age: 100 * np.exp(age / 600)).scenario()
    # Beyond the oldest age a claim is taken to cost what it does there.
    assert cost(scenario, cover=600) == pytest.approx(100 * (np.e - 1), rel=0.03)
    assert cost(scenario, cover=800) == pytest.approx(100 * (np.e - 1 + np.e / 3), rel=0.03)


def test_the_error_of_a_units_cost_is_that_of_a_compound_poisson_sum():
    result = drawn(lambda age: age / 600, lambda age: 100 + 0 * age, units=4000)
    assert unit_cost_error(result.fleet) == pytest.approx(np.sqrt(1.1 / 4000), rel=0.1)


def test_age_curves_have_the_columns_keys_and_attributes_of_one_model():
    fleet = make({"delay"}, 1, World())
    curves, one = fitted(fleet), sim.fit(fleet.claims, sales=fleet.units, model="power_law", **fleet.terms)
    assert set(one.table) <= set(curves.table)
    assert set(one.to_dict()) <= set(curves.to_dict())
    assert curves.to_dict()["cost"]["parameters"] == pytest.approx(one.to_dict()["cost"]["parameters"])
    assert curves.cost.mean == pytest.approx(fleet.claims["Amount"].mean())
    assert [each.aic for each in curves.ranking] == pytest.approx([curves.table["aic"].sum()])
    assert curves.table[["scale", "shape"]].iloc[0].to_dict() == pytest.approx(curves.best.parameters)
