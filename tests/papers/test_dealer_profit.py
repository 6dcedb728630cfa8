"""Su & Wang (2014): printed tables, the theorems, brute force, the general formulas and simulation."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import sim
from analytic.lifetimes import Gamma, Lognormal, Uniform, Weibull
from analytic.papers.dealer_profit import SCHEMES, Policy
from experiments.reproduce.exhibits import Table, Verdict
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.su_wang_2014 import EXAMPLE, exhibits, scenario
from tests.papers.su_wang import SIMULATIONS, faults_and_cells


def random_dealer(seed):
    """A dealer and a policy with θ ≠ δ. The first two of every four lives have an increasing hazard."""
    rng = np.random.default_rng(seed)
    scale, shape = rng.uniform(1, 2.5), rng.uniform(1.5, 3.5)
    lives = [Weibull(scale, shape), Gamma(shape, scale / shape), Lognormal(0, 0.5), Weibull(scale, 0.7)]
    factors = {name: rng.uniform(0.6, 1.5) for name in ("x", "w", "c_r", "c_1", "xi_1", "c", "d", "a", "b")}
    dealer = replace(
        EXAMPLE, life=lives[seed % 4], **{name: getattr(EXAMPLE, name) * f for name, f in factors.items()}
    )
    n, theta = int(rng.integers(1, 5)), dealer.w * rng.uniform(0.3, 0.5)
    return dealer, Policy(rng.uniform(), n, theta, dealer.w * rng.uniform(0.05, 0.16))


def profit_by_equation_7(dealer, policy):
    """The profit, with the failures summed from one service to the next."""
    times = np.array([0, *(policy.theta + i * policy.delta for i in range(policy.n)), dealer.w])
    shifts = dealer.x * (1 - policy.p) - policy.delta * np.arange(policy.n + 1)
    hazard = dealer.life.cumulative_hazard
    failures = np.sum(hazard(shifts + times[1:]) - hazard(np.maximum(shifts + times[:-1], 0)))
    margin = dealer.sale_price(policy.p) - dealer.purchase_price() - dealer.upgrade_cost(policy.p)
    return margin - policy.n * (dealer.c + dealer.d * policy.delta) - dealer.c_r * failures


def test_every_printed_cell():
    faults, cells = faults_and_cells(each for each in exhibits(Simulator()) if isinstance(each, Table))
    assert faults == []
    assert len(cells) == 13 * (1 + 5 + 5 + 6 + 6)
    assert [cell.printed for cell in cells if cell.verdict is not Verdict.AGREES] == [5.74, 4.54, 4.52]


def test_two_and_three_services_tie_at_d_40():
    dealer = replace(EXAMPLE, d=40)
    assert dealer.profit(dealer.periodic(0.76, 2)) == pytest.approx(dealer.profit(dealer.periodic(0.76, 3)))
    assert dealer.best_policy().n == 2


def test_the_bound_on_services_is_all_the_repairs_over_a_services_fixed_cost():
    assert replace(EXAMPLE, c=7).max_services() == math.floor(200 * (4 - 1) / 7)


@pytest.mark.parametrize("seed", range(8))
def test_each_schemes_best_policy_agrees_with_brute_force(seed):
    dealer, _ = random_dealer(seed)
    profits = {
        (p, n): profit_by_equation_7(dealer, dealer.periodic(p, n))
        for p, n in itertools.product(np.arange(21) / 20, range(30))
    }
    for scheme, (upgrades, services) in SCHEMES.items():
        allowed = [(p, n) for p, n in profits if (upgrades or p == 0) and (services or n == 0)]
        best = dealer.best_policy(scheme, steps=20)
        assert (best.p, best.n) == max(allowed, key=profits.get)
        assert dealer.profit(best) == pytest.approx(profits[best.p, best.n])
        assert best.n <= dealer.max_services(best.p)


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_theorems_1_and_2_hold_for_increasing_hazards(seed):
    dealer, policy = random_dealer(seed)
    p, n, w = policy.p, policy.n + 1, dealer.w
    profits = [
        dealer.profit(Policy(p, n, theta, delta))
        for delta in np.linspace(w / (n + 1), w / n, 12, endpoint=False)
        for theta in np.linspace(delta, w - (n - 1) * delta, 12)
    ]
    assert np.argmax(profits) == 0
    assert profits[0] == pytest.approx(dealer.profit(dealer.periodic(p, n)))


def test_a_later_and_smaller_service_can_beat_the_theorems():
    dealer = replace(EXAMPLE, life=Weibull(2, 6), x=0.5, d=400)
    assert dealer.profit(dealer.best_policy(3)) == pytest.approx(4857.44, abs=0.005)
    assert profit_by_equation_7(dealer, Policy(0, 1, 1.12, 0.88)) == pytest.approx(4864.13, abs=0.005)


def test_a_falling_hazard_is_never_serviced():
    assert replace(EXAMPLE, life=Weibull(2, 0.7)).best_policy().n == 0


def test_a_service_at_the_very_end_saves_nothing():
    assert EXAMPLE.expected_failures(Policy(0, 1, 2, 0.5)) == pytest.approx(3)


def test_the_bundled_scenario_is_scheme_1():
    assert sim.exact("dealer-profit").profit.mean == pytest.approx(EXAMPLE.profit(EXAMPLE.best_policy()))


@pytest.mark.parametrize("seed", range(12))
def test_profits_agree_with_the_general_formulas(seed):
    dealer, policy = random_dealer(seed)
    for each in (policy, Policy(), dealer.periodic(1, policy.n)):
        assert dealer.profit(each) == pytest.approx(profit_by_equation_7(dealer, each), rel=1e-12)
        assert sim.exact(scenario(dealer, each)).profit.mean == pytest.approx(dealer.profit(each), rel=1e-9)


@pytest.mark.parametrize(("engine", "runs", "seed"), SIMULATIONS)
def test_profits_agree_with_simulation(engine, runs, seed):
    dealer, policy = random_dealer(seed)
    profit = sim.run(scenario(dealer, policy), runs=runs, seed=seed, engine=engine, workers=1).profit
    assert abs(profit.mean - dealer.profit(policy)) < 4 * profit.stderr


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Policy(1.1), "degree p must"),
        (lambda: Policy(0, 1.5, 1, 1), "whole number"),
        (lambda: Policy(0, 1, 0.5, 0.6), "delta ≤ theta"),
        (lambda: EXAMPLE.profit(Policy(0, 3, 1.5, 0.5)), "after the warranty's end"),
        (lambda: EXAMPLE.best_policy(4), "scheme must"),
        (lambda: EXAMPLE.best_policy(steps=0), "steps must"),
        (lambda: replace(EXAMPLE, c=0).best_policy(), "no bound"),
        (lambda: replace(EXAMPLE, c=1e-9).best_policy(), "too many to search"),
        (lambda: replace(EXAMPLE, c_r=math.nan), "c_r must"),
        (lambda: replace(EXAMPLE, w=0), "must exceed 0"),
        (lambda: replace(EXAMPLE, life=Uniform(0, 3)), "infinite"),
    ],
)
def test_mistakes_are_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
