"""A life given as a table, against values read off the table."""

import math

import pytest

import sim

AGES, HAZARDS = [1, 2, 4], [0.1, 0.8, 1.6]


def scenario(cover, rate=None, **keys):
    life = {"model": "piecewise_weibull", "ages": AGES, "cumulative_hazards": HAZARDS} | keys
    part = {"life": life, "on_failure": {"action": "minimal_repair", "cost": 1}}
    usage = {"usage_rate": rate} if rate else {}
    return sim.Scenario.from_dict(
        {"format": 1, "components": {"part": part}, "cover": [{"name": "warranty", "time": cover}]} | usage
    )


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
@pytest.mark.parametrize(("cover", "claims"), [(0.5, 0.1 / 8), (1.5, 0.1 * 1.5**3), (3, 1.2), (10, 4)])
def test_minimal_repairs_follow_the_table_and_its_end_pieces(engine, cover, claims):
    runs = 10_000
    cost = sim.run(scenario(cover), runs=runs, seed=1, engine=engine).cost
    assert cost.mean == pytest.approx(claims, abs=4 * math.sqrt(claims / runs))


def test_usage_multiplies_the_hazard():
    assert sim.exact(scenario(3, rate=6, usage_power=2, nominal_rate=2)).cost.mean == pytest.approx(10.8)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"ages": [1], "cumulative_hazards": [1]}, "ages.*at least two"),
        ({"cumulative_hazards": [1, 2]}, "each of the 3 ages"),
        ({"cumulative_hazards": [1, 2, 2]}, r"cumulative_hazards\[2\].*above the one before"),
        ({"ages": [2, 1, 3]}, r"ages\[1\].*above the one before"),
        ({"usage_power": 1}, "usage_rate"),
    ],
)
def test_a_wrong_table_is_refused(keys, words):
    with pytest.raises(sim.InputError, match=words):
        scenario(1, **keys)
