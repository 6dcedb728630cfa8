"""Age curves against fleets whose future is known, closed forms, and invariances."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sim
from experiments.reserves import titan
from experiments.reserves.fleets import EFFECTS, Part, World, make
from sim.claims.records.data import NEVER, Units
from sim.claims.reserving.exposure import AgeBands, at_risk
from sim.claims.reserving.lots import FALSE_ALARM_RATE, judge_lots
from sim.cli import main
from tests.forecast.predictions import near

TITAN = Path(__file__).parents[3] / "shared/data/titan_gpus.csv"
SMALL = World(per_month=200)
ALONE = {"model": "age_curves"}


def forecast(fleet, **options):
    return sim.forecast(
        fleet.claims, **{"sales": fleet.units, "runs": 1000, "seed": 1} | fleet.terms | options
    )


@cache
def everything():
    fleet = make(EFFECTS, 1)
    return fleet, forecast(fleet)


@cache
def small():
    fleet = make(EFFECTS, 2, SMALL)
    return fleet, forecast(fleet, **ALONE)


def test_units_at_risk_are_those_counted_day_by_day():
    rng = np.random.default_rng(1)
    sold = rng.integers(100, 130, 40)
    retired = np.where(rng.random(40) < 0.5, sold + rng.integers(0, 40, 40), NEVER)
    units = replace(Units.sold_on(sold, rng.integers(1, 4, 40).astype(float)), retired=retired)
    bands, expected = AgeBands(np.array([0, 2, 9, 25]), np.empty(0), 25, 25), np.zeros((3, 50))
    for start, last, count in zip(sold, retired, units.count, strict=True):
        for day in range(start, min(last + 1, start + 25, 145)):
            expected[bands.band(np.array(day - start)), day - 95] += count
    assert at_risk(units, bands, 95, 50) == pytest.approx(expected)


def test_the_reserve_its_parts_and_its_months_meet_the_truth():
    fleet, result = everything()
    later = fleet.to_come
    assert near(result.cost.outstanding, fleet.outstanding)
    assert np.ptp(result.cost.outstanding.interval) < 0.2 * fleet.outstanding
    assert near(result.cost.not_yet_received, later["Amount"][later["Repair date"] <= "2025-12-31"].sum())
    for part, cost in later.groupby("Part")["Amount"].sum().items():
        assert near(result.by_part[part].cost, cost)
    assert sum(share.cost.mean for share in result.by_part.values()) == pytest.approx(
        result.cost.outstanding.mean
    )
    months = later.groupby(later["Received date"].dt.to_period("M")).size()
    assert all(map(near, result.claims.by_period, months))
    assert (result.cross_checks["age_curves"].weight, result.cautions) == (1, ())


def test_delay_usage_prices_and_seasons_are_those_of_the_generator():
    result = everything()[1]
    model, claims = result.fit.fleet, result.fit.data.claims.count.size
    days = np.array([20, 45, 120])
    assert model.delay.received(days) == pytest.approx(
        stats.lognorm.cdf(days + 1, 0.8, scale=45), abs=2 / claims**0.5
    )
    usage, gearbox = model.usage, [segment.part for segment in model.segments].index("Gearbox")
    assert usage.sigma == pytest.approx(0.5, abs=4 * 0.5 / claims**0.5)
    assert usage.power(gearbox) == pytest.approx(2.4, abs=4 * usage.power_error(gearbox))
    assert model.prices.trend == pytest.approx(np.log(1.07), abs=4 * model.prices.trend_error)
    assert result.fit.table.query("seasonal & rush")["part"].tolist() == ["Air conditioning"]
    assert result.fit.table[["seasonal", "rush"]].sum().tolist() == [1, 1]


def test_the_bad_months_are_flagged():
    alerts = everything()[1].alerts
    assert [(alert.part, alert.month) for alert in alerts] == [
        ("Control unit", f"2025-0{n}") for n in (3, 4, 5)
    ]
    assert all(0 < alert.excess_cost < alert.cost_to_come for alert in alerts)


def test_clean_months_raise_alarms_no_more_often_than_stated():
    rng, due = np.random.default_rng(1), np.linspace(80, 0.5, 40)
    alarms = [
        judge_lots(np.arange(40), rng.poisson(due).astype(float), due, 40).alerted.any() for _ in range(300)
    ]
    assert np.mean(alarms) <= FALSE_ALARM_RATE


def test_the_triangles_are_a_spreadsheets():
    fleet, result = everything()
    paid = fleet.claims[fleet.claims["Status"] == "Paid"]
    sold, received = (
        paid[name].dt.to_period("M").astype("int64").to_numpy() for name in ("Sale date", "Received date")
    )
    cells = np.zeros((48, 48))
    np.add.at(cells, (sold - sold.min(), received - sold), paid["Amount"])
    units = fleet.units.groupby(fleet.units["Sale date"].dt.to_period("M")).size().to_numpy()
    additive = sum(
        cells[:, age].sum() / units[: 48 - age].sum() * units[48 - age :].sum() for age in range(48)
    )
    running = cells.cumsum(axis=1)
    for age in range(1, 48):
        factor = running[: 48 - age, age].sum() / running[: 48 - age, age - 1].sum()
        running[48 - age :, age] = running[48 - age :, age - 1] * factor
    assert result.cross_checks["additive"].outstanding == pytest.approx(additive)
    assert result.cross_checks["chain_ladder"].outstanding == pytest.approx(
        running[:, -1].sum() - cells.sum()
    )


def test_a_ledger_gives_the_answer_of_its_clean_file():
    clean = forecast(make(set(EFFECTS) - {"ledger"}, 2, SMALL), **ALONE)
    assert small()[1].cost.outstanding.mean == pytest.approx(clean.cost.outstanding.mean, rel=1e-9)
    assert small()[1].reserve == pytest.approx(clean.reserve, rel=1e-9)


def test_discounting_and_inflation_move_each_months_cost_as_they_should():
    fleet = small()[0]
    level = forecast(fleet, inflation=0, periods=120, **ALONE)
    cash, years = level.table["cost"], (np.arange(120) + 0.5) / 12
    discounted = forecast(fleet, inflation=0, discount_rate=0.1, **ALONE)
    assert discounted.cost.outstanding.mean == pytest.approx(cash @ 1.1**-years, rel=1e-3)
    assert discounted.cost.total.mean == pytest.approx(cash[:12].sum())
    # Prices are those of the repair, some two months before the receipt.
    costlier = forecast(fleet, inflation=0.2, periods=120, **ALONE).table["cost"]
    assert (costlier / cash)[18] / (costlier / cash)[6] == pytest.approx(1.2, rel=0.01)


def test_the_roll_forward_opens_with_last_years_answer_and_reconciles():
    fleet, result = small()
    roll = forecast(fleet, since="2024-12-31", **ALONE).roll_forward
    lines = fleet.claims.query("Status == 'Paid' and `Received date` > '2024-12-31'")
    assert roll.opening == pytest.approx(
        forecast(fleet, as_of="2024-12-31", **ALONE).cost.outstanding.mean, rel=1e-3
    )
    assert (roll.paid, roll.closing) == pytest.approx((lines["Amount"].sum(), result.cost.outstanding.mean))
    assert roll.opening + roll.accrued - roll.paid + roll.change_in_estimate == pytest.approx(roll.closing)


def test_a_discounted_sale_accrues_at_its_value_on_the_day_of_sale():
    # With no season or bad month, a sale's cost comes equally long after it, whenever it was made.
    fleet = make({"parts", "delay"}, 2, SMALL)

    def discount(since):
        plain, discounted = (
            forecast(fleet, since=since, discount_rate=rate, inflation=0, runs=100, **ALONE).roll_forward
            for rate in (0, 0.2)
        )
        return discounted.accrued / plain.accrued

    assert discount("2024-12-31") == pytest.approx(discount("2025-11-30"), rel=0.005)


def test_a_ledger_cut_short_at_either_end_gets_a_caution():
    fleet, whole = small()
    received = fleet.claims["Received date"]
    assert not any("were due" in caution for caution in whole.cautions)
    for kept, words in (
        (received >= "2023-07-01", "no claim was received before 2023-07"),
        (received < "2025-11-01", "give --as-of 2025-10"),
    ):
        cautions = sim.fit(fleet.claims[kept], sales=fleet.units, **fleet.terms).cautions
        assert [words in caution for caution in cautions if "were due" in caution] == [True]


def test_a_young_batch_too_small_for_an_alert_is_allowed_for():
    due, claims = np.append(np.full(30, 20.0), [0.5, 0.3]), np.append(np.full(30, 20.0), [4, 3])
    lots = judge_lots(np.arange(32), claims, due, tests=3200)
    assert not lots.alerted.any()
    assert (lots.suspicion[-2:] > 0.5).all()
    assert (lots.levels[-2:] > 3).all()
    assert (lots.levels[:29] == 1).all()


def test_a_rush_that_cannot_be_seen_yet_widens_the_interval_upwards():
    world = World(months=37, per_month=200, median_delay_days=90, rush=0.1)
    fleet = make({"delay", "rush"}, 1, world)
    result = forecast(fleet, **ALONE)
    (low, high), mean = result.cost.outstanding.interval, result.cost.outstanding.mean
    assert near(result.cost.outstanding, fleet.outstanding)
    assert high - mean > mean - low


def test_delays_longer_than_the_records_are_allowed_for():
    many = Part("Repair", 8, 1, 500)
    fleet = make({"delay"}, 1, World(single=many, months=14, per_month=4000, median_delay_days=200))
    fitted = sim.fit(fleet.claims, sales=fleet.units, **fleet.terms)
    assert fitted.fleet.delay.quantile(0.5) == pytest.approx(200, rel=0.15)
    assert any("longer to arrive than the records" in caution for caution in fitted.cautions)


def test_a_rush_has_no_season():
    fleet = make({"parts", "season", "rush"}, 1, World(rush=0.1))
    segments = sim.fit(fleet.claims, sales=fleet.units, **fleet.terms).fleet.segments
    curve = next(each.curve for each in segments if each.part == "Air conditioning")
    swings = np.ptp(np.log(curve.seasons_by_age), axis=1)
    assert swings[-1] < swings[10] / 4


def test_a_backtest_sees_nothing_of_the_hidden_months():
    fleet = small()[0]
    hidden = fleet.claims["Received date"] > "2025-09-30"
    costlier = replace(fleet, claims=fleet.claims.assign(Amount=fleet.claims["Amount"] * (1 + hidden)))
    first, second = (forecast(each, backtest=3, **ALONE).cost.total for each in (fleet, costlier))
    assert (second.mean, second.actual) == pytest.approx((first.mean, 2 * first.actual))


def test_retired_units_stop_claiming_and_more_are_expected_to():
    fleet = make((), 1, replace(SMALL, retired_a_year=0.4))
    result = forecast(fleet, **ALONE)
    assert near(result.claims.outstanding, len(fleet.to_come))
    assert result.units == fleet.units["Retired date"].isna().sum()
    assert forecast(fleet, model="power_law").units == result.units


def test_unbent_curves_forecast_as_the_models_of_their_names():
    fleet = make((), 1, replace(SMALL, per_month=100))
    whole, banded = (forecast(fleet, model="power_law", **flag) for flag in ({}, {"discount_rate": 0}))
    assert banded.claims.outstanding.mean == pytest.approx(whole.claims.outstanding.mean, rel=0.01)
    used = np.minimum((pd.Timestamp("2025-12-31") - fleet.units["Sale date"]).dt.days + 1, 1096)
    constant = forecast(fleet, model="exponential", discount_rate=0).claims.outstanding
    assert constant.mean == pytest.approx(len(fleet.claims) * (1096 - used).sum() / used.sum(), rel=1e-3)


def test_a_bathtub_is_followed():
    parts = (Part("Pump", 0.3, 0.4, 100), Part("Pump", 0.6, 4.0, 100))
    fleet = make({"parts"}, 1, replace(SMALL, parts=parts))
    assert near(forecast(fleet, **ALONE).claims.outstanding, len(fleet.to_come))
    assert not near(forecast(fleet, model="power_law").claims.outstanding, len(fleet.to_come))


def test_groups_have_curves_of_their_own_and_rare_parts_are_pooled():
    rare = (Part("Seal", 0.002, 1, 50), Part("Hose", 0.002, 1, 50))
    fleets = {
        name: make({"parts"}, seed, replace(SMALL, parts=(Part("Pump", claims, shape, 100), *rare)))
        for name, seed, claims, shape in (("A", 1, 0.6, 0.7), ("B", 2, 0.2, 2.5))
    }
    claims, units = (
        pd.concat(
            getattr(fleet, table).assign(
                **{"Serial No": lambda rows, name=name: name + rows["Serial No"]}, Model=name
            )
            for name, fleet in fleets.items()
        )
        for table in ("claims", "units")
    )
    result = forecast(
        replace(fleets["A"], claims=claims.drop(columns="Model"), units=units), by="model", **ALONE
    )
    assert list(result.by_part) == ["Pump", "Other parts"]
    assert all(near(result.by_group[name].cost, fleet.outstanding) for name, fleet in fleets.items())


def test_units_that_fail_once_run_out():
    lives = stats.expon.ppf((np.arange(4000) + 0.5) / 4000, scale=300).round()
    failed = pd.Timestamp("2025-01-01") + pd.to_timedelta(lives, "D")
    rows = pd.DataFrame({"sale_date": "2025-01-01", "claim_date": failed.where(failed <= "2025-12-31")})
    result = sim.forecast(rows, as_of="2025-12-31", cover=730, runs=500, seed=1, **ALONE)
    assert result.claims.outstanding.mean == pytest.approx(result.units * -np.expm1(-365 / 300), rel=0.03)
    assert result.claims.outstanding.interval[1] < result.units


def test_a_model_that_keeps_missing_is_overruled_and_it_says_so_first():
    """Claims of one cohort that come in waves: the curve carries each rise and fall too far."""
    rng, days = np.random.default_rng(1), np.arange(1100)
    counts = rng.poisson(4 * np.exp(0.8 * np.sin(days / 80)))
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(np.repeat(days, counts), "D")
    rows = pd.DataFrame(
        {"sale_date": "2023-01-01", "claim_date": [*dates, pd.NaT], "count": [1] * len(dates) + [10**5]}
    )
    tested, alone = (
        sim.forecast(rows, as_of="2025-12-31", runs=500, seed=1, model=m) for m in (None, "age_curves")
    )
    assert "missed" in tested.cautions[0]
    checks = tested.cross_checks.values()
    assert tested.claims.total.mean == pytest.approx(sum(check.weight * check.claims for check in checks))
    assert alone.claims.total.mean == pytest.approx(tested.cross_checks["age_curves"].claims)
    assert alone.cross_checks == {}


@pytest.mark.slow
@pytest.mark.skipif(not TITAN.is_file(), reason="../shared/data is absent")
def test_the_titan_gpus():
    actual = {
        "2015-12-31": (609, 1957),
        "2016-06-30": (1350, 2118),
        "2017-06-30": (518, 943),
        "2018-06-30": (531, 1192),
    }
    errors = []
    for cut in titan.FOUR_CUTS:
        claims = sim.forecast(TITAN, as_of=cut, by="batch", runs=500, seed=1).claims
        errors += [claims.cumulative[5].mean / actual[cut][0] - 1, claims.total.mean / actual[cut][1] - 1]
    assert np.median(np.abs(errors)) <= 0.4


@pytest.mark.slow
def test_the_commands_take_the_bundled_ledger_to_a_reserve_a_report_and_a_scenario(capsys, tmp_path):
    files = "synthetic-ledger.csv --sales synthetic-units.csv --as-of 2025-12-31 --time-unit month --cover 36"
    flags, report = [*files.split(), "--usage-limit", "60000", "--by", "plant", "--json"], tmp_path / "r.html"
    assert (
        main(["forecast", *flags, "--discount-rate", "4%", "--since", "2025-06", "--report", str(report)])
        == 0
    )
    answer = json.loads(capsys.readouterr().out)
    assert answer["roll_forward"]["closing"] + answer["margin"] == pytest.approx(answer["reserve"])
    assert (answer["discount_rate"], set(answer["by_group"])) == (0.04, {"North", "South"})
    for title in ("Actual against forecast", "To come by part", "Claims by build month and age"):
        assert title in report.read_text(encoding="utf-8")
    assert main(["fit", *flags, "--fleet-size", "10", "-o", str(tmp_path / "vans.yaml")]) == 0
    assert {"cover", "usage_limit", "inflation"} <= set(sim.load(tmp_path / "vans.yaml").parameters)
