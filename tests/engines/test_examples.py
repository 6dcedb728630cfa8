"""The bundled scenarios against their independently computed values."""

import csv
import math
from pathlib import Path

import pytest

import sim

with (Path(__file__).parents[1] / "stored" / "expected.csv").open() as file:
    ROWS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['scenario']} {row['set']}")
@pytest.mark.parametrize(
    ("engine", "runs"),
    [
        ("compiled", 300_000),
        ("simpy", 2000),
        pytest.param("compiled", 10_000_000, marks=pytest.mark.slow),
        pytest.param("simpy", 100_000, marks=pytest.mark.slow),
    ],
)
def test_mean_spread_and_tail(row, engine, runs):
    changes = dict(setting.split("=") for setting in row["set"].split())
    result = sim.run(sim.load(row["scenario"]).with_parameters(**changes), runs=runs, seed=1, engine=engine)
    cost, simulated = result.cost, row["method"] != "exact"
    assert abs(cost.mean - float(row["mean_cost"])) <= 4 * math.hypot(cost.stderr, 0.06 * simulated)
    assert abs(cost.sd - float(row["sd_cost"])) <= 4 * math.hypot(
        cost.variance.stderr / 2 / cost.sd, 0.06 * simulated
    )
    if row["mean_profit"]:
        assert abs(result.profit.mean - float(row["mean_profit"])) <= 4 * cost.stderr
    if row["q99"] and not cost.thin_tail(0.99):
        four_errors = 0.99994
        low, high = cost.quantile_interval(0.99, four_errors)
        assert round(low, 2) <= float(row["q99"]) <= round(high, 2)
        low, high = cost.cvar_interval(0.99, four_errors)
        assert low <= float(row["cvar99"]) <= high
