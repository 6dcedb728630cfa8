"""The renewal solver against series and closed forms."""

import math

import numpy as np
import pytest
from scipy import special

from analytic import renewal
from analytic.lifetimes import Exponential, Gamma, Uniform, Weibull
from analytic.quadrature import NotConvergedError


@pytest.mark.parametrize(("shape", "time"), [(0.5, 3), (2, 0.01), (2, 5), (30, 100), (2, 400)])
def test_gamma_lives_match_the_series_of_their_sums(shape, time):
    counts = np.arange(1, 1000)
    at_least = special.gammainc(shape * counts, time)
    mean, variance = renewal.count_moments(Gamma(shape, 1), time)
    assert mean == pytest.approx(at_least.sum(), rel=2e-7)
    assert variance == pytest.approx((2 * counts - 1) @ at_least - at_least.sum() ** 2, rel=2e-6)
    chances = renewal.count_probabilities(Gamma(shape, 1), time)
    assert 1 - chances.cumsum() == pytest.approx(at_least[: chances.size], abs=2e-7)


@pytest.mark.parametrize("shape", [0.5, 1.5, 3.1])
def test_weibull_lives_match_the_series_of_smith_and_leadbetter(shape):
    time, terms = 1.2, 30
    gammas = [math.gamma(k * shape + 1) / math.factorial(k) for k in range(terms)]
    a = [0.0]
    for k in range(1, terms):
        a.append(gammas[k] - sum(gammas[j] * a[k - j] for j in range(1, k)))
    series = sum(
        (-1) ** (k - 1) * a[k] * time ** (k * shape) / math.gamma(k * shape + 1) for k in range(1, terms)
    )
    assert renewal.renewal_function(Weibull(1, shape), time) == pytest.approx(series, rel=2e-7)


def test_a_uniform_life_gives_e_minus_one_at_its_end():
    assert renewal.renewal_function(Uniform(0, 1), 1) == pytest.approx(math.e - 1, rel=1e-7)


def test_a_delayed_process_matches_its_closed_form():
    # After a first failure at rate 3, failures come at rate 1/2.
    first = 1 - math.exp(-6)
    mean, _ = renewal.count_moments(Exponential(2), 2, first=Exponential(1 / 3))
    assert mean == pytest.approx(first + (2 - first / 3) / 2, rel=1e-7)


def test_a_part_whose_survival_underflows_fails_after_its_tiny_residual_life():
    life = Weibull(1, 3)
    assert life.survival(100) == 0
    expected = 1 + renewal.renewal_function(life, 2 - 1 / 30_000)
    assert renewal.renewal_function(life, 2, age=100) == pytest.approx(expected, rel=1e-7)


def test_a_life_that_cannot_end_in_time_gives_no_failures():
    assert renewal.count_moments(Uniform(5, 6), 2) == pytest.approx((0, 0), abs=1e-11)
    assert renewal.renewal_function(Weibull(1, 2), 0) == 0


def test_a_very_long_time_matches_the_closed_form_for_erlang_lives():
    assert renewal.count_moments(Gamma(2, 1), 1e6) == pytest.approx((5e5 - 1 / 4, 2.5e5 + 1 / 16), rel=1e-7)


def test_too_many_nearly_equal_lives_are_refused_and_not_guessed():
    with pytest.raises(NotConvergedError):
        renewal.count_moments(Weibull(1, 50), 1e6)
