"""Files that could be read in two ways are never read in one of them in silence."""

import numpy as np
import pandas as pd
import pytest

import sim
from sim.claims.reading.files import read
from sim.claims.reading.options import ReadOptions


def chart(cells, folder, title=""):
    months = pd.period_range("2023-01", periods=len(cells) + 1, freq="M").astype(str)
    rows = pd.DataFrame(np.where(np.tri(len(cells), k=-1), np.nan, cells), columns=months[1:])
    rows.insert(0, "shipped", 10_000)
    path = folder / "chart.csv"
    path.write_text(f"{title}\n{rows.set_axis(months[:-1]).to_csv(index_label='ship_period')}")
    return read(path, ReadOptions())


def test_running_totals_that_do_not_say_so_are_asked_about(tmp_path):
    returns = np.triu(np.random.default_rng(1).poisson(8, (14, 14)))
    plain, totals = chart(returns, tmp_path), returns.cumsum(axis=1)
    assert not plain.cautions
    with pytest.raises(sim.InputError, match=r"'Cumulative returns'.*'Returns per period'"):
        chart(totals, tmp_path)
    assert (chart(totals, tmp_path, "Cumulative returns").failures.returns == plain.failures.returns).all()
    for title in ("Returns per period", "Returns, not cumulative"):
        told = chart(totals, tmp_path, title)
        assert (told.failures.returns.sum(), told.cautions) == (totals.sum(), ())


def test_returns_that_rise_with_wear_get_only_a_caution(tmp_path):
    ages = np.triu(np.arange(1, 11) - np.arange(10)[:, None])
    for returns in (np.random.default_rng(1).poisson(20 * ages**2), np.round(3.7 * ages**1.5)):
        data = chart(returns, tmp_path)
        assert data.failures.returns.sum() == returns.sum()
        assert "running totals" in data.cautions[0]


@pytest.mark.parametrize(
    ("heading", "doubtful"), [("Pieces", True), ("Number", True), ("No. of units", False)]
)
def test_a_count_under_a_vague_heading_gets_a_caution(heading, doubtful):
    data = read(pd.DataFrame({"Age": [5, 7, 9], "Status": list("FSF"), heading: [1, 2, 2]}), ReadOptions())
    assert (data.failures.units, bool(data.cautions)) == (5, doubtful)


@pytest.mark.parametrize("heading", ["Observed from", "Monitored since (h)", "Start of observation"])
def test_the_age_from_which_a_unit_was_watched_is_its_entry(heading):
    lives = pd.DataFrame({heading: [1, 2, 0], "Age": [5, 7, 9], "Status": list("FSF")})
    assert sim.fit(lives, model="exponential").parameters["mean"] == pytest.approx((4 + 5 + 9) / 2)


@pytest.mark.parametrize("files", [{}, {"sales": "synthetic-units.csv"}])
def test_a_cover_in_years_is_not_taken_for_days(files):
    claims = "synthetic-ledger.csv" if files else "synthetic-claims.csv"
    with pytest.raises(sim.InputError, match=r"--cover 2 is in days.*--time-unit year"):
        sim.forecast(claims, cover=2, **files)
