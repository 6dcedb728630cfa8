"""Uncertain parameters: drawn once for each fleet, because their error does not average out."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from sim.engines.reference.families import quantile_function
from sim.engines.streams import stream_key, table_of_draws, uniform
from sim.model.errors import InputError
from sim.model.fleet import Fleet, correlation_matrix
from sim.model.scenario import Scenario, with_values
from sim.results.risk import Array

_LAST_LEVEL = 1 - 2.0**-53
_SCREENED_FLEETS = 10_000  # screening every fleet would take as long as simulating a small one


def drawn_scenario(scenario: Scenario, seed: int, run: int) -> Scenario:
    """The scenario with the parameters of fleet `run`. Correlations act through a Gaussian copula."""
    fleet = scenario.fleet
    if fleet is None or not fleet.uncertain:
        return scenario
    names = sorted(fleet.uncertain)
    levels = [uniform(stream_key(seed, "uncertain", name), run, 0) for name in names]
    if fleet.correlations:
        scores = _correlated(fleet, [NormalDist().inv_cdf(level) for level in levels])
        levels = [min(math.erfc(-score / math.sqrt(2)) / 2, _LAST_LEVEL) for score in scores]
    values = {
        name: quantile_function(fleet.uncertain[name])(level)
        for name, level in zip(names, levels, strict=True)
    }
    try:
        return with_values(scenario, values)
    except InputError as error:
        drawn = ", ".join(f"{name} = {value:.6g}" for name, value in values.items())
        raise InputError(
            f"fleet.uncertain: fleet {run} drew {drawn}, which the scenario does not allow; "
            f"use distributions that keep each parameter in its range.\n{error}"
        ) from None


def check_extreme_fleets(scenario: Scenario, seed: int, start: int, end: int) -> None:
    """Check in full the fleets from `start` to `end` that draw each parameter's least and greatest value.

    The compiled engine checks each number's range in every fleet, but not whether the mean cost is finite.
    """
    fleet, count = scenario.fleet, min(end, _SCREENED_FLEETS) - start
    if fleet is None or not fleet.uncertain or count <= 0:
        return
    keys = [stream_key(seed, "uncertain", name) for name in sorted(fleet.uncertain)]
    draws = np.array([table_of_draws(key, start, count, 1)[:, 0] for key in keys])
    if fleet.correlations:
        draws = _correlated(fleet, ndtri(draws))
    for run in np.union1d(draws.argmin(axis=1), draws.argmax(axis=1)).tolist():
        drawn_scenario(scenario, seed, start + run)


def _correlated(fleet: Fleet, scores: ArrayLike) -> Array:
    """From independent normal scores, with a row for each parameter."""
    return np.asarray(np.linalg.cholesky(correlation_matrix(fleet)) @ np.asarray(scores), float)
