"""The checks on loading follow a rule, a price or a life rightly, or else leave it to the engines."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import sim
from sim.model.checks.extremes import power_laws
from sim.model.distributions import log_largest_draw
from tests.model.builders import MINIMAL, REPLACE, refusal, uniform, weibull

BY_USAGE = {"time": None, "usage": 2}
EXPONENTIAL = {"model": "exponential", "mean": 2}
LOGNORMAL = {"model": "lognormal", "mu": 0, "sigma": 0.5}
SOMETIMES = {"when": "chance(0.5)"}
SEAL = {"life": weibull(), "on_failure": REPLACE}

SHORT_LIFE = {"part": {"life": weibull(scale=1e-4)}}
LIFE_ENDS = {"part": {"life": uniform(0, 1)}}
SLOW_USERS = {
    "part": {"life": weibull(3)},
    "stage": BY_USAGE,
    "usage_rate": {"model": "gamma", "shape": 2, "scale": 1},
}


def loglogistic(shape):
    return {"model": "loglogistic", "scale": 1, "shape": shape}


def changed(keys, failure=None, stage=None, **others):
    part = keys["part"] | {"on_failure": MINIMAL | (failure or {})}
    return keys | {"part": part, "stage": keys.get("stage", {}) | (stage or {})} | others


@pytest.mark.parametrize("keys", [SHORT_LIFE, LIFE_ENDS, SLOW_USERS])
@pytest.mark.parametrize(
    "relief",
    [
        {"failure": {"rules": [SOMETIMES | {"action": "replace"}]}},
        {"failure": {"rules": [SOMETIMES | {"ends_cover": True}]}},
        {"failure": {"rules": [SOMETIMES | {"duration": 0.1}]}},
        {"failure": {"duration": "0.1 * part.age"}},
        {"failure": {"hazard_factor": 0.5}},
        {"stage": {"maintenance": {"every": {"time": 0.1}, "rules": [SOMETIMES | {"replace": True}]}}},
        {"stage": {"maintenance": {"every": {"time": uniform(0, 0.1)}, "replace": True}}},
        {"redundancy": [{"components": ["seal", "pump"], "needs": 1, "standby": True}]},
    ],
)
def test_what_may_give_an_answer_is_not_refused(keys, relief):
    assert refusal(**keys)
    assert not refusal(**changed(keys, **relief))


@pytest.mark.parametrize("keys", [SHORT_LIFE, LIFE_ENDS, SLOW_USERS])
@pytest.mark.parametrize(
    "no_help",
    [
        {"stage": {"at_end": [{"cost": 1}]}},
        {"failure": {"also": [{"components": ["seal"], "replace": True}]}},
        {"redundancy": [{"components": ["seal", "pump"], "needs": 1}]},
        {"inflation_rate": 0.02},
    ],
)
def test_what_cannot_help_changes_no_refusal(keys, no_help):
    assert refusal(**changed(keys, **no_help)) == refusal(**keys)


@pytest.mark.parametrize(
    "fading",
    [
        {"failure": {"cost": "100 * exp(-unit.time)"}},
        {"failure": {"unclaimed": "min(1, unit.time)"}},
        {"failure": {"rules": [{"when": "unit.claims > 3", "cost": 0}]}},
        {"inflation_rate": -0.01},
        {"inflation_rate": 0.02, "discount_rate": 0.03},
        {"inflation_rate": 0.03, "discount_rate": 0.02, "stage": {"claim_cap": 500}},
    ],
)
def test_payments_that_may_fade_are_not_called_infinite(fading):
    assert not refusal(**changed(SLOW_USERS, **fading))


def test_inflation_undoes_discounting():
    assert "infinite" in refusal(**SLOW_USERS, inflation_rate=0.02, discount_rate=0.02)
    # The stage costs about exp(c / r), which no power of r outweighs.
    keys = {"stage": BY_USAGE, "usage_rate": {"model": "gamma", "shape": 9, "scale": 1}}
    assert not refusal(**keys)
    assert "prices rise without bound" in refusal(**keys, inflation_rate=0.02)


def test_services_that_the_customer_pays_for_cost_nothing():
    keys = {"part": {"life": {"model": "weibull_usage", "scale": 2, "shape": 3}}, "usage_rate": EXPONENTIAL}
    programme = {"every": {"time": uniform(1, 2)}, "cost": 5, "components": ["pump"]}
    assert "infinite" in refusal(stage=BY_USAGE | {"maintenance": programme}, **keys)
    assert not refusal(stage=BY_USAGE | {"maintenance": programme | {"customer_share": 1}}, **keys)


def test_prices_that_outrun_the_renewals():
    # Each renewal multiplies the mean price by the integral of exp(c t) f(t) over the term.
    critical = optimize.brentq(lambda c: math.expm1(2 * (c - 1)) / (c - 1) - 1, 0.01, 0.99)
    keys = {"part": {"life": weibull(1, 1), "on_failure": REPLACE}, "stage": {"renewing": True}}
    assert "prices rise faster" in refusal(**keys, inflation_rate=1.01 * critical)
    assert not refusal(**keys, inflation_rate=0.99 * critical)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"inflation_rate": 60}, "prices would rise"),
        (
            {"part": {"on_failure": MINIMAL | {"cost": loglogistic(1)}}},
            "cost.shape: the mean cost is infinite",
        ),
        ({"part": {"on_failure": MINIMAL | {"cost": loglogistic(1)}}, "stage": {"claim_cap": 9}}, None),
        (
            {"part": {"life": weibull(scale=0.5), "on_failure": MINIMAL | {"hazard_factor": 2}}},
            "faster and faster",
        ),
        ({"part": {"on_failure": MINIMAL | {"hazard_factor": 2}}}, None),
        ({"part": {"life": {"model": "gompertz", "scale": 0.05, "shape": 1}}}, "same units"),
        ({"part": {"life": {"model": "normal", "mean": 1, "sd": 1e-4}}}, "same units"),
        ({"part": {"life": {"model": "normal", "mean": 1, "sd": 1e-9}, "on_failure": REPLACE}}, None),
        ({"part": {"life": weibull(scale=1e-9) | {"location": 1}}}, "same units"),
        ({"part": {"life": weibull(scale=1e-9) | {"location": 2}}}, None),
        ({"part": {"life": weibull(scale=1e-9) | {"location": 1}, "on_failure": REPLACE}}, None),
        (
            {"part": SEAL | {"life": {"model": "gamma_wear", "per_time": 1e9, "scale": 1, "threshold": 1}}},
            "same units",
        ),
        (
            {
                "part": SEAL
                | {"life": {"model": "delay_time", "defect": weibull(scale=1e-9), "delay": weibull()}}
            },
            None,
        ),
        ({"stage": {"maintenance": {"every": {"time": uniform(0, 1e-9)}}}}, "over 2e+09 services"),
        ({"stage": {"maintenance": {"every": {"time": 1e-9}, "duration": "unit.time"}}}, None),
        (
            {"part": SEAL | {"life": weibull(scale=0.2)}, "stage": {"renews_to": "first"}},
            "renews_to: this stage practically",
        ),
        (
            {"part": SEAL | {"life": weibull(scale=0.2)}, "stage": {"extends": {"time": 1}}},
            "shorten the extension",
        ),
        ({"part": SEAL | {"life": weibull(scale=0.2)}, "stage": {"extends": {"time": 0.1}}}, None),
        ({"part": SEAL, "stage": {"renews_to": "first"}, "frailty": 1.01}, "keep frailty below 1"),
        (
            {"stage": BY_USAGE, "usage_rate": {"model": "normal", "mean": 3, "sd": 1}},
            "too many usage rates lie near 0",
        ),
        ({"stage": BY_USAGE, "usage_rate": loglogistic(2)}, "too many usage rates lie near 0"),
        ({"stage": BY_USAGE, "usage_rate": loglogistic(2.01)}, None),
        ({"stage": BY_USAGE, "usage_rate": weibull(1) | {"location": 0.5}}, None),
    ],
)
def test_refused_or_not(keys, cause):
    message = refusal(**keys)
    assert cause in message if cause else not message


@pytest.mark.parametrize("rates", [0, uniform(0, 2)])
def test_an_extension_by_usage_alone_is_endless_for_the_slowest_users(rates):
    assert "extends.usage: " in refusal(stage={"extends": {"usage": 1}}, usage_rate=rates)
    assert not refusal(stage={"extends": {"usage": 1, "time": 0.1}}, usage_rate=rates)


@pytest.mark.parametrize(
    "life",
    [
        {"model": "gamma_wear", "per_time": 10, "scale": 1, "threshold": 2},
        {"model": "delay_time", "defect": weibull(scale=0.4), "delay": weibull(scale=0.4)},
    ],
)
def test_endless_renewal_of_a_part_with_a_visible_condition(life):
    part = {"life": life, "on_failure": REPLACE}
    assert "practically never ends" in refusal(part=part, stage={"time": 5, "renewing": True})
    assert not refusal(part=part, stage={"time": 0.5, "renewing": True})


def test_gamma_wear_is_refused_on_loading_as_soon_as_its_mean_failures_pass_the_limit():
    def wearing(per_time, **stage):
        life = {"model": "gamma_wear", "per_time": per_time, "scale": 1, "threshold": 10}
        return refusal(part={"life": life, "on_failure": REPLACE}, stage={"time": 1, **stage})

    # A term passes without a failure if a Poisson count of mean 10 reaches the shape: 2e-6 at 28, 1e-4 at 24.
    assert "practically never ends" in wearing(28, renewing=True)
    assert not wearing(24, renewing=True)
    # A life takes up a shape of about 10.5.
    assert "same units" in wearing(2e6)
    assert not wearing(5e5)
    assert not wearing(0, renewing=True)


def test_shocks_cannot_circle_through_a_member_that_is_out():
    shock = {"type": "shock", "from": "pump", "to": "seal", "damage": 1, "threshold": 1}
    keys = {"interactions": [shock, shock | {"from": "seal", "to": "pump"}]}
    assert not refusal(**keys, redundancy=[{"components": ["pump", "seal"], "needs": 1}])


@pytest.mark.parametrize(
    ("keys", "caution"),
    [
        ({"part": {"on_failure": MINIMAL | {"hazard_factor": 1.1}}}, "fails without end in a few units"),
        (
            {
                "part": {"on_failure": MINIMAL | {"hazard_factor": 1.1}},
                "stage": {"lemon": {"claims": 4, "refund": 0}},
            },
            None,
        ),
        ({"inflation_rate": 3}, "prices rise 403-fold"),
        ({"inflation_rate": 0.03}, None),
        ({"inflation_rate": 0.03, "stage": BY_USAGE, "usage_rate": LOGNORMAL}, "strictly infinite"),
        ({"part": {"on_failure": MINIMAL | {"cost": loglogistic(2)}}}, "infinite variance"),
        ({"part": {"age": loglogistic(2)}}, "loglogistic age"),
        ({"part": {"age": loglogistic(2.1)}}, None),
        ({"stage": {"extends": {"time": 1}}}, "strictly infinite"),
    ],
)
def test_cautions(keys, caution, caplog):
    assert not refusal(**keys)
    assert caution in caplog.text if caution else not caplog.text


NEW_LIVES = [
    (sim.Weibull(scale=2, shape=3, location=1), stats.weibull_min(3, loc=1, scale=2)),
    (sim.Gompertz(scale=2, shape=0.3), stats.gompertz(0.3, scale=2)),
    (sim.Normal(mean=2, sd=0.7), stats.truncnorm(-2 / 0.7, np.inf, loc=2, scale=0.7)),
    (sim.Loglogistic(scale=2, shape=3), stats.fisk(3, scale=2)),
]


@pytest.mark.parametrize(("life", "reference"), NEW_LIVES)
def test_the_bounds_on_a_life_hold(life, reference):
    for age, span in [(0, 0.5), (0, 3), (0.5, 2), (3, 4)]:
        hazard = reference.logsf(age) - reference.logsf(age + span)
        assert sum(law.over(age, span, 1.0) for law in power_laws(life)) <= hazard * (1 + 1e-12)
    assert math.exp(log_largest_draw(life)) > reference.isf(1e-15)
