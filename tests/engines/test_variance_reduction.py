"""Each method is unbiased, keeps honest intervals and cuts the variance."""

import math

import pytest
from scipy import stats

import sim
from tests.engines.tools import assert_near, exponential, part, scenario

CAPPED = scenario(part(cost=10), {"time": 2, "lemon": {"claims": 8, "refund": 0}})
CAPPED_MEAN = 10 * sum(stats.poisson(4).sf(count) for count in range(8))


def stratified(seed, runs):
    return sim.run("extended-warranty-2d", runs=runs, seed=seed, variance_reduction="stratified").cost


def controlled(seed, runs):
    return sim.run(CAPPED, runs=runs, seed=seed, variance_reduction="control").cost


def weighted(seed, runs):
    return sim.run(scenario(), runs=runs, seed=seed, budget=20, variance_reduction="importance").exceedance


RARE = stats.poisson(4).sf(20)  # 1.9e-9
METHODS = [(stratified, 1851.7122, 846.9), (controlled, CAPPED_MEAN, 19), (weighted, RARE, math.sqrt(RARE))]


@pytest.mark.parametrize(("method", "truth", "plain_sd"), METHODS)
def test_right_and_tighter(method, truth, plain_sd):
    estimate = method(1, 50_000)
    assert_near(estimate, truth)
    assert estimate.stderr < 0.8 * plain_sd / math.sqrt(50_000)


@pytest.mark.slow
@pytest.mark.parametrize(("method", "truth", "plain_sd"), METHODS)
def test_intervals_cover(method, truth, plain_sd):
    seeds = 1000
    hits = sum(low <= truth <= high for low, high in (method(seed, 5000).interval() for seed in range(seeds)))
    assert abs(hits / seeds - 0.95) <= 3.5 * math.sqrt(0.95 * 0.05 / seeds)


def test_importance_sampling_under_frailty_services_and_a_sale():
    stage = {"time": 2, "maintenance": {"every": {"time": 1}, "removes": {"age": 1}}}
    product = scenario(part(), stage, frailty=0.1, sale={"price": 14})
    result = sim.run(product, runs=100_000, seed=1, variance_reduction="importance")
    assert_near(result.loss_chance, stats.nbinom(10, 1 / 1.2).sf(14))


def test_importance_sampling_says_when_it_cannot_help(caplog):
    result = sim.run(CAPPED, runs=5000, seed=1, budget=100, variance_reduction="importance")
    assert result.exceedance.mean == 0 < result.exceedance.interval()[1]
    assert "too few runs above the budget" in caplog.text


def test_importance_sampling_gives_up_on_a_budget_above_a_cap(caplog):
    capped = scenario(part(action="replace", cost=100), {"time": 0.5, "renewing": True, "total_cap": 500})
    assert (
        sim.run(capped, runs=2000, seed=1, budget=600, variance_reduction="importance").exceedance.mean == 0
    )
    assert "too few runs above the budget" in caplog.text


def test_a_control_that_has_hardly_parted_from_the_scenario_is_not_trusted(caplog):
    rare_refund = scenario(
        part(exponential(2), cost=100), {"time": 2, "lemon": {"claims": 7, "refund": 50_000}}
    )
    plain, controlled = (
        sim.run(rare_refund, runs=4000, seed=1, variance_reduction=way) for way in (None, "control")
    )
    assert controlled.cost == plain.cost
    assert "the plain mean is given" in caplog.text


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("stratified", "needs a usage_rate"),
        ("control", "exact already"),
        ("importance", "needs a budget"),
        ("contrl", "did you mean"),
    ],
)
def test_a_method_that_cannot_apply_is_refused(method, message):
    with pytest.raises(sim.InputError, match=message):
        sim.run(scenario(), runs=100, variance_reduction=method)
