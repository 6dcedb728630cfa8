"""Lives against SciPy's distributions and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from analytic import lifetimes, structures

PAIRS = [
    (lifetimes.Weibull(2, 0.5), stats.weibull_min(0.5, scale=2)),
    (lifetimes.Weibull(2, 3.1), stats.weibull_min(3.1, scale=2)),
    (lifetimes.Exponential(3), stats.expon(scale=3)),
    (lifetimes.Lognormal(0.4, 0.8), stats.lognorm(0.8, scale=math.exp(0.4))),
    (lifetimes.Gamma(2.5, 0.7), stats.gamma(2.5, scale=0.7)),
    (lifetimes.Uniform(0.5, 4), stats.uniform(0.5, 3.5)),
    (lifetimes.LinearHazard(0, 0.25), stats.rayleigh(scale=2)),
    (lifetimes.ScipyLife(stats.norm(1, 2)), stats.truncnorm(-0.5, np.inf, 1, 2)),
    (lifetimes.Uniform(0, 5).aged(1), stats.uniform(0, 4)),
    (structures.Proportional(lifetimes.Weibull(2, 2), 4), stats.weibull_min(2, scale=1)),
    (structures.CompetingRisks((lifetimes.Exponential(2), lifetimes.Exponential(6))), stats.expon(scale=1.5)),
    (structures.KOutOfN(1, (lifetimes.Weibull(2, 1.5),) * 3), stats.exponweib(3, 1.5, scale=2)),
    (structures.KOutOfN(2, (lifetimes.Uniform(0, 4),) * 3), stats.beta(2, 2, scale=4)),
    (
        structures.Mixture((0.25, 0.75), (lifetimes.Uniform(0, 1), lifetimes.Uniform(1, 4))),
        stats.uniform(0, 4),
    ),
]


@pytest.mark.parametrize(("life", "reference"), PAIRS)
def test_a_life_matches_scipy(life, reference):
    ages, levels = np.array([0.01, 0.6, 1.7, 3.9]), np.array([1e-4, 0.3, 0.999])
    assert life.survival(ages) == pytest.approx(reference.sf(ages), rel=1e-9)
    assert life.hazard(ages) == pytest.approx(reference.pdf(ages) / reference.sf(ages), rel=1e-9)
    assert life.quantile(levels) == pytest.approx(reference.ppf(levels), rel=1e-8)
    assert life.mean_life() == pytest.approx(reference.mean(), rel=1e-8)


def test_mean_residual_life_matches_its_integral():
    area, _ = integrate.quad(stats.weibull_min(1.8, scale=1300).sf, 2000, 20_000)
    expected = area / math.exp(-((2000 / 1300) ** 1.8))
    assert lifetimes.Weibull(1300, 1.8).mean_residual_life(2000) == pytest.approx(expected, rel=1e-9)


def test_a_part_whose_survival_underflows_keeps_its_hazard():
    gamma = lifetimes.Gamma(3, 1)
    assert gamma.survival(5000) == 0
    assert gamma.cumulative_hazard(5000) == pytest.approx(5000 - math.log(1 + 5000 + 5000**2 / 2), rel=1e-13)
    assert gamma.inverse(gamma.cumulative_hazard(5000)) == pytest.approx(5000, rel=1e-12)
    assert lifetimes.Lognormal(0, 0.1).hazard(math.exp(10)) == pytest.approx(1000.1 / math.exp(10), rel=1e-7)
    rayleigh = math.sqrt(math.pi) / 2 * special.erfcx(100)
    assert lifetimes.Weibull(1, 2).mean_residual_life(100) == pytest.approx(rayleigh, rel=1e-9)
    pair = structures.KOutOfN(1, (lifetimes.Exponential(1),) * 2)
    assert pair.cumulative_hazard(2000) == pytest.approx(2000 - math.log(2))
    assert pair.hazard(2000) == pytest.approx(1)
