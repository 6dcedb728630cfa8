"""Averages over usage rates against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from analytic import tails
from analytic.lifetimes import Gamma, Lognormal, Uniform, Weibull
from analytic.usage import Region, expectation, rule


def test_a_region_lasts_until_the_first_limit_or_both():
    assert list(Region(3, 6).length([0, 1, 4])) == [3, 3, 1.5]
    assert list(Region(3, 6, "l_shape").length([1, 4])) == [6, 3]
    assert Region(3, 6).corner_rate == 2


@pytest.mark.parametrize(
    ("distribution", "power", "expected"),
    [
        (Lognormal(0.2, 1.2), 3, math.exp(0.6 + 4.5 * 1.44)),
        (Lognormal(0.2, 1.2), -2, math.exp(-0.4 + 2 * 1.44)),
        (Gamma(3, 2), -2, 1 / 8),
        (Weibull(1, 0.5), 2, 24),
        (Uniform(0, 2), -0.5, math.sqrt(2)),
        (Uniform(0.5, 3.5), -1, math.log(7) / 3),
        ((1.0, 4.0, 4.0), 0.5, 5 / 3),
        (2.0, 3, 8),
    ],
)
def test_powers_of_the_rate(distribution, power, expected):
    rates, weights = rule(distribution)
    assert weights @ rates**power == pytest.approx(expected, rel=1e-8)
    assert expectation(lambda r: r**power, distribution) == pytest.approx(expected, rel=1e-9)
    followed = tails.average(
        lambda r: r[None] ** power, distribution, lambda *_: (), tolerance=1e-9, judged=1
    )
    assert followed == pytest.approx([expected], rel=1e-7)


def test_named_jumps_and_unnamed_kinks():
    reference = stats.gamma(4, scale=0.5)
    jump = expectation(lambda r: 1.0 * (r > 1.3), Gamma(4, 0.5), [1.3])
    assert jump == pytest.approx(reference.sf(1.3), rel=1e-11)
    assert expectation(np.ones_like, Gamma(4, 0.5), low=1.3) == pytest.approx(jump)
    assert expectation(lambda r: np.maximum(r - 1.3, 0), Uniform(1, 2)) == pytest.approx(0.245, rel=1e-8)


def test_a_slow_tail_is_summed_and_a_divergent_one_is_infinite():
    def powers(r):
        return np.array([r**-2, r**-2.1, r**-4])

    result = tails.average(powers, Gamma(2.1, 1), lambda *_: (), tolerance=1e-9, judged=3)
    assert result == pytest.approx([1 / (1.1 * 0.1), np.inf, np.inf], rel=1e-6)
