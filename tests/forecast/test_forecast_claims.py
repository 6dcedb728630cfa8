"""Forecasts from claims files: published examples, closed forms, and data of known origin."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sim
from experiments import synthetic_claims
from sim.bundled.data import files
from sim.cli import main

PUBLIC = Path(__file__).parents[3] / "shared" / "data"
CLAIMS, PLAN = (files()[name][0] for name in ("synthetic-claims.csv", "synthetic-sales-plan.csv"))
READING = {"as_of": "2025-12-31", "time_unit": "month", "cover": 24}
QUICK = {"runs": 1000, "seed": 1}

needs_public_data = pytest.mark.skipif(not PUBLIC.is_dir(), reason="../shared/data is absent")


@pytest.fixture(scope="module")
def fitted():
    return sim.fit(CLAIMS, model="power_law", **READING)


def chart():
    rows = [
        ["2025-01", 1000, 5, 9, 14, 16],
        ["2025-02", 2000, None, 12, 20, 25],
        ["2025-03", 500, None, None, 2, 6],
    ]
    return pd.DataFrame(rows, columns=["ship_month", "shipped", "2025-02", "2025-03", "2025-04", "2025-05"])


@needs_public_data
def test_reliasofts_returns_for_october():
    result = sim.forecast(
        PUBLIC / "reliasoft_nevada.csv", model="weibull", periods=1, nevada_ages="exact", **QUICK
    )
    assert result.periods == ("2010-10",)
    assert result.claims.total.mean == pytest.approx(28.592, abs=0.001)
    result = sim.forecast(PUBLIC / "reliasoft_nevada.csv", model="weibull", periods=1, **QUICK)
    assert result.claims.total.mean == pytest.approx(15.40, abs=0.005)


@needs_public_data
def test_minitabs_compressors_with_future_shipments():
    plan = dict.fromkeys(range(1, 6), 1000)
    result = sim.forecast(
        PUBLIC / "minitab_compressors.csv", model="weibull", sales=plan, sold_at="start", periods=5, **QUICK
    )
    published = [13.1073, 27.4930, 43.1798, 60.1892, 78.5416]
    assert result.table["cumulative_claims"].tolist() == pytest.approx(published, abs=1e-4)


def test_survivors_are_conditioned_on_their_age_and_leave_with_their_cover():
    result = sim.forecast(chart(), model="weibull", cover=5, periods=4, cost=30, **QUICK)
    scale, shape = result.fit.parameters.values()
    ages, survivors = np.array([4, 3, 2]), np.array([956, 1943, 492])
    hazard = [(np.minimum(ages + month, 5) / scale) ** shape for month in range(5)]
    cumulative = [survivors @ -np.expm1(hazard[0] - later) for later in hazard[1:]]
    assert result.table["cumulative_claims"].tolist() == pytest.approx(cumulative)
    assert result.claims.by_period[-1].interval == (0, 0)
    assert result.cost.outstanding.mean == pytest.approx(30 * cumulative[-1])
    assert result.reserve == 30 * result.claims.reserve


def test_without_a_cover_or_costs_there_is_no_reserve_and_it_says_so():
    result = sim.forecast(chart(), model="weibull", **QUICK)
    assert (result.cost, result.reserve, result.claims.outstanding) == (None, None, None)
    assert "--cover" in str(result)
    assert "--cost" in str(result)


def test_a_backtest_sees_nothing_of_the_hidden_periods():
    changed = chart()
    changed["2025-05"] *= 5
    first, second = (
        sim.forecast(each, model="weibull", backtest=1, nevada_ages="interval", **QUICK)
        for each in (chart(), changed)
    )
    assert first.periods == ("2025-05",)
    assert (first.claims.total.actual, second.claims.total.actual) == (47, 235)
    assert first.claims.total.interval == second.claims.total.interval
    assert (first.claims.total.covered, second.claims.total.covered) == (True, False)


def test_a_backtest_of_dated_records_counts_the_hidden_sales_claims_and_costs(fitted):
    table = sim.forecast(fitted, backtest=2, period="quarter", **QUICK).table
    rows = pd.read_csv(CLAIMS, skiprows=1, parse_dates=["sale_date", "claim_date"])
    paid = rows.groupby(rows["claim_date"].dt.to_period("Q"))["cost"]
    sold = rows.groupby(rows["sale_date"].dt.to_period("Q"))["serial"].nunique()
    assert table["period"].tolist() == ["2025-Q3", "2025-Q4"]
    assert table["sales"].tolist() == sold.tolist()[-2:]
    assert table["claims_actual"].tolist() == paid.count().tolist()[-2:]
    assert table["cost_actual"].tolist() == pytest.approx(paid.sum().tolist()[-2:])


@pytest.mark.slow
def test_the_fit_and_the_scenario_it_writes_give_the_same_reserve(fitted):
    rows = pd.read_csv(CLAIMS, skiprows=1).drop_duplicates("serial")
    sales = rows["sale_date"].value_counts().to_dict()
    direct = sim.forecast(fitted, **QUICK).claims.outstanding
    simulated = sim.forecast(
        fitted.scenario(fleet_size=1), sales=sales, as_of="2025-12-31", runs=2000, seed=1
    )
    simulated = simulated.claims.outstanding
    assert abs(simulated.mean - direct.mean) < 4 * simulated.stderr
    # From 100 draws of the parameters, a width has a standard error of under 9 %.
    assert np.ptp(simulated.interval) == pytest.approx(np.ptp(direct.interval), rel=0.3)


@pytest.mark.slow
def test_kijima_fits_are_simulated(fitted):
    kijima = sim.forecast(CLAIMS, model="kijima1", resolution=0.03, runs=200, seed=1, **READING)
    low, high = sim.forecast(fitted, **QUICK).cost.outstanding.interval
    assert low < kijima.cost.outstanding.mean < high


def test_a_list_of_claims_alone_is_completed_by_the_sales(fitted):
    rows = pd.read_csv(CLAIMS, skiprows=1)
    sales = rows.drop_duplicates("serial")["sale_date"].value_counts().to_dict() | {"2026-02-10": 40}
    result = sim.forecast(rows.dropna(), sales=sales, model="power_law", **READING, **QUICK)
    assert (result.units, result.sales[:2]) == (5000, (0, 40))
    whole = sim.forecast(fitted, **QUICK)
    assert result.cost.outstanding.mean == pytest.approx(whole.cost.outstanding.mean, rel=1e-6)


def test_past_sales_must_be_the_claims_files_units(fitted):
    both = sim.forecast(fitted, sales={"2025-12": 5000, "2026-01": 100}, **QUICK)
    assert both.claims == sim.forecast(fitted, sales={"2026-01": 100}, **QUICK).claims
    with pytest.raises(sim.InputError, match="fit is of 5,000"):
        sim.forecast(fitted, sales={"2025-12": 6000})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backtest": 5}, "before the first sale"),
        ({"backtest": 1, "sales": {"2025-06": 1}}, "leave out --sales"),
        ({"period": "year"}, "its own periods"),
        ({"sales": {1: 10}}, "like 2025-06"),
        ({"sold_at": "end"}, "--sales"),
        ({"cost": -1}, "cost"),
        ({"covre": 3}, "cover"),
    ],
)
def test_bad_requests_are_explained(options, message):
    with pytest.raises(sim.InputError, match=message):
        sim.forecast(chart(), **options)


def test_a_forecast_without_an_upper_limit_is_refused():
    two = pd.DataFrame({"unit": 1, "time": [1, 1.5, 2], "event": ["failure", "failure", "end"]})
    with pytest.raises(sim.InputError, match="no upper limit"):
        sim.forecast(two, model="power_law", cover=50_000, **QUICK)


def test_the_bundled_files_come_from_their_script_and_are_fitted_back(fitted):
    assert CLAIMS.read_text() == synthetic_claims.claims()
    assert PLAN.read_text() == synthetic_claims.sales_plan()
    intervals = fitted.best.intervals(0.999)
    assert intervals["scale"][0] < synthetic_claims.SCALE < intervals["scale"][1]
    assert intervals["shape"][0] < synthetic_claims.SHAPE < intervals["shape"][1]


def test_the_command_prints_and_writes(fitted, capsys, tmp_path):
    command = [
        "forecast",
        str(CLAIMS),
        "--sales",
        str(PLAN),
        "--model",
        "power_law",
        "-n",
        "1000",
        "--seed",
        "1",
    ]
    command += [f"--{name.replace('_', '-')}={value}" for name, value in READING.items()]
    expected = sim.forecast(fitted, sales=PLAN, **QUICK)
    assert main([*command, "--json", "--csv", str(tmp_path / "forecast.csv")]) == 0
    assert json.loads(capsys.readouterr().out) == expected.to_dict()
    assert pd.read_csv(tmp_path / "forecast.csv")["cost"].sum() == pytest.approx(expected.cost.total.mean)
    assert main(command) == 0
    assert f"{expected.reserve:,.0f}" in capsys.readouterr().out
    assert len(expected.plot().axes) == 2


def test_models_with_no_fit_and_a_period_of_one_km_are_cautioned():
    lives = pd.DataFrame({"time": [0, 9000, 14000, 20000], "event": ["failure"] * 3 + ["censored"]})
    cautions = " ".join(sim.forecast(lives, **QUICK).cautions)
    assert "No fit for weibull, gamma, defective_weibull: 1 failure is at time 0" in cautions
    assert "--period-length" in cautions
    settled = " ".join(sim.forecast(lives, resolution=100, period_length=1000, **QUICK).cautions)
    assert "No fit" not in settled
    assert "--period-length" not in settled


def test_the_claims_file_is_not_overwritten(tmp_path, capsys):
    path, content = tmp_path / "claims.csv", "time,event\n3,failure\n5,failure\n9,censored\n"
    path.write_text(content)
    assert main(["forecast", str(path), "--csv", str(path)]) == 2
    assert "overwritten" in capsys.readouterr().err
    assert path.read_text() == content


def long_sales(years, cover, shape, repaired, units=30_000):
    """Dated records of units sold evenly, with a cumulative hazard of 0.5 over the cover."""
    rng = np.random.default_rng(1)
    ages = rng.integers(0, 365 * years, units)
    reached = np.cumsum(rng.exponential(size=(units, 8 if repaired else 1)), axis=1)
    days = np.ceil(cover * (reached / 0.5) ** (1 / shape))
    claimed = days <= np.minimum(ages, cover)[:, None]
    unit, nth = np.nonzero(claimed | (np.arange(days.shape[1]) == 0))
    sold = pd.Timestamp("2025-12-31") - pd.to_timedelta(ages[unit], "D")
    dates = (sold + pd.to_timedelta(np.minimum(days[unit, nth], cover), "D")).where(claimed[unit, nth])
    return pd.DataFrame({"serial": unit, "sale_date": sold, "claim_date": dates})


@pytest.mark.parametrize("model", ["power_law", "weibull"])
@pytest.mark.parametrize(
    ("years", "cover", "options"),
    [
        (10, 365, {}),
        (8, 90, {"period": "week"}),
        (3, 730, {"period": "year", "periods": 3, "sales": {f"2026-{m:02}": 9000 for m in range(1, 13)}}),
    ],
    ids=["most units out of cover", "a short cover", "monthly plan by year"],
)
def test_the_futures_centre_on_the_expected_claims_whatever_the_spread_of_ages(model, years, cover, options):
    records = long_sales(years, cover, shape=2.5, repaired=model == "power_law")
    result = sim.forecast(
        records, model=model, cover=cover, as_of="2025-12-31", confidence=0.5, runs=4000, seed=1, **options
    )
    for prediction in (*result.claims.by_period, result.claims.outstanding):
        low, high = prediction.interval
        # The quartiles of a count lie about 0.67 standard deviations either side of its mean.
        assert abs((low + high) / 2 - prediction.mean) <= 1 + 0.1 * (high - low)
