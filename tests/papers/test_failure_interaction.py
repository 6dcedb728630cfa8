"""Wang et al. (2021): recomputed tables, brute force, the general formulas and three simulations."""

import math
from dataclasses import replace

import numpy as np
import pytest

import sim
from analytic.lifetimes import Gamma, Lognormal, Weibull
from analytic.papers.failure_interaction import ExtendedWarranty
from experiments.reproduce.exhibits import Verdict
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.wang_et_al_2021.example import ENGINE, scenario
from experiments.reproduce.wang_et_al_2021.printed_model import simulate_printed
from experiments.reproduce.wang_et_al_2021.tables import tables

CONSISTENT = replace(ENGINE, reading="consistent")


def random_warranty(seed, reading="consistent"):
    """A warranty and an interval. Services are long and wear strong, which sets the readings apart."""
    rng = np.random.default_rng(seed)
    scale, shape, start = rng.uniform(1.5, 2.5), rng.uniform(1.5, 3), rng.uniform(0.5, 2)
    lives = [Weibull(scale, shape), Gamma(shape, scale / shape), Lognormal(math.log(scale), 1 / shape)]
    warranty = ExtendedWarranty(
        key_life=lives[seed % 3],
        subsystem_life=Weibull(rng.uniform(2, 5), rng.uniform(0.8, 3)),
        start=start,
        end=start + rng.uniform(3, 5),
        key_repair_cost=rng.uniform(50, 100),
        subsystem_repair_cost=rng.uniform(50, 200),
        service_cost=rng.uniform(10, 80),
        service_duration=rng.uniform(0, 0.3),
        improvement=rng.uniform(0.3, 0.9),
        influence=rng.uniform(0.3, 1),
        reading=reading,
    )
    return warranty, rng.uniform(0.5, 1.5)


def test_the_tables_hold_their_recomputed_values():
    found = list(tables(Simulator()))
    assert [fault for table in found for fault in table.faults()] == []
    agreeing = [place for place, cell in found[0].cells() if cell.verdict is Verdict.AGREES]
    assert sum(place.endswith("T*") for place in agreeing) == 11
    assert sum(place.endswith("[730, 730 + We]") for place in agreeing) == 15


@pytest.mark.parametrize(
    ("end", "interval", "printed", "consistent", "unserviced"),
    [
        (1080, 180, 1079.41, 1069.71, 860.37),
        (1440, 360, 2017.50, 1935.38, 2401.75),
        (1800, 360, 3419.55, 3137.53, 5047.41),
        (3600, 360, 17079.11, 12300.05, 58119.30),
    ],
)
def test_both_readings_at_the_papers_plans(end, interval, printed, consistent, unserviced):
    for warranty, cost in [(replace(ENGINE, end=end), printed), (replace(CONSISTENT, end=end), consistent)]:
        assert warranty.cost(interval) == pytest.approx(cost, abs=0.005)
        assert warranty.cost(math.inf) == pytest.approx(unserviced, abs=0.005)


def test_the_readings_agree_without_wear_and_with_instant_services():
    warranty, interval = random_warranty(0)
    warranty = replace(warranty, influence=0, service_duration=0)
    assert replace(warranty, reading="printed").cost(interval) == pytest.approx(warranty.cost(interval))


@pytest.mark.parametrize(
    ("duration", "interval", "printed", "consistent"), [(0, 0.3, 3, 2), (0.1, 0.2, 3, 3), (0.1, 0.21, 2, 2)]
)
def test_services_at_the_end_of_the_cover(duration, interval, printed, consistent):
    warranty = replace(CONSISTENT, start=0, end=0.9, service_duration=duration)
    assert replace(warranty, reading="printed").services(interval) == printed
    assert warranty.services(interval) == consistent
    assert sim.exact(scenario(warranty, interval)).cost.mean == pytest.approx(warranty.cost(interval))


@pytest.mark.parametrize("reading", ["consistent", "printed"])
@pytest.mark.parametrize("seed", range(6))
def test_the_best_interval_agrees_with_brute_force(seed, reading):
    warranty, _ = random_warranty(seed, reading)
    lowest = min(map(warranty.cost, np.geomspace(0.1, 6, 800)))
    best = warranty.best_plan(shortest=0.1)
    assert best == warranty.plan(best.interval)
    assert 0.995 * lowest <= best.cost <= lowest * (1 + 1e-9)


def test_the_best_interval_keeps_to_its_bounds():
    assert 400 <= CONSISTENT.best_plan(shortest=400, longest=500).interval <= 500
    assert replace(CONSISTENT, end=1080).best_plan(shortest=36)[:2] == (math.inf, 0)


def test_the_bundled_scenario_is_the_consistent_reading():
    assert sim.exact("diesel-engine").cost.mean == pytest.approx(CONSISTENT.cost(360), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_costs_agree_with_the_general_formulas(seed):
    warranty, interval = random_warranty(seed)
    for each in (interval, math.inf):
        assert sim.exact(scenario(warranty, each)).cost.mean == pytest.approx(warranty.cost(each), rel=1e-7)


@pytest.mark.parametrize(
    ("engine", "runs", "seed"),
    [
        ("compiled", 20_000, 0),
        ("simpy", 1_000, 1),
        *(pytest.param("compiled", 60_000, seed, marks=pytest.mark.slow) for seed in range(2, 8)),
        *(pytest.param("simpy", 4_000, seed, marks=pytest.mark.slow) for seed in range(8, 11)),
    ],
)
def test_the_consistent_reading_agrees_with_simulation(engine, runs, seed):
    warranty, interval = random_warranty(seed)
    cost = sim.run(scenario(warranty, interval), runs=runs, seed=seed, engine=engine, workers=1).cost
    assert abs(cost.mean - warranty.cost(interval)) < 4 * cost.stderr


@pytest.mark.parametrize(
    ("runs", "seed"),
    [(2_000, 0), *(pytest.param(6_000, seed, marks=pytest.mark.slow) for seed in range(1, 7))],
)
def test_the_printed_reading_agrees_with_its_own_simulation(runs, seed):
    warranty, interval = random_warranty(seed, "printed")
    cost = simulate_printed(warranty, interval, runs, seed)
    assert abs(cost.mean - warranty.cost(interval)) < 4 * cost.stderr


def test_the_printed_models_simulation_rejects_table_3_and_the_other_reading():
    warranty = replace(ENGINE, end=3600)
    cost = simulate_printed(warranty, 360, 1_000, seed=1)
    assert 12300.05 + 8 * cost.stderr < cost.mean < 29742.65 - 8 * cost.stderr


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: replace(ENGINE, end=720), "start < end"),
        (lambda: replace(ENGINE, improvement=1.5), "improvement must"),
        (lambda: replace(ENGINE, influence=-1), "influence must"),
        (lambda: replace(ENGINE, reading="literal"), "reading must"),
        (lambda: ENGINE.cost(0), "interval must exceed 0"),
        (lambda: replace(ENGINE, service_duration=0).cost(1e-9), "more than 2000 services"),
        (lambda: ENGINE.best_plan(shortest=10, longest=5), "shortest ≤ longest"),
    ],
)
def test_mistakes_are_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
