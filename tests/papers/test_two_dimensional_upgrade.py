"""Su & Wang (2016a): printed tables, brute force, iso-cost curves, the general formulas and simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import sim
from analytic.lifetimes import Gamma, Uniform, Weibull
from analytic.papers.two_dimensional_upgrade import UsedProduct
from analytic.papers.usage_intensity import LinearIntensity
from analytic.usage import Region
from experiments.reproduce.exhibits import Table, Verdict
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.su_wang_2016a import EXAMPLE, L_SHAPE, RECTANGLE, exhibits, scenario
from tests.papers.su_wang import (
    SIMULATIONS,
    faults_and_cells,
    random_intensity,
    random_usage_rate,
    weibull_intensity,
)

SHAPES = ("rectangle", "l_shape")


def random_product(seed):
    """A product, a region and a degree."""
    rng = np.random.default_rng(seed)
    product = UsedProduct(
        intensity=random_intensity(rng),
        usage_rate=random_usage_rate(rng, seed),
        age=rng.uniform(1, 4),
        past_usage=rng.uniform(1, 4),
        repair_cost=rng.uniform(20, 80),
        setup_cost=rng.uniform(0, 40),
        variable_cost=rng.uniform(30, 200),
        phi=rng.uniform(1.1, 4),
        xi=rng.uniform(0.2, 0.8),
        zeta=rng.uniform(0.2, 0.8),
    )
    return product, Region(rng.uniform(1, 3), rng.uniform(2, 4), SHAPES[seed % 2]), rng.uniform(0.1, 1)


def test_every_printed_cell():
    faults, cells = faults_and_cells(each for each in exhibits(Simulator()) if isinstance(each, Table))
    assert faults == []
    assert [cell.verdict for cell in cells] == [Verdict.AGREES] * (15 + 50 + 50 + 20)


@pytest.mark.parametrize("phi", [0.5, 1, 1.3, 3])
def test_the_best_degree_agrees_with_brute_force(phi):
    degrees, found = np.linspace(0, 1, 51), set()
    for seed in range(10):
        product, region, _ = random_product(seed)
        product = replace(product, phi=phi)
        costs = [product.cost(region, degree) for degree in degrees]
        best = product.best_degree(region)
        assert best == pytest.approx(degrees[np.argmin(costs)], abs=0.02)
        assert product.cost(region, best) <= min(costs) * (1 + 1e-12)
        found.add(best if best in (0, 1) else "inside")
    assert found == ({0, 1} if phi <= 1 else {1, "inside"})


def test_free_and_useless_upgrades():
    assert replace(EXAMPLE, variable_cost=0).best_degree(RECTANGLE) == 1
    assert replace(EXAMPLE, intensity=LinearIntensity(1, 1, 0, 0)).best_degree(RECTANGLE) == 0


@pytest.mark.parametrize("region", [RECTANGLE, L_SHAPE])
def test_another_intensity_agrees_with_integrating_equation_3(region):
    def intensity(age, rate):
        return 0.6 * weibull_intensity(1.5).hazard(2) + weibull_intensity(rate).hazard(age)

    pieces = [integrate.dblquad(intensity, *rates, 0, region.length)[0] for rates in ((0.5, 1), (1, 2.5))]
    product = replace(EXAMPLE, intensity=weibull_intensity, past_usage=3)
    assert product.expected_failures(region, 0.4) == pytest.approx(sum(pieces) / 2, rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_each_contract_on_an_iso_cost_curve_has_that_least_cost(seed):
    product, region, _ = random_product(seed)
    if seed >= 4:
        product = replace(product, intensity=weibull_intensity)
    ratios = [0.2, 1, 1.7, 6]
    contracts = product.iso_cost_curve(300, ratios, shape=region.shape)
    assert [region.corner_rate for region, _ in contracts] == pytest.approx(ratios)
    for region, degree in contracts:
        best = product.best_degree(region)
        assert product.cost(region, degree) == pytest.approx(300, rel=1e-9)
        assert degree == pytest.approx(best, abs=0.01)
        assert product.cost(region, best) == pytest.approx(300, abs=0.05)


@pytest.mark.parametrize(("shape", "cost"), [("rectangle", 218.03), ("l_shape", 367.30)])
def test_iso_cost_curves_pass_through_tables_ii_and_iii(shape, cost):
    [(region, _)] = EXAMPLE.iso_cost_curve(cost, [4 / 3], shape=shape)
    assert (region.time, region.usage) == pytest.approx((3, 4), abs=1e-3)


def test_only_the_paper_charges_the_set_up_at_degree_0():
    bundled = sim.load("used-car-2d")
    assert sim.exact(bundled).cost.mean == pytest.approx(EXAMPLE.cost(RECTANGLE, 0.527))
    assert sim.exact(bundled.with_parameters(p=0)).cost.mean == pytest.approx(197.5355, abs=5e-5)
    assert EXAMPLE.cost(RECTANGLE, 0) == pytest.approx(197.5355 + 20, abs=5e-5)


@pytest.mark.parametrize("seed", range(20))
def test_costs_agree_with_the_general_formulas(seed):
    product, region, degree = random_product(seed)
    exact = sim.exact(scenario(product, region, degree)).cost.mean
    assert exact == pytest.approx(product.cost(region, degree), rel=1e-7)


@pytest.mark.parametrize(("engine", "runs", "seed"), SIMULATIONS)
def test_costs_agree_with_simulation(engine, runs, seed):
    product, region, degree = random_product(seed)
    cost = sim.run(scenario(product, region, degree), runs=runs, seed=seed, engine=engine, workers=1).cost
    assert abs(cost.mean - product.cost(region, degree)) < 4 * cost.stderr


@pytest.mark.parametrize("usage_rate", [Uniform(0, 2), Gamma(2, 1), Gamma(0.1, 1), 0.0, (0.0, 1.0)])
def test_only_an_l_shape_is_unbounded_when_usage_rates_reach_0(usage_rate):
    product = replace(EXAMPLE, usage_rate=usage_rate)
    assert math.isfinite(product.cost(RECTANGLE, 1))
    with pytest.raises(ValueError, match="infinite"):
        product.cost(L_SHAPE, 1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: EXAMPLE.cost(RECTANGLE, 1.5), "degree must"),
        (lambda: EXAMPLE.cost(Region(0, 3), 0.5), "limits must"),
        (lambda: EXAMPLE.iso_cost_curve(20, [1]), "exceed the set-up cost"),
        (lambda: EXAMPLE.iso_cost_curve(200, [1], shape="L"), "shape must"),
        (lambda: replace(EXAMPLE, repair_cost=0).iso_cost_curve(200, [1]), "long enough"),
        (lambda: replace(EXAMPLE, age=0), "must exceed 0"),
        (lambda: replace(EXAMPLE, intensity=lambda rates: Weibull(rates, 0.5)), "does not fall"),
        (lambda: LinearIntensity(0.1, -1, 0, 0), "per_rate must"),
    ],
)
def test_mistakes_are_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
