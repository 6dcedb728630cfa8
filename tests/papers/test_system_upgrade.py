"""Wang, Xie & Li (2019): the printed tables, brute force, the general formulas and both engines."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import sim
from analytic.lifetimes import Exponential, Gamma, Lognormal, Weibull
from analytic.papers.system_upgrade import MAX_COMPONENTS, Component, Subsystem, UsedSystem
from experiments.reproduce.exhibits import Verdict
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.wang_xie_li_2019.example import machine, scenario
from experiments.reproduce.wang_xie_li_2019.tables import tables

SERIES, SERIES_PARALLEL = (1, 1, 1, 1), (2, 3, 1, 2)
LAYOUTS = pytest.mark.parametrize("sizes", [SERIES, SERIES_PARALLEL], ids=["series", "series-parallel"])


def random_component(rng):
    scale, shape = rng.uniform(1, 3), rng.uniform(1.5, 3.5)
    lives = [
        Weibull(scale, shape),
        Gamma(2 * shape, scale / 2 / shape),
        Lognormal(math.log(scale), 1 / shape),
    ]
    perfect = rng.uniform(10, 60)
    return Component(
        life=lives[rng.integers(3)],
        age=rng.uniform(0.5, 3),
        perfect_upgrade_cost=perfect,
        minimal_upgrade_cost=perfect * rng.uniform(0, 0.3),
        cost_exponent=rng.uniform(2, 8),
    )


def random_subsystem(rng, size, *, repairable):
    return Subsystem(
        components=tuple(random_component(rng) for _ in range(size)),
        repairable=repairable,
        failure_cost=rng.uniform(20, 120),
        warranty=rng.uniform(1, 3),
        needed=int(rng.integers(1, size + 1)),
    )


def random_system(rng, sizes):
    """The first half of the subsystems are repairable. Every age and warranty differs."""
    subsystems = [random_subsystem(rng, size, repairable=i < len(sizes) / 2) for i, size in enumerate(sizes)]
    return UsedSystem(subsystems=tuple(subsystems), setup_cost=rng.uniform(0, 120))


def random_degrees(rng, system):
    return [
        float(rng.random() < 0.6) * (rng.random() if subsystem.repairable else 1)
        for subsystem in system.subsystems
        for _ in subsystem.components
    ]


def test_every_printed_cell_is_reproduced_but_for_the_errata():
    found = list(tables(Simulator()))
    assert [fault for table in found for fault in table.faults()] == []
    errata = [
        (t.label, place) for t in found[1:] for place, c in t.cells() if c.verdict is not Verdict.AGREES
    ]
    assert errata == [("Table 5", "ρ1 0.7, ρ2 0.1, 1: d*"), ("Table 5", "ρ1 0.7, ρ2 0.1, 1: l*")]


def test_the_bundled_scenario_is_the_plan_of_table_2():
    plan = machine().best_plan(steps=100)
    assert plan.degrees == (1, 0.61, 0.68, 0, 1)
    assert plan.cost == pytest.approx(1395.5195, abs=1e-3)
    assert plan.cost == pytest.approx(sim.exact("used-machine").cost.mean, rel=1e-7)


def test_the_set_up_cost_can_reject_upgrades_that_pay_one_by_one():
    system = machine(w=1500)
    assert system.best_plan(steps=100).upgraded == (0, 0, 0, 0, 0)
    assert replace(system, setup_cost=70).best_plan(steps=100).upgraded == (1, 0, 1, 0, 1)


@pytest.mark.parametrize("sizes", [SERIES, (2, 1, 2)], ids=["series", "series-parallel"])
@pytest.mark.parametrize("seed", range(8))
def test_algorithm_1_agrees_with_brute_force(seed, sizes):
    system = random_system(np.random.default_rng(seed), sizes)
    for strategy, levels in [(1, np.arange(11) / 10), (2, [0]), (3, [0, 1])]:
        options = [
            [
                (any(degrees), each.cost(degrees))
                for degrees in itertools.product(levels, repeat=len(each.components))
                if each.repairable or set(degrees) <= {0, 1}
            ]
            for each in system.subsystems
        ]
        lowest = min(
            system.setup_cost * any(upgraded for upgraded, _ in plan) + sum(cost for _, cost in plan)
            for plan in itertools.product(*options)
        )
        assert system.best_plan(strategy=strategy, steps=10).cost == pytest.approx(lowest, rel=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_a_thinned_grid_finds_the_best_of_the_whole_grid(seed):
    subsystem = replace(random_subsystem(np.random.default_rng(seed), 3, repairable=True), needed=1)
    # Equations 22 and 23 on all 61³ points.
    grid = np.meshgrid(*[np.arange(61) / 60] * 3, sparse=True)
    all_failed, upgrades = 1.0, 0.0
    for part, degree in zip(subsystem.components, grid, strict=True):
        age = (1 - degree) * part.age
        all_failed = all_failed * (1 - part.life.survival(age + subsystem.warranty) / part.life.survival(age))
        upgrades = upgrades + part.upgrade_cost(degree)
    lowest = (upgrades - subsystem.failure_cost * np.log1p(-all_failed)).ravel()[1:].min()
    assert subsystem.cost(subsystem.best_upgrade(steps=60).degrees) == pytest.approx(lowest, rel=1e-9)
    assert subsystem.cost(subsystem.best_upgrade().degrees) <= lowest * (1 + 1e-9)


def test_a_continuous_degree_meets_its_closed_form():
    # With shape 2, Δ = 2 c_f x w δ / η² − c_s − (c_v − c_s) δ^p, where p = φ ξ.
    part = Component(
        life=Weibull(2, 2), age=1, perfect_upgrade_cost=50, minimal_upgrade_cost=5, cost_exponent=3
    )
    power = 3 * math.sqrt(math.pi) * math.erfc(0.5) * math.exp(0.25)
    best = Subsystem(components=(part,), repairable=True, failure_cost=40, warranty=3).best_upgrade()
    assert best.degrees == pytest.approx([(60 / 45 / power) ** (1 / (power - 1))], abs=1e-6)


def test_a_replaced_parallel_pair_meets_its_closed_form():
    # A new pair lasts Exp(2) + Exp(1), whose renewal function is 2t/3 − 2(1 − exp(−3t))/9.
    part = Component(life=Exponential(1), age=5, perfect_upgrade_cost=1)
    pair = Subsystem(components=(part, part), repairable=False, failure_cost=1, warranty=2)
    assert pair.expected_failures([0, 1]) == pytest.approx(4 / 3 - 2 * (1 - math.exp(-6)) / 9, rel=1e-7)


def test_a_new_system_is_not_upgraded():
    assert not any(machine(x=0).best_plan().degrees)


@LAYOUTS
@pytest.mark.parametrize("seed", range(8))
def test_costs_agree_with_the_general_formulas(seed, sizes):
    rng = np.random.default_rng(seed)
    system = random_system(rng, sizes)
    degrees = random_degrees(rng, system)
    assert sim.exact(scenario(system, degrees)).cost.mean == pytest.approx(system.cost(degrees), rel=1e-6)


@LAYOUTS
@pytest.mark.parametrize(
    ("engine", "runs", "seed"),
    [
        ("compiled", 20_000, 0),
        ("simpy", 1_000, 1),
        *(pytest.param("compiled", 40_000, seed, marks=pytest.mark.slow) for seed in range(2, 8)),
        *(pytest.param("simpy", 4_000, seed, marks=pytest.mark.slow) for seed in range(8, 11)),
    ],
)
def test_costs_agree_with_simulation(engine, runs, seed, sizes):
    rng = np.random.default_rng(seed)
    system = random_system(rng, sizes)
    degrees = random_degrees(rng, system)
    cost = sim.run(scenario(system, degrees), runs=runs, seed=seed, engine=engine, workers=1).cost
    assert abs(cost.mean - system.cost(degrees)) < 4 * cost.stderr


POWER, TOOL = machine().subsystems[1], machine().subsystems[4]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: machine().cost([1, 1]), "give 5 degrees"),
        (lambda: POWER.cost([1, 1]), "give 1 degrees"),
        (lambda: POWER.cost([1.2]), "must lie in"),
        (lambda: TOOL.cost([0.5]), "0 or 1 if not repairable"),
        (lambda: machine(x=-1), "age must be"),
        (lambda: machine(w=math.nan), "warranty must be"),
        (lambda: replace(POWER, needed=2), "cannot need 2"),
        (lambda: machine().best_plan(strategy=4), "1, 2 or 3"),
        (lambda: machine().best_plan(steps=0), "steps must be"),
        (
            lambda: replace(POWER, components=POWER.components * (MAX_COMPONENTS + 1)).best_upgrade(),
            "search takes",
        ),
    ],
)
def test_mistakes_are_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
