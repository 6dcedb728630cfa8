"""Keys that are valid alone but not together."""

import pytest

import sim
from tests.model.builders import MINIMAL, REPLACE, scenario, uniform, weibull

LINEAR = {"model": "linear_usage", "base": 0.1, "per_usage": 0.2}
INTENSITY = {"degree": 0.5, "reduces": "intensity"}
PAIR = {"model": "k_out_of_n", "members": {"a": {"life": weibull()}, "b": {"life": weibull()}}}
INDUCE = {"type": "induce", "from": "pump", "to": "seal", "probability": 0.5}
SHOCK = {"type": "shock", "from": "pump", "to": "seal", "damage": 1, "threshold": 2}
SPARES = {"stock": 1, "lead_time": 1}


def failure(**keys):
    return {"part": {"on_failure": MINIMAL | keys}}


def service(**keys):
    return {"stage": {"maintenance": {"every": {"time": 1}} | keys}}


def fleet(**keys):
    return {"fleet": {"size": 2} | keys}


def correlated(*pairs):
    correlations = [{"between": list(names), "value": value} for names, value in pairs]
    keys = fleet(uncertain=dict.fromkeys("abc", uniform(1, 2)), correlations=correlations)
    return keys | {"parameters": dict.fromkeys("abc", 1), "stage": {"time": "a + b + c"}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"components": {}}, "components: needs at least one"),
        (
            {"components": {n: {"life": weibull(), "on_failure": MINIMAL} for n in range(2001)}},
            "limit is 2,000",
        ),
        ({"components": {"a": {}, " a": {}}}, "given twice"),
        ({"cover": []}, "cover: needs at least one"),
        ({"name": "a\x1b[2J"}, "name: 'a\\x1b[2J' holds a control character"),
        ({"discount_rate": -0.1}, "discount_rate: must be 0 or more"),
        ({"usage_rate": uniform(2, 2)}, "usage_rate.high: must be above low"),
        (
            {"usage_rate": {"model": "empirical", "values": [1, -1]}},
            "usage_rate.values[1]: must be 0 or more",
        ),
        ({"usage_rate": {"model": "empirical", "values": []}}, "at least one number"),
        ({"downtime_cost": 5}, "downtime_cost: nothing stops the product"),
        (failure(q=0.5), "on_failure.q: has no effect"),
        (failure(action="kijima1"), "needs q"),
        (failure(action="kijima2", q=1.5), "q: must be from 0 to 1"),
        (failure(cost=1e60), "cost: must be at most 1e+50"),
        (failure(cost=LINEAR), "cost.model: cannot be 'linear_usage'"),
        (failure(cost={"model": "lognormal", "mu": 90, "sigma": 20}), "those of the logarithm"),
        (failure(or_replace={"cost": 1}), "say when to replace"),
        (failure(or_replace={"cost": 1, "at_failure": 1.5}), "at_failure: must be a whole number"),
        (failure(action="replace", or_replace={"cost": 1, "at_failure": 2}), "a replacement already"),
        ({"part": {"life": 5}}, "life: must be {model: …}"),
        ({"part": {"life": {"model": "empirical", "values": [1]}}}, "life.model: cannot be"),
        ({"part": {"life": {"model": "scipy", "distribution": "fisk"}}}, "in Python"),
        (
            {"part": {"life": {"model": "mixture", "batches": [{"share": 0.9, "life": weibull()}]}}},
            "add up to 1",
        ),
        ({"part": {"life": PAIR | {"k": 3}}}, "k: must be at most the number of members"),
        ({"part": {"life": PAIR, "age": 1}}, "age: a k_out_of_n subsystem has no age"),
        ({"part": {"upgrade": INTENSITY}}, "reduces: intensity needs a linear_usage life"),
        ({"part": {"life": LINEAR, "past_usage": 1}, "usage_rate": 1}, "past_usage: counts only"),
        ({"part": {"life": LINEAR}}, "pump.life: depends on usage"),
        ({"part": {"life": {"model": "competing_risks", "lives": [LINEAR]}}}, "pump.life: depends on usage"),
        ({"stage": {"usage": 1}}, "cover[0].usage: depends on usage"),
        ({"stage": {"components": {"pump": {"usage": 1}}}}, "pump.usage: depends on usage"),
        (service(first={"usage": 1}), "first.usage: depends on usage"),
        (service(usage_class={"above": 1}), "usage_class: depends on usage"),
        ({"stage": {"time": None}}, "needs a limit"),
        ({"stage": {"shape": "l_shape"}}, "shape: has no effect"),
        ({"stage": {"renewing": 1}}, "renewing: must be true or false"),
        ({"stage": {"take_up": 0.5}}, "take_up: every customer"),
        ({"stage": {"components": {"pump": {"upgrade": {"degree": 1}}}}}, "belongs to the component itself"),
        ({"stage": {"components": {"pmup": {"time": 1}}}}, "did you mean 'pump'?"),
        ({"later": {"components": {"pump": {"upgrade": INTENSITY}}}}, "can only reduce age"),
        ({"later": {"name": "first"}}, "cover[1].name: an earlier stage"),
        (service(every={}), "every: needs time, usage or both"),
        (service(removes={"age": 1, "fraction": 1}), "removes: write either"),
        (service(removes={"fraction": 1}), "say what the fraction is of"),
        (service(removes={"age": 1, "of": "all"}), "of: has no effect"),
        (service(removes={"age": 1}, replace=True), "removes: has no effect"),
        (service(components=[]), "name at least one"),
        (service(components=["pump", "pump"]), "named twice"),
        (service(components=["valve"]), "'valve' is not a component; the components are pump, seal"),
        (service(usage_class={"above": 2, "up_to": 1}), "the class is empty"),
        ({"interactions": [INDUCE | {"from": "pumps"}]}, "interactions[0].from: 'pumps' is not a component"),
        ({"interactions": [INDUCE | {"to": "pump"}]}, "links two components"),
        ({"interactions": [INDUCE, INDUCE]}, "interactions[1]: repeats"),
        ({"interactions": [INDUCE | {"coefficient": 1}]}, "coefficient: unknown key"),
        (
            {
                "components": {
                    name: {"life": weibull(), "on_failure": REPLACE} for name in ("pump", "seal", "fan")
                },
                "interactions": [SHOCK, SHOCK | {"from": "fan", "threshold": 3}],
            },
            "interactions[1].threshold: must be 2",
        ),
        (fleet(crews=1), "no crew is ever busy"),
        (fleet(crew_cost=1), "is paid per crew"),
        (fleet(spares={"pump": SPARES}), "spares.pump: this part is never replaced"),
        (fleet(spares={"fan": SPARES}), "'fan' is not a component"),
        (fleet(uncertain={"x": uniform(1, 2)}), "'x' is not a parameter"),
        (fleet(uncertain={"x": uniform(1, 2)}) | {"parameters": {"x": [1]}}, "is a list"),
        (fleet(uncertain={"x": uniform(1, 2)}) | {"parameters": {"x": 1}}, "no expression uses"),
        (correlated(("aa", 0.5)), "two different parameters"),
        (correlated(("ad", 0.5)), "'d' is not under uncertain"),
        (correlated(("ab", 0.5), ("ba", 0.5)), "has a correlation already"),
        (correlated(("ab", 0.9), ("bc", 0.9), ("ac", -0.9)), "not positive definite"),
    ],
)
def test_refused(keys, message):
    with pytest.raises(sim.InputError) as caught:
        scenario(**keys)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "neutral",
    [
        {"stage": {"take_up": 1, "shape": "rectangle", "claim_cap": None}},
        {"part": {"past_usage": 0}},
        {"downtime_cost": 0, "frailty": 0},
        {"frailty": 1e-320},
    ],
)
def test_a_key_at_its_default_changes_nothing(neutral):
    assert scenario(**neutral) == scenario()


def test_a_duration_of_zero_lets_a_sweep_start_there():
    assert scenario(**failure(duration=0), **fleet(crews=1), downtime_cost=5).fleet.crews == 1
