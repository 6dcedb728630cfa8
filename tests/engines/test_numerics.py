"""Lives against SciPy's, far into their tails."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import sim
from sim.engines.compiled import vector_math
from sim.rules import families
from sim.rules.families import hazard_over, quantile, span_until
from sim.rules.tables import tabulate, tabulated_hazard
from tests.engines.tools import assert_near, exponential, part, scenario, weibull

LIVES = [
    (families.WEIBULL, 2.0, 0.5, stats.weibull_min(0.5, scale=2)),
    (families.WEIBULL, 2.0, 3.0, stats.weibull_min(3, scale=2)),
    (families.EXPONENTIAL, 2.0, 1.0, stats.expon(scale=2)),
    (families.LOGNORMAL, 0.5, 0.3, stats.lognorm(0.3, scale=math.exp(0.5))),
    (families.GAMMA, 0.4, 2.0, stats.gamma(0.4, scale=2)),
    (families.GAMMA, 7.0, 0.5, stats.gamma(7, scale=0.5)),
    (families.UNIFORM, 1.0, 9.0, stats.uniform(1, 8)),
]


@pytest.mark.parametrize(("family", "a", "b", "law"), LIVES)
def test_families(family, a, b, law):
    for level in (1e-9, 0.3, 0.999):
        assert quantile(family, a, b, level) == pytest.approx(law.ppf(level), rel=1e-9)
    for age, span in ((0.0, 1.5), (1.5, 0.01), (3.0, 4.0)):
        hazard = law.logsf(age) - law.logsf(age + span)
        assert hazard_over(family, a, b, age, span) == pytest.approx(hazard, rel=1e-9)
        assert span_until(family, a, b, age, hazard) == pytest.approx(span, rel=1e-9)


@pytest.mark.parametrize(("shape", "age"), [(0.4, 590.0), (0.4, 5000.0), (3.0, 800.0), (200.0, 1500.0)])
def test_the_gammas_far_tail(shape, age):
    def log_survival(age):  # up to a constant, with the part that underflows taken out of the integral
        ratio = integrate.quad(lambda more: (1 + more / age) ** (shape - 1) * math.exp(-more), 0, 200)[0]
        return (shape - 1) * math.log(age) - age + math.log(ratio)

    hazard = log_survival(age) - log_survival(age + 30)
    assert hazard_over(families.GAMMA, shape, 1.0, age, 30.0) == pytest.approx(hazard, rel=1e-9)
    assert span_until(families.GAMMA, shape, 1.0, age, hazard) == pytest.approx(30, rel=1e-9)


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
@pytest.mark.parametrize(
    ("life", "age", "length", "failures"),
    [
        (weibull(1, 0.5), 0, 4, 2),
        (weibull(1, 2), 1e7, 1e-7, 2),  # its cumulative hazard is 1e14, its survival exp(−1e14)
        ({"model": "gamma", "shape": 2, "scale": 1}, 2000, 2, 2 - math.log(2003 / 2001)),
        (
            {"model": "lognormal", "mu": 0, "sigma": 0.1},
            100,
            0.5,
            stats.norm.logsf(10 * np.log([100, 100.5])) @ [1, -1],
        ),
    ],
)
def test_infinite_hazards_and_parts_too_old_to_have_survived(engine, life, age, length, failures):
    very_old = scenario(part(life, age=age), {"time": length}, discount_rate=1e-15)  # by the event loop
    assert_near(
        sim.run(very_old, runs=200_000 if engine == "compiled" else 3000, seed=1, engine=engine).claims.total,
        failures,
    )


def test_no_part_outlives_a_uniform_life():
    product = scenario(part({"model": "uniform", "low": 0, "high": 1}, "replace"), {"time": 1}, frailty=2)
    assert sim.run(product, runs=5000, seed=1).no_claim_chance.mean == 0


def test_a_life_that_outlasts_everything_costs_nothing():
    result = sim.run(scenario(part({"model": "linear_usage"}, "replace")), runs=100, seed=1)
    assert (result.cost.mean, result.cost.sd, result.no_claim_chance.mean) == (0, 0, 1)


@pytest.mark.parametrize(
    "law",
    [
        stats.fisk(3, scale=2),
        stats.beta(2, 3, scale=8),
        stats.norm(3, 2),
        stats.invgauss(1),
        stats.triang(0.3, scale=9),
        stats.gamma(0.5, loc=0.1),
    ],
)
def test_tabulated_lives(law):
    risk = tabulate(law)
    for age in (0.2, 1.0, 3.0, 7.5):
        assert tabulated_hazard(risk, age) == pytest.approx(law.logsf(0) - law.logsf(age), rel=1e-6)


def test_the_fast_paths_logarithm_and_exponential():
    generator = np.random.default_rng(1)
    for value in [
        1.0,
        1 - 2**-53,
        *np.exp(generator.uniform(-690, 690, 300)),
        *generator.uniform(0.5, 2, 300),
    ]:
        assert vector_math.log(value) == pytest.approx(math.log(value), rel=1e-15, abs=0)
    for value in [0.0, *generator.uniform(-700, 700, 300), *generator.uniform(-1, 1, 300)]:
        assert vector_math.exp(value) == pytest.approx(math.exp(value), rel=1e-15, abs=0)


def test_a_huge_cost_keeps_a_small_spread():
    dear = scenario(part(exponential(2), age=1, upgrade={"degree": 1, "cost": 1e12}))
    cost = sim.run(dear, runs=400_000, seed=1).cost
    assert_near(cost.variance, 1)
    assert cost.quantile(0.99) - 1e12 == stats.poisson(1).ppf(0.99)


def test_huge_random_costs_keep_a_small_spread():
    cost = {"model": "uniform", "low": 1e12, "high": 1e12 + 12**0.5}
    once = scenario(part(exponential(1), cost=cost), {"time": 100, "lemon": {"claims": 1, "refund": 0}})
    assert_near(sim.run(once, runs=100_000, seed=1).cost.variance, 1)
