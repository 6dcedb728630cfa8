"""Histories without end and bad arguments are refused; nothing is truncated."""

import pytest

import sim
from tests.engines.tools import exponential, part, scenario, weibull


def both_ways(kind, **keys):
    return [{"type": kind, "from": one, "to": other, **keys} for one, other in ("ab", "ba")]


ENDLESS = {
    "many failures": lambda: scenario(part(exponential(1e-5), "replace")),
    "renewing": lambda: scenario(
        part({"model": "uniform", "low": 0, "high": 1}, "replace"), {"time": 2, "renewing": True}
    ),
    "shocks in a circle": lambda: scenario(
        {"a": part(), "b": part()}, interactions=both_ways("shock", damage=exponential(1e9), threshold=1)
    ),
    "rates that feed each other": lambda: scenario(
        {"a": part(), "b": part()}, {"time": 5}, interactions=both_ways("rate", coefficient=3)
    ),
}


@pytest.mark.parametrize("engine", ["compiled", pytest.param("simpy", marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", ENDLESS)
def test_too_many_events(case, engine):
    with pytest.raises(sim.InputError, match=r"100,000|never ends"):
        sim.run(ENDLESS[case](), runs=1000, seed=1, engine=engine)


def test_a_rare_endless_history_is_refused_not_cut_short():
    batches = [{"share": 0.001, "life": exponential(1e-7)}, {"share": 0.999, "life": weibull(1, 2)}]
    with pytest.raises(sim.InputError, match=r"unit [1-9]\d* has more than 100,000"):
        sim.run(scenario(part({"model": "mixture", "batches": batches})), runs=100_000, seed=1)


def test_costs_beyond_a_float_are_refused():
    stage = {"usage": 1e50, "maintenance": {"every": {"usage": 6e49}, "duration": 1e50}}
    with pytest.raises(sim.InputError, match="too large"):
        sim.run(
            scenario(
                part({"model": "linear_usage"}, on_failure={"duration": 1}),
                stage,
                usage_rate=exponential(1e-9),
                downtime_cost=1e50,
            ),
            runs=10_000,
            seed=1,
        )


@pytest.mark.parametrize(
    "arguments",
    [
        {"runs": 1},
        {"runs": 2.5},
        {"runs": float("nan")},
        {"runs": "many"},
        {"seed": -1},
        {"seed": True},
        {"workers": 0},
        {"engine": "numba"},
        {"executor": 4},
        {"policy": sim.Policy},
        {"levels": [99]},
        {"levels": 0.99},
        {"budget": float("inf")},
        {"precision": 0},
    ],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(sim.InputError, match=f"^{next(iter(arguments))}: "):
        sim.run("used-machine", **arguments)


def test_the_worst_units_are_the_costliest():
    costs = sim.run("imperfect-repair", runs=200_000, seed=2).per_unit()["cost"].nlargest(3)
    worst = sim.trace("imperfect-repair", worst=3, runs=200_000, seed=2).units
    assert [unit.unit for unit in worst] == list(costs.index)
    assert [unit.cost for unit in worst] == pytest.approx(list(costs), rel=1e-9)
