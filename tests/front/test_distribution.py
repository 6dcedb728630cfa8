"""The charts of a distribution show that distribution."""

import numpy as np
import pytest
from scipy import stats

from sim.rendering import figures
from sim.rendering.pages import distribution
from sim.results.risk import Masses


def poisson(mean):
    counts = np.arange(10 * mean + 30)
    return Masses(100.0 * counts, stats.poisson.pmf(counts, mean))


def axes_of(chart):
    return figures.draw([chart]).axes[0]


def test_few_costs_get_a_bar_each():
    bars = axes_of(distribution.chances(poisson(2), 200, 0.99, "Cost", "")).patches
    assert [bar.get_center()[0] for bar in bars[:3]] == pytest.approx([0, 100, 200])
    assert [bar.get_height() for bar in bars[:3]] == pytest.approx(np.exp(-2) * np.array([1, 2, 2]))


def test_bars_over_a_lattice_do_not_zigzag():
    heights = [
        bar.get_height() for bar in axes_of(distribution.chances(poisson(150), 1.5e4, 0.99, "", "")).patches
    ]
    assert sum(heights) == pytest.approx(1, abs=1e-3)
    assert np.count_nonzero(np.diff(np.sign(np.diff(heights)))) == 1


def test_the_budget_curve_is_the_chance_of_strictly_more():
    costs, chances = axes_of(distribution.exceedance({"": poisson(2)}, 1e-4, "", "")).lines[0].get_data()
    assert chances[1:] == pytest.approx(stats.poisson.sf(costs[1:] / 100, 2))
    assert chances[-1] < 1e-4 < chances[-2]
