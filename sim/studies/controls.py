"""Control variates: the nearest scenario with an exact mean, run on the same luck, corrects the estimate."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from sim.formulas.pricing import exact
from sim.model.components import Component
from sim.model.errors import InputError
from sim.model.scenario import Scenario
from sim.results.estimates import Estimate
from sim.results.risk import Array
from sim.results.tally import Tally
from sim.rules.ledger import COST


def nearest_exact(scenario: Scenario) -> tuple[Scenario, float]:
    """The least simplified form of `scenario` that has an exact mean cost, and that mean."""
    if priced := exact(scenario):
        return scenario, priced.cost.mean
    changes: dict[str, Any] = {}
    for step in _simplifications(scenario):
        changes |= step
        with suppress(InputError):  # without its lemon rule, say, a cover may never end
            if priced := exact(simpler := scenario.model_copy(update=changes)):
                return simpler, priced.cost.mean
    raise InputError("variance_reduction: no simpler form of this scenario has an exact mean to be a control")


def _simplifications(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Changes to make one after another, the mildest first."""

    def stages(**changes: Any) -> dict[str, Any]:
        changes |= {"lemon": None, "total_cap": None}
        return {"cover": [stage.model_copy(update=changes) for stage in scenario.cover]}

    def repairs(replace: bool) -> dict[str, Any]:
        components = {name: _plainly_repaired(each, replace) for name, each in scenario.components.items()}
        return {"components": components, "downtime_cost": 0.0}

    yield stages()
    yield repairs(replace=True)
    yield {"interactions": [each for each in scenario.interactions if each.type == "rate"]}
    yield stages(renewing=False)
    yield {"interactions": [], "discount_rate": 0.0}
    yield repairs(replace=False)
    yield stages(renewing=False, components={}, maintenance=())


def _plainly_repaired(component: Component, replace: bool) -> Component:
    """Minimal repair, or replacement if that is allowed and nearer to the component's own repair."""
    given = component.on_failure
    renews = replace and (given.action == "replace" or (given.q is not None and given.q < 0.25))
    changes = {
        "action": "replace" if renews else "minimal_repair",
        "q": None,
        "duration": 0.0,
        "or_replace": None,
    }
    return component.model_copy(update={"on_failure": given.model_copy(update=changes), "replace_at": None})


def with_control(tables: list[Array]) -> Array:
    """A scenario's ledgers, and its control's cost as one more row."""
    ledgers, control = tables
    return np.concatenate([ledgers, control[COST, np.newaxis]])


def controlled_mean(tally: Tally, control_mean: float) -> Estimate:
    """The regression estimate of the mean cost."""
    cost, control, spread = tally.estimate(COST), tally.estimate(-1), tally.variance(-1)
    if spread == 0 or tally.runs < 4:
        return cost
    slope, miss = tally.covariance(-1) / spread, control.mean - control_mean
    residual = max(tally.variance(COST) - slope * slope * spread, 0.0) * (tally.runs - 1) / (tally.runs - 2)
    leverage = 1 / tally.runs + miss * miss / (spread * (tally.runs - 1))
    return Estimate(cost.mean - slope * miss, math.sqrt(residual * leverage))
