"""What the parts of a fleet share: a drift in quality, and a season."""

import numpy as np
import pandas as pd
import pytest

import sim
from experiments.reserves.fleets import Part, World, make
from tests.forecast.predictions import near

PARTS = tuple(Part(f"Part {n}", 0.1 / n, 0.7 + n % 4 / 3, 300) for n in range(1, 21))


def forecast(fleet, claims):
    return sim.forecast(claims, sales=fleet.units, model="age_curves", runs=500, seed=1, **fleet.terms)


def thinned(claims, chances):
    return claims[np.random.default_rng(1).random(len(claims)) < chances(claims)]


@pytest.mark.parametrize("drift", [-0.2, 0.2])
def test_a_drift_in_quality_is_not_taken_for_wear(drift):
    fleet = make({"parts", "delay"}, 1, World(parts=PARTS, drift=drift))
    result = forecast(fleet, fleet.claims)
    assert near(result.cost.outstanding, fleet.outstanding)
    (found,) = {segment.drift for segment in result.fit.fleet.segments}
    # Some 6,000 claims, on lots a year apart, tell the yearly change to 0.015.
    assert np.log(found.levels[30] / found.levels[18]) == pytest.approx(np.log1p(drift), abs=4 * 0.015)


def test_one_part_may_drift_alone():
    def chances(claims):
        years = (claims["Build date"] - pd.Timestamp("2021-06-01")).dt.days / 365
        return np.where(claims["Part"] == "Part 1", 0.65**years, 1)

    fleet = make({"parts"}, 1, World(parts=PARTS, per_month=1200))
    result = forecast(fleet, thinned(fleet.claims, chances))
    assert [segment.part for segment in result.fit.fleet.segments if segment.drift] == ["Part 1"]
    assert near(result.cost.outstanding, fleet.to_come["Amount"] @ chances(fleet.to_come))


def test_small_parts_take_the_season_of_the_large():
    def chances(claims):
        return np.exp(0.5 * (np.cos(2 * np.pi * claims["Repair date"].dt.day_of_year / 365) - 1))

    fleet = make({"parts"}, 1, World(parts=PARTS))
    assert not forecast(fleet, fleet.claims).fit.table["seasonal"].any()
    assert forecast(fleet, thinned(fleet.claims, chances)).fit.table["seasonal"].all()
