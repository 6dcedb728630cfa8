"""Uncertain parameters: each fleet draws its own, and every number that follows them is on the tape."""

import copy
from itertools import pairwise
from typing import Any

import numpy as np

from sim.engines.compiled import special
from sim.engines.compiled.arithmetic import absolute, any_of, both, exp, least, negated, total
from sim.engines.compiled.draws import Draws, quantile
from sim.engines.compiled.expressions import Evaluator, nearest_whole
from sim.engines.compiled.families import Lognormal
from sim.engines.compiled.tape import Number, require
from sim.model import distributions
from sim.model.base import Frozen
from sim.model.cover import UsageClass
from sim.model.expressions.state import StateExpression
from sim.model.expressions.varying import Varying
from sim.model.fleet import Fleet, correlation_matrix
from sim.model.lives import Mixture, PiecewiseWeibull
from sim.model.scenario import Scenario
from sim.model.uncertain import with_varying_numbers

_LAST_LEVEL = 1 - 2.0**-53


def drawn_parameters(fleet: Fleet, draws: Draws) -> dict[str, Number]:
    """Correlations act through a Gaussian copula."""
    names = sorted(fleet.uncertain)
    levels = [draws.uniform(0, "uncertain", name) for name in names]
    if not fleet.correlations:
        return {
            name: quantile(fleet.uncertain[name], level) for name, level in zip(names, levels, strict=True)
        }
    scores = [special.normal_quantile(level) for level in levels]
    return {
        name: _at_score(
            fleet.uncertain[name], total(scores[at] * float(row[at]) for at in np.flatnonzero(row))
        )
        for name, row in zip(names, np.linalg.cholesky(correlation_matrix(fleet)), strict=True)
    }


def _at_score(given: distributions.Distribution, score: Number) -> Number:
    if isinstance(given, distributions.Lognormal):
        return Lognormal(given.mu, given.sigma).at_score(score)
    return quantile(given, least(exp(-special.normal_hazard(-score)), _LAST_LEVEL))


def with_drawn(scenario: Scenario, drawn: dict[str, Number]) -> Scenario:
    """A copy that holds values of the tape where its types say floats. Using one as a float raises."""
    uncertain = with_varying_numbers(scenario)
    parameters: dict[str, Any] = {}
    evaluate = Evaluator(parameters)

    def converted(item: Any) -> Any:
        if isinstance(item, Varying):
            value = evaluate(item.tree)
            require(both(value >= item.low, value <= item.high))
            return nearest_whole(value) if item.integer else value
        if isinstance(item, StateExpression):
            return StateExpression(item.text, item.tree, {name: parameters[name] for name in item.parameters})
        if isinstance(item, Frozen):
            item = copy.copy(item)
            vars(item).update(converted(vars(item)))
            require(_keys_agree(item))
            return item
        if isinstance(item, dict):
            return {key: converted(each) for key, each in item.items()}
        return tuple(map(converted, item)) if isinstance(item, tuple) else item

    for name, value in uncertain.parameters.items():
        parameters[name] = drawn[name] if name in drawn else converted(value)
    result: Scenario = converted(uncertain.scenario)
    return result


def _keys_agree(item: Frozen) -> Number:
    match item:
        case distributions.Uniform():
            return item.low < item.high
        case Mixture():
            return absolute(total(batch.share for batch in item.batches) - 1) <= 1e-9
        case PiecewiseWeibull():
            steps = [*pairwise(item.ages), *pairwise(item.cumulative_hazards)]
            return negated(any_of(low >= high for low, high in steps))
        case UsageClass() if item.above is not None and item.up_to is not None:
            return item.above < item.up_to
    return 1.0
