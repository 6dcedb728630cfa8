"""The book's total, reserve and price, against Poisson and gamma–Poisson closed forms."""

import json
import math

import pytest
from scipy import stats

import sim
from sim.cli import main


def scenario(**changes):
    """Poisson claims of 100 each, 0.2 a year."""
    return sim.Scenario.from_dict(
        {
            "parameters": {"rate": 0.2},
            "components": {
                "part": {
                    "life": {"model": "exponential", "mean": "1 / rate"},
                    "on_failure": {"action": "minimal_repair", "cost": 100},
                }
            },
            "cover": [{"name": "basic", "time": 1}],
        }
        | changes
    )


@pytest.mark.parametrize("units", [1, 3, 1000, 10**6, 10**9])
def test_the_reserve_is_the_poisson_quantile(units):
    result = sim.book(scenario(), units=units, level=0.99)
    claims = stats.poisson(0.2 * units)
    assert result.reserve == pytest.approx(100 * claims.ppf(0.99), abs=0.1 * claims.std())
    assert (result.total.mean, result.total.sd) == pytest.approx((20 * units, 100 * claims.std()))
    assert (result.total.stderr, result.runs, result.seed) == (0, None, None)


def test_prices_meet_their_targets_and_pay_for_the_purchase():
    sold = scenario(sale={"price": 75, "purchase": 40, "fixed_cost": 10})
    result = sim.book(sold, units=500, profit_target=2, loss_chance=0.01)
    claims = stats.poisson(100)
    assert result.quotes["break_even"].price == pytest.approx(70)
    assert result.quotes["profit_target"].price == pytest.approx(72)
    assert result.quotes["given"].profit == pytest.approx(5)
    assert result.quotes["given"].loss_chance == pytest.approx(claims.sf(125))
    assert result.price == pytest.approx(50 + 100 * claims.ppf(0.99) / 500)
    assert result.quotes["loss_chance"].loss_chance == pytest.approx(claims.sf(claims.ppf(0.99)))
    assert sim.book(sold, units=500, profit_target=30, loss_chance=0.01).price == pytest.approx(100)


def test_the_simulations_error_grows_with_the_units_and_is_flagged():
    small, large = (
        sim.book(scenario(), units=n, runs=50_000, seed=1, engine="compiled") for n in (10, 10**7)
    )
    assert large.total.stderr == pytest.approx(1e7 * 100 * math.sqrt(0.2 / 50_000), rel=0.03)
    assert abs(large.total.mean - 2e8) < 4 * large.total.stderr
    assert not small.cautions
    assert "simulation's error" in large.cautions[0]


def test_bucketing_does_not_shift_a_large_book():
    total = sim.book("renewing-replacement", units=10**9, runs=20_000, seed=1, engine="compiled").total
    assert total.quantile(0.5) == pytest.approx(total.mean, abs=0.005 * total.sd)


def test_one_stage_is_priced_for_those_who_buy_it():
    cover = [{"name": "basic", "time": 1}, {"name": "extended", "time": 2, "take_up": 0.3}]
    result = sim.book(scenario(cover=cover), units=100, stage="extended", runs=100_000, seed=1)
    assert result.total.mean == pytest.approx(4000)
    assert result.reserve == pytest.approx(100 * stats.poisson.ppf(0.95, 40), abs=100)


@pytest.mark.parametrize("units", [50, 10**6])
def test_uncertain_parameters_do_not_average_out(units):
    fleet = {"size": 7, "uncertain": {"rate": {"model": "gamma", "shape": 25, "scale": 0.008}}}
    runs = 500
    result = sim.book(scenario(fleet=fleet), units=units, level=0.9, runs=runs, seed=1)
    claims = stats.nbinom(25, 1 / (1 + 0.008 * units))
    assert result.total.sd == pytest.approx(100 * claims.std(), rel=4 / math.sqrt(2 * runs))
    assert abs(result.reserve - 100 * claims.ppf(0.9)) <= 4 * result.reserve_stderr + 100
    reach = 4 * math.sqrt(0.09 / runs)
    assert claims.ppf(0.9 - reach) <= result.reserve / 100 <= claims.ppf(0.9 + reach)


def test_a_drawn_seed_repeats_a_book_with_uncertain_parameters():
    fleet = {"size": 7, "uncertain": {"rate": {"model": "uniform", "low": 0.1, "high": 0.3}}}
    options = {"units": 10**5, "runs": 20, "engine": "compiled"}
    first = sim.book(scenario(fleet=fleet), **options)
    assert sim.book(scenario(fleet=fleet), seed=first.seed, **options).reserve == first.reserve


@pytest.mark.slow
def test_shared_crews_are_simulated_by_the_fleet():
    part = scenario().to_dict()["components"]["part"]
    part["on_failure"]["duration"] = 0.3
    crewed = scenario(components={"part": part}, downtime_cost=1000, fleet={"size": 20, "crews": 1})
    average = sim.run(crewed, runs=100, seed=1).cost
    one, four = (sim.book(crewed, units=units, runs=100, seed=1).total for units in (None, 80))
    assert (one.mean, one.sd, four.sd) == pytest.approx((20 * average.mean, 20 * average.sd, 40 * average.sd))
    with pytest.raises(sim.InputError, match="fleet of 20"):
        sim.book(crewed, units=30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "how many units"),
        ({"units": 0}, "units"),
        ({"units": 2.5}, "units"),
        ({"units": 10**9 + 1}, "1,000,000,000"),
        ({"units": 5, "level": 95}, "level"),
        ({"units": 5, "loss_chance": 0}, "loss_chance"),
        ({"units": 5, "price": math.nan}, "price"),
        ({"units": 5, "stage": "basik"}, "basic"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(sim.InputError, match=message):
        sim.book(scenario(), **options)


def test_the_command_prints_and_writes(capsys, tmp_path):
    command = ["book", "dealer-profit", "--units", "1e3", "--loss-chance", "1%"]
    expected = sim.book("dealer-profit", units=1000, loss_chance=0.01)
    assert main([*command, "--json", "--csv", str(tmp_path / "book.csv")]) == 0
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
    assert (tmp_path / "book.csv").read_text().startswith("level,quantile,cvar")
    assert main(command) == 0
    assert f"{expected.reserve:,.0f}" in capsys.readouterr().out
    assert expected.plot().axes


def test_rare_claims_do_not_hide_an_uncertain_rate():
    fleet = {"size": 1, "uncertain": {"rate": {"model": "gamma", "shape": 25, "scale": 1.2e-4 / 25}}}
    result = sim.book(scenario(parameters={"rate": 1.2e-4}, fleet=fleet), units=10**6, runs=2000, seed=1)
    claims = stats.nbinom(25, 25 / (25 + 120))
    # Fleets of 5,000 mostly have no claim, and would put the lowest 1 % one sd higher than it is.
    assert result.total.quantile(0.01) / 100 == pytest.approx(claims.ppf(0.01), abs=0.6 * claims.std())


def test_a_caution_says_when_scatter_hides_the_uncertain_rate():
    fleet = {"size": 1, "uncertain": {"rate": {"model": "gamma", "shape": 25, "scale": 2e-6 / 25}}}
    result = sim.book(scenario(parameters={"rate": 2e-6}, fleet=fleet), units=10**8, runs=500, seed=1)
    assert any("scatter between units hides" in caution for caution in result.cautions)


def test_a_stage_with_keys_that_only_it_uses():
    part = {"life": {"model": "exponential", "mean": 1}, "on_failure": {"action": "replace", "cost": 10}}
    later = {"name": "later", "time": 1, "deductible": "excess", "take_up": 0.5}
    scenario = sim.Scenario(
        parameters={"excess": 1},
        components={"pump": part},
        cover=[{"name": "first", "time": 1}, later],
        fleet={"size": 10, "uncertain": {"excess": {"model": "uniform", "low": 0, "high": 4}}},
    )
    for stage, mean in (("first", 100), ("later", 80)):
        total = sim.book(scenario, stage=stage, runs=4000, seed=1).total
        assert abs(total.mean - mean) < 4 * total.stderr
