"""One curve for several kinds of failure, as in records that name no part."""

import numpy as np
import pandas as pd
import pytest

import sim
from experiments.reserves.fleets import Part, World, make
from tests.forecast.predictions import near

PARTS = (Part("Early", 0.3, 0.6, 100), Part("Late", 0.2, 3.0, 1500))


def test_the_cost_by_age_is_that_of_the_mix_of_failures():
    fleet = make({"parts"}, 1, World(parts=PARTS, names_parts=False))
    model = sim.fit(fleet.claims, sales=fleet.units, **fleet.terms).fleet
    ages = np.array([200, 500, 1000])
    rates = np.array([part.claims * part.shape * (ages / 1096) ** part.shape for part in PARTS])
    costs = np.array([100, 1500]) @ rates / rates.sum(axis=0)
    # Some 500 claims inform each age, and a cost's standard deviation is up to twice its mean.
    assert model.prices.by_age[0, model.bands.band(ages)] == pytest.approx(costs, rel=3 * 2 / 500**0.5)


def test_a_batch_of_cheap_failures_stays_cheap_as_it_ages():
    fleet = make({"parts", "batch"}, 1, World(parts=PARTS, names_parts=False))
    result = sim.forecast(fleet.claims, sales=fleet.units, model="age_curves", seed=1, **fleet.terms)
    built = pd.to_datetime(fleet.to_come["Build date"]).dt.strftime("%Y-%m")
    theirs = fleet.to_come["Amount"][built.isin([alert.month for alert in result.alerts])]
    assert len(result.alerts) == 3
    assert sum(alert.cost_to_come for alert in result.alerts) == pytest.approx(
        theirs.sum(), abs=4 * np.linalg.norm(theirs)
    )
    assert near(result.cost.outstanding, fleet.outstanding)
