"""What the tests of Su & Wang's three papers share."""

import math

import numpy as np
import pytest

from analytic.lifetimes import Gamma, Lognormal, Uniform, Weibull
from analytic.papers.usage_intensity import LinearIntensity

# (engine, runs, seed). The seed picks the model's parameters too.
SIMULATIONS = [
    ("compiled", 50_000, 0),
    ("simpy", 1_000, 1),
    *(pytest.param("compiled", 500_000, seed, marks=pytest.mark.slow) for seed in range(2, 14)),
    *(pytest.param("simpy", 15_000, seed, marks=pytest.mark.slow) for seed in range(14, 18)),
]


def random_intensity(rng):
    return LinearIntensity(*rng.uniform(0.05, 0.6, 4))


def random_usage_rate(rng, kind):
    mean, shape = rng.uniform(1, 2), rng.uniform(5, 8)
    choices = [
        Uniform(mean * rng.uniform(0.2, 0.6), mean * rng.uniform(1.4, 2)),
        Lognormal(math.log(mean), 2 / shape),
        Gamma(shape, mean / shape),
        Weibull(mean, shape),
        tuple(rng.uniform(0.4, 3, 9).tolist()),
    ]
    return choices[kind % len(choices)]


def weibull_intensity(rates):
    """A hazard that is not linear: the scenario format's `weibull_usage`, of scale 2 and shape 3."""
    return Weibull(2 / rates**0.5, 3)


def equally_likely_rates(usage_rate, count=20_000):
    """A midpoint rule in probability, which knows nothing of where a cost jumps."""
    if isinstance(usage_rate, tuple):
        return np.array(usage_rate)
    return usage_rate.quantile((np.arange(count) + 0.5) / count)


def faults_and_cells(tables):
    tables = list(tables)
    return [fault for t in tables for fault in t.faults()], [cell for t in tables for _, cell in t.cells()]
