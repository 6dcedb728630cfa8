"""The examples against their published values, to the digits given."""

import csv
import json
from pathlib import Path

import pytest

import sim

ROWS = list(csv.DictReader((Path(__file__).parents[1] / "stored" / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row["method"] == "exact"], ids=lambda row: row["scenario"]
)
def test_exact_rows(row):
    settings = dict(setting.split("=") for setting in row["set"].split())
    result = sim.exact(sim.load(row["scenario"]).with_parameters(**settings))
    computed = {
        "mean_cost": result.cost.mean,
        "sd_cost": result.cost.sd,
        "q99": result.cost.quantile(0.99),
        "cvar99": result.cost.cvar(0.99),
        "mean_profit": result.profit and result.profit.mean,
    }
    for column, value in computed.items():
        if row[column]:
            assert f"{value:.{len(row[column].partition('.')[2])}f}" == row[column], column
    assert sum(result.breakdown.by_kind.values()) == pytest.approx(result.cost.mean)
    assert sum(result.breakdown.by_stage.values()) == pytest.approx(result.cost.mean)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["cost"]["mean"] == result.cost.mean


def test_the_order_of_components_changes_nothing():
    data = sim.load("used-machine").to_dict()
    data |= {"name": "Reversed", "components": dict(reversed(data["components"].items()))}
    reversed_result = sim.exact(sim.Scenario.from_dict(data))
    assert json.dumps(reversed_result.to_dict()) == json.dumps(sim.exact("used-machine").to_dict())
