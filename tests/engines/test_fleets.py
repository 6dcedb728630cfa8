"""Fleets that share crews, spares or uncertain parameters."""

import math

import numpy as np
import pytest
from scipy import stats

import sim
from sim.engines import ledger
from sim.engines.uncertainty import drawn_scenario
from sim.results.estimates import Estimate
from tests.engines.tools import assert_near, exponential, ledgers, part, scenario


def over_fleets(values):
    return Estimate(np.mean(values), stats.sem(values))


def in_the_long_run(product, length, fleets):
    """The ledgers' growth per unit of time after a first stretch, which holds the transient."""
    short, long = (ledgers(product(time), fleets, "simpy") for time in (5, 5 + length))
    return (long - short) / length


def test_crews_follow_the_finite_source_queue():
    size, crews, repair = 6, 2, 0.5

    def product(length):
        component = part(exponential(1), on_failure={"duration": exponential(repair)})
        return scenario(component, {"time": length}, fleet={"size": size, "crews": crews, "crew_cost": 3})

    weights = np.cumprod([1, *((size - down) * repair / min(down + 1, crews) for down in range(size))])
    chances, down = weights / weights.sum(), np.arange(size + 1)
    rates = in_the_long_run(product, 60, 30)
    assert_near(over_fleets(size * rates[ledger.DOWNTIME]), chances @ down)
    assert_near(over_fleets(size * rates[ledger.WAITING_TIME]), chances @ np.maximum(down - crews, 0))
    np.testing.assert_allclose(rates[ledger.FLEET_COST], crews * 3 / size)


def test_spares_follow_palms_theorem():
    # While units hardly ever stop, orders under way are Poisson whatever the lead time's law.
    size, stock, orders = 200, 4, stats.poisson(2.5)

    def product(length):
        spares = {
            "stock": stock,
            "lead_time": {"model": "uniform", "low": 0.5, "high": 1.5},
            "holding_cost": 1,
        }
        return scenario(
            part(exponential(size / 2.5), "replace"),
            {"time": length},
            fleet={"size": size, "spares": {"a": spares}},
        )

    rates = size * in_the_long_run(product, 40, 12)
    assert_near(over_fleets(rates[ledger.STOCKOUTS]), 2.5 * orders.sf(stock - 1))
    assert_near(
        over_fleets(rates[ledger.FLEET_COST]), orders.expect(lambda count: np.maximum(stock - count, 0))
    )


def test_with_no_stock_each_repair_waits_one_lead_time():
    fleet = {"size": 3, "spares": {"a": {"stock": 0, "lead_time": 0.2}}}
    service = sim.run(scenario(part(action="replace"), fleet=fleet), runs=30, seed=1, workers=1).fleet
    assert service.wait_per_repair == pytest.approx(0.2)
    assert service.stockouts == service.repairs


def test_ample_crews_and_spares_change_nothing():
    components = {
        "a": part(action="replace", on_failure={"duration": exponential(0.2)}),
        "b": part(on_failure={"duration": 0.1}),
    }
    stage = {"time": 2, "maintenance": {"every": {"time": 0.6}, "duration": 0.05, "removes": {"age": 0.3}}}
    keys = {
        "interactions": [{"type": "induce", "from": "a", "to": "b", "probability": 0.5}],
        "downtime_cost": 4,
    }
    ample = {"size": 5, "crews": 5, "spares": {"a": {"stock": 1000, "lead_time": 1}}}
    shared = ledgers(scenario(components, stage, fleet=ample, **keys), 20, "simpy")
    alone = ledgers(scenario(components, stage, **keys), 100)
    for row in (ledger.COST, ledger.CLAIMS, ledger.AVAILABILITY):
        np.testing.assert_allclose(shared[row], alone[row].reshape(20, 5).mean(axis=1), rtol=1e-9)


CREWED = scenario(part(on_failure={"duration": 0.3}), fleet={"size": 4, "crews": 1, "crew_cost": 2})


def test_simpy_is_chosen_and_the_compiled_engine_refused():
    assert sim.run(CREWED, runs=3, seed=1).engine == "simpy"
    with pytest.raises(sim.InputError, match="cannot simulate a fleet that shares crews"):
        sim.run(CREWED, runs=3, engine="compiled")


def test_a_replay_is_the_whole_fleet():
    costs = sim.run(CREWED, runs=6, seed=1).per_unit()["cost"]
    worst = sim.trace(CREWED, worst=1, runs=6, seed=1)
    first = 4 * costs.idxmax()
    assert worst.cost == pytest.approx(costs.max())
    assert {event.unit for event in worst.events} == set(range(first, first + 4))
    assert sum(event.cost for event in worst.events) == pytest.approx(4 * worst.cost)


def uncertain(size, **fleet):
    laws = {
        "rate": {"model": "gamma", "shape": 4, "scale": 0.25},
        "price": {"model": "lognormal", "mu": 0, "sigma": 1},
    }
    component = part(exponential("1 / rate"), cost="1 + 0 * price")
    return scenario(
        component, parameters={"rate": 1, "price": 1}, fleet={"size": size, "uncertain": laws, **fleet}
    )


def test_an_uncertain_parameter_does_not_average_out():
    cost = sim.run(uncertain(100), runs=600, seed=1).cost
    assert_near(cost, 2)
    assert_near(cost.variance, 4 * 0.25 + 2 / 100)


def test_both_engines_draw_the_same_parameters():
    np.testing.assert_allclose(
        *(ledgers(uncertain(5), 10, engine)[ledger.COST] for engine in ("compiled", "simpy"))
    )


def test_correlated_parameters():
    product = uncertain(1, correlations=[{"between": ["rate", "price"], "value": -0.7}])
    drawn = [drawn_scenario(product, 1, run).parameters for run in range(600)]
    scores = stats.norm.ppf(stats.gamma(4, scale=0.25).cdf([each["rate"] for each in drawn]))
    others = np.log([each["price"] for each in drawn])
    assert stats.kstest(others, "norm").pvalue > 1e-4
    assert abs(math.atanh(np.corrcoef(scores, others)[0, 1]) - math.atanh(-0.7)) < 4 / math.sqrt(597)


def test_a_draw_out_of_range_is_refused():
    laws = {"q": {"model": "uniform", "low": 0.5, "high": 1.5}}
    product = scenario(
        part(action="kijima1", on_failure={"q": "q"}),
        parameters={"q": 1},
        fleet={"size": 2, "uncertain": laws},
    )
    with pytest.raises(sim.InputError, match=r"fleet \d+ drew q = 1\."):
        sim.run(product, runs=100, seed=1)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_a_drawn_parameter_that_makes_the_mean_infinite_is_refused(engine):
    # Renewals at a frailty z number exp(z) on average, which has no mean once the variance reaches 1.
    fleet = {"size": 1, "uncertain": {"spread": {"model": "uniform", "low": 0.01, "high": 1.1}}}
    keys = {"parameters": {"spread": 0.1}, "frailty": "spread", "fleet": fleet}
    frail = scenario(part(exponential(1), "replace"), {"time": 1, "renewing": True}, **keys)
    with pytest.raises(sim.InputError, match=r"(?s)drew spread = 1\.\d+.*infinite"):
        sim.run(frail, runs=500, seed=1, engine=engine, workers=1)


@pytest.mark.parametrize("correlations", [[], [{"between": ["a0", "tail"], "value": 0.95}]])
def test_an_infinite_mean_is_found_under_a_fixed_cover_and_among_many_parameters(correlations):
    harmless = {f"a{number}": {"model": "uniform", "low": 1, "high": 2} for number in range(20)}
    laws = harmless | {"tail": {"model": "uniform", "low": 0.997, "high": 4}}
    cost = {"model": "loglogistic", "scale": " + ".join(harmless), "shape": "tail"}
    fleet = {"size": 1, "uncertain": laws, "correlations": correlations}
    product = scenario(part(cost=cost), parameters=dict.fromkeys(laws, 3), fleet=fleet)
    with pytest.raises(sim.InputError, match=r"(?s)tail = 0\.99.*mean cost is infinite"):
        sim.run(product, runs=10_000, seed=1)
    assert sim.run(product, runs=5, seed=1).runs == 5  # fleets that are not simulated do not count


def test_an_uncertain_parameter_that_changes_the_structure():
    members = {name: {"life": exponential(1)} for name in "xyz"}
    subsystem = part({"model": "k_out_of_n", "k": "k", "members": members}, "replace")
    fleet = {"size": 3, "uncertain": {"k": {"model": "empirical", "values": [1, 2, 3]}}}
    product = scenario(subsystem, parameters={"k": 2}, fleet=fleet)
    np.testing.assert_allclose(ledgers(product, 12), ledgers(product, 12, "simpy"), rtol=1e-9)


def test_uncertain_numbers_that_are_sometimes_zero():
    fleet = {"size": 1, "uncertain": {"x": {"model": "empirical", "values": [0, 0.5]}}}
    used = part(
        on_failure={"duration": "0.1 + x", "unclaimed": "x"}, age=1, upgrade={"degree": "x", "cost": 3}
    )
    keys = dict.fromkeys(["frailty", "discount_rate", "upgrade_setup_cost"], "x") | {"downtime_cost": 2}
    product = scenario(used, {"time": 2, "deductible": "x"}, parameters={"x": 0.5}, fleet=fleet, **keys)
    np.testing.assert_allclose(ledgers(product, 30), ledgers(product, 30, "simpy"), rtol=1e-9, atol=1e-12)
