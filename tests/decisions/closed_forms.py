"""The cost of the `poisson` scenario, from SciPy's Poisson distribution."""

import numpy as np
from scipy import stats


def mean(p):
    return 400 * p**2 + 400 * (1 - p)


def quantile(p, level):
    return 400 * p**2 + 100 * stats.poisson.ppf(level, 4 * (1 - p))


def cvar(p, level):
    """Rockafellar and Uryasev's minimum over thresholds, which needs no quantile."""
    counts = np.arange(40)
    chances = stats.poisson.pmf(counts, 4 * (1 - p))
    excess = np.maximum(counts - counts[:, None], 0) @ chances
    return 400 * p**2 + 100 * np.min(counts + excess / (1 - level))


def exceedance(p, budget):
    return stats.poisson.sf((budget - 400 * p**2) // 100, 4 * (1 - p))
