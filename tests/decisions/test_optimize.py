"""Optima and frontiers, against the papers and against closed forms."""

import itertools

import numpy as np
import pytest

import sim
from experiments import risk
from tests.decisions import closed_forms

DEGREES = ["d1", "d2", "d3", "d4", "d5"]
FINE = np.linspace(0, 0.95, 951)


def test_dealer_profit():
    best = sim.optimize(sim.load("dealer-profit").with_parameters(p=0, n=8), {"p": "0:1", "n": "0..8"}).best
    assert best.parameters == {"p": pytest.approx(0.764, abs=5e-4), "n": 3}
    assert best.value == pytest.approx(2557.4965, abs=5e-5)


def test_used_car():
    result = sim.optimize(sim.load("used-car-2d").with_parameters(p=0), {"p": (0, 1)})
    assert result.best.parameters["p"] == pytest.approx(0.527, abs=5e-4)
    assert result.baseline.difference.mean == pytest.approx(result.baseline.value - 177.2255, abs=1e-3)


@pytest.mark.slow
def test_used_machine():
    start = sim.load("used-machine").with_parameters(**dict.fromkeys(DEGREES, 0.3))
    best = sim.optimize(start, dict.fromkeys(DEGREES, "0:1")).best
    assert list(best.parameters.values()) == pytest.approx([1, 0.61, 0.68, 0, 1], abs=5e-3)
    assert best.parameters["d4"] == 0
    assert best.value <= 1395.52


@pytest.mark.slow
@pytest.mark.parametrize(("x", "w"), [(1000, 1500), (2000, 1500), (1500, 3000), (3500, 1000)])
def test_used_machine_beats_every_plan_on_the_papers_grid(x, w):
    start = sim.load("used-machine").with_parameters(x=x, w=w, **dict.fromkeys(DEGREES, 0.3))
    # The parts are independent, so each has its own best degree once the set-up is paid.
    plan = {name: sim.sweep(start, {name: "0:1:0.01"}).best.parameters[name] for name in DEGREES}
    plans = (start.with_parameters(**degrees) for degrees in (plan, dict.fromkeys(DEGREES, 0)))
    lowest = min(sim.exact(each).cost.mean for each in plans)
    assert lowest - 0.1 < sim.optimize(start, dict.fromkeys(DEGREES, "0:1")).best.value <= lowest + 1e-6


@pytest.mark.slow
def test_a_jagged_grid_is_searched_as_well_as_swept():
    vary = {"KB": "4..24", "LB": "5..24", "mB": "1..5"}
    found = sim.optimize("extended-warranty-2d", vary)
    assert not found.tried.exhaustive
    assert found.best.value == sim.sweep("extended-warranty-2d", vary).best.value


@pytest.mark.parametrize("statistic", ["cvar", pytest.param("quantile", marks=pytest.mark.slow)])
def test_tail_objectives_beat_a_fine_grid(poisson, statistic):
    formula = getattr(closed_forms, statistic)
    best = sim.optimize(poisson(), {"p": "0:0.95"}, objective=f"{statistic}:0.99").best
    assert best.value == pytest.approx(formula(best.parameters["p"], 0.99))
    assert best.value <= min(formula(p, 0.99) for p in FINE) + 1e-4


def test_a_constraint_binds(poisson):
    result = sim.optimize(poisson(), {"p": "0:0.95"}, constraints=["claims<=1"])
    assert result.best.parameters == {"p": 0.75}
    assert result.to_dict()["constraints"] == {"claims.mean<=1": "met"}
    assert all(rival.parameters["p"] > 0.75 for rival in result.runners_up)
    assert result.tried.infeasible > 0


def test_availability_rules_out_a_second_service():
    result = sim.optimize("diesel-engine", {"T": "36:1080:36"}, constraints=["availability>=0.997"])
    assert result.best.parameters == {"T": 540}
    assert result.best.measures["availability.mean"].value == pytest.approx(1 - 2 / 1080)
    assert "which breaks a constraint" in " ".join(str(result).split())


def test_an_impossible_constraint_names_the_nearest_point(poisson):
    with pytest.raises(sim.InputError, match=r"nearest is p=0\.5, where claims\.mean is 2\."):
        sim.optimize(poisson(), {"p": [0, 0.5]}, constraints=["claims<=1"])


def test_too_many_parameters_are_refused(poisson):
    names = [f"x{number}" for number in range(51)]
    with pytest.raises(sim.InputError, match="at most 50"):
        sim.optimize(poisson(dict.fromkeys(names, 0)), dict.fromkeys(names, "0:1"))


def test_an_optimum_beside_a_jump_is_flagged():
    # Above 358 days, a third two-day service no longer fits into the 1080.
    result = sim.optimize("diesel-engine", {"T": "300:500"})
    assert 358 < result.best.parameters["T"] < 358.001
    assert [cliff.value - result.best.value for cliff in result.cliffs] == [pytest.approx(500, abs=20)]
    assert "Do not round T down" in str(result)


def test_invalid_points_are_reported(poisson):
    result = sim.optimize(poisson(), {"p": [1, 0.4, 0.6, 0]})
    assert [each["parameters"] for each in result.to_dict()["tried"]["invalid"]] == [{"p": 1}]
    assert [rival.tied for rival in result.runners_up] == [True, False]


def test_a_simulated_winner_is_priced_afresh(poisson):
    scenario = poisson()
    result = sim.optimize(scenario, {"p": [0.1, 0.499, 0.501]}, engine="compiled", runs=2000, seed=1)
    fresh, best = result.confirmation, result.best
    assert (fresh.runs, fresh.seed != 1) == (20_000, True)
    again = sim.run(scenario.with_parameters(**best.parameters), runs=fresh.runs, seed=fresh.seed)
    assert best.value == pytest.approx(again.cost.mean, rel=1e-12)
    for rival in result.runners_up:
        true = closed_forms.mean(rival.parameters["p"]) - closed_forms.mean(best.parameters["p"])
        assert abs(rival.difference.mean - true) < 4 * rival.difference.stderr
    assert not result.runners_up[-1].tied


@pytest.mark.slow
def test_a_simulated_search_ends_near_the_exact_optimum():
    start = sim.load("used-machine").with_parameters(**dict.fromkeys(DEGREES, 0.3))
    best = sim.optimize(start, dict.fromkeys(DEGREES, "0:1"), engine="compiled", runs=10_000, seed=1).best
    true = sim.exact(start.with_parameters(**best.parameters)).cost.mean
    assert true - 1395.51 < 273.6 / 10_000**0.5  # the standard error of one of the search's values
    assert abs(best.value - true) < 4 * best.measures["cost.mean"].stderr


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["mean", "cvar:0.9"])
def test_intervals_of_differences_keep_their_coverage(poisson, objective):
    formula = closed_forms.mean if objective == "mean" else lambda p: closed_forms.cvar(p, 0.9)
    scenario, seeds, covered = poisson({"p": 0.45}), 120, 0
    for seed in range(seeds):
        options = {"objective": objective, "engine": "compiled", "runs": 1000, "seed": seed, "workers": 1}
        result = sim.optimize(scenario, {"p": [0.55]}, **options)
        low, high = result.baseline.difference.interval()
        covered += low <= formula(0.45) - formula(0.55) <= high
    assert covered >= 0.95 * seeds - 3 * (0.95 * 0.05 * seeds) ** 0.5


@pytest.mark.parametrize("sale", [None, {"price": 1000}])
def test_no_policy_beats_one_on_the_frontier(poisson, sale):
    grid = [step / 50 for step in range(48)]
    rows = sim.frontier(poisson(sale=sale), {"p": grid}, level=0.95, points=5).rows
    figures = {p: (closed_forms.mean(p), closed_forms.cvar(p, 0.95)) for p in grid}
    chosen = [row.parameters["p"] for row in rows]
    assert (chosen[0], chosen[-1]) == (0.5, min(grid, key=lambda p: figures[p][1]))
    assert len(chosen) == 5
    for p, other in itertools.product(chosen, grid):
        assert not all(np.array(figures[other]) < np.array(figures[p]) - 1e-9)


def test_a_frontier_without_a_trade_off_has_one_row(poisson):
    result = sim.frontier(poisson(), {"repair": [100, 50]})
    assert [row.parameters for row in result.rows] == [{"repair": 50}]
    assert "no trade-off" in str(result)


@pytest.mark.slow
def test_the_experiment_agrees_with_its_simulation(tmp_path, capsys):
    assert risk.main(["2021", "--output", str(tmp_path)]) == 0
    assert "3,137.53" in capsys.readouterr().out
    assert (tmp_path / "2021.png").exists()
