"""A change in how the records are kept must not change the reserve, or must be told."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sim
from experiments.reserves.fleets import EFFECTS, Part, World, make
from tests.forecast.predictions import near, standard_error

WORLD = World(per_month=400)
CLEAN = set(EFFECTS) - {"ledger"}


@cache
def fleet():
    return make(CLEAN, 1, WORLD)


def forecast(claims=None, units=None, model="age_curves"):
    claims, units = fleet().claims if claims is None else claims, fleet().units if units is None else units
    return sim.forecast(claims, sales=units, model=model, runs=300, seed=1, **fleet().terms)


@cache
def tidy():
    return forecast()


def told(result, words):
    return any(words in caution for caution in result.cautions)


@pytest.mark.parametrize(("column", "day"), [("Received date", "2025-04-01"), ("Build date", "2023-09-01")])
def test_a_renamed_part_keeps_its_curve(column, day):
    claims = fleet().claims
    renamed = claims["Part"].mask((claims["Part"] == "Gearbox") & (claims[column] >= day), "Gearbox II")
    result = forecast(claims.assign(Part=renamed))
    assert result.cost.outstanding.mean == pytest.approx(tidy().cost.outstanding.mean, rel=1e-6)
    assert told(result, "renamed")


@pytest.mark.parametrize(("name", "day"), [(None, "2025-12-18"), (None, "2025-10-01"), ("TBD", "2025-11-01")])
def test_claims_not_yet_coded_are_no_new_failure(name, day):
    claims = fleet().claims
    result = forecast(claims.assign(Part=claims["Part"].mask(claims["Received date"] >= day, name)))
    assert result.cost.outstanding.mean == pytest.approx(
        fleet().outstanding, abs=4 * standard_error(tidy().cost.outstanding)
    )
    assert {alert.part for alert in result.alerts} == {"Control unit"}
    assert set(result.by_part) == set(tidy().by_part)
    assert told(result, "most resemble")


def test_a_new_part_is_forecast_on_the_units_that_have_it():
    def on_later_units(claims):
        return claims[(claims["Part"] != "Gearbox") | (claims["Build date"] >= "2023-06-01")]

    result = forecast(on_later_units(fleet().claims))
    truth = on_later_units(fleet().to_come)["Amount"].sum()
    assert near(result.cost.outstanding, truth)
    assert {alert.part for alert in result.alerts} == {"Control unit"}


def test_a_rare_parts_bad_batch_is_an_alert_and_no_new_name():
    parts = (replace(WORLD.parts[0], claims=0.005), *WORLD.parts[1:])
    other = make(CLEAN, 1, replace(WORLD, parts=parts, bad_factor=200))
    result = forecast(other.claims, other.units)
    assert [alert.part for alert in result.alerts] == ["Control unit"] * 3
    assert not told(result, "set in")


@pytest.mark.parametrize("booking", ["month", "quarter's end", "some blank", "some placeholders"])
def test_coarse_or_missing_dates_of_receipt_leave_the_claims_not_yet_received(booking):
    received = fleet().claims["Received date"]
    some = np.random.default_rng(1).random(received.size) < 0.3
    dates = {
        "month": received.dt.strftime("%Y-%m"),
        "quarter's end": received + pd.offsets.QuarterEnd(0),
        "some blank": received.mask(some),
        "some placeholders": received.dt.strftime("%d.%m.%Y").mask(some, "31.12.2099"),
    }
    ours = forecast(fleet().claims.assign(**{"Received date": dates[booking]})).cost.not_yet_received
    exact = tidy().cost.not_yet_received
    assert ours.mean == pytest.approx(exact.mean, abs=standard_error(exact))


def test_a_credit_note_with_its_own_number_is_netted():
    claims = fleet().claims
    credited = claims.drop_duplicates("Serial No", keep=False).iloc[::5]
    doubled = claims.assign(Amount=claims["Amount"].add(credited["Amount"], fill_value=0))
    notes = credited.assign(Amount=-credited["Amount"], **{"Claim No": "N" + credited["Claim No"]})
    result = forecast(pd.concat([doubled, notes]))
    assert result.cost.outstanding.mean == pytest.approx(tidy().cost.outstanding.mean, rel=1e-6)


def test_an_outsize_claim_is_named_and_does_not_unseat_the_curves():
    claims = fleet().claims.copy()
    claims.loc[claims.index[-200], "Amount"] = 999_999.99
    result = forecast(claims, model=None)
    assert told(result, "999,999.99")
    assert result.cross_checks["age_curves"].weight == 1


def test_what_cannot_be_put_right_is_told():
    claims, units = fleet().claims, fleet().units
    assert tidy().cautions == ()
    unlisted = forecast(
        claims.drop(columns=["Sale date", "Build date"]), units[units["Sale date"] < "2025-08"]
    )
    assert told(unlisted, "The last sale in")
    dearer = claims["Amount"] * np.where(claims["Repair date"] >= "2024", 1.4, 1)
    assert told(forecast(claims.assign(Amount=dearer)), "not moved steadily")
    slower = claims["Received date"] + pd.to_timedelta(120 * (claims["Part"] == "Gearbox"), "D")
    assert told(forecast(claims.assign(**{"Received date": slower})), "Claims for Gearbox take")


def test_a_rush_and_a_bad_batch_are_no_change_of_names_in_a_large_fleet():
    parts = (*WORLD.parts, Part("Paint", 0.001, 1, 300))  # The last part has the rush.
    large = make(CLEAN, 1, replace(WORLD, parts=parts, per_month=5000))
    assert sim.fit(large.claims, sales=large.units, **large.terms).cautions == []


def test_a_suspect_lot_may_have_been_too_young_to_report():
    young = make(CLEAN, 1, replace(WORLD, months=14, bad_months_ago=(5, 0), bad_factor=30))
    slow = young.claims[(young.claims["Received date"] - young.claims["Repair date"]).dt.days > 45]
    assert forecast(slow, young.units).alerts
