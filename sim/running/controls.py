"""Control variates: a simpler scenario with an exact mean, on common random numbers, corrects the estimate.

Any simpler scenario is a valid control, since it is both priced and simulated as it stands. It keeps only the
keys that are named here.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from sim.engines.ledger import COST
from sim.formulas.pricing import exact, why_not_exact
from sim.formulas.scope import NoFormulaError
from sim.formulas.structure import recognise
from sim.model.base import Frozen, changed_keys
from sim.model.components import Component
from sim.model.cover import Maintenance, Stage
from sim.model.errors import InputError
from sim.model.expressions.state import StateExpression
from sim.model.mistakes import Mistake
from sim.model.notices import no_notices
from sim.model.scenario import Scenario
from sim.results.estimates import Estimate
from sim.results.risk import Array
from sim.results.tally import Tally
from sim.running.jobs import Summing
from sim.running.ledgers import Ledgers, can_compile
from sim.running.stopping import TELLING_RUNS

_Part = TypeVar("_Part", bound=Frozen)


def nearest_exact(scenario: Scenario) -> tuple[Scenario, float]:
    """The least simplified form of `scenario` that can be a control, and its exact mean cost."""
    if (mean := _control_mean(scenario)) is not None:
        return scenario, mean
    changes: dict[str, Any] = {}
    simplest = scenario
    for step in _simplifications(scenario):
        changes |= step
        with suppress(InputError), no_notices():  # without its lemon rule, say, a cover may never end
            if (mean := _control_mean(simplest := scenario.model_copy(update=changes))) is not None:
                return simplest, mean
    raise InputError(
        "variance_reduction: no simpler form of this scenario has an exact mean to be a control: "
        f"{why_not_exact(simplest) or 'each would have an infinite mean'}"
    )


def _control_mean(scenario: Scenario) -> float | None:
    """A control has only minimal repairs and replacements. A stored checkpoint counts on getting the same."""
    with suppress(NoFormulaError):
        structure = recognise(scenario)
        plain = not (structure.kijima or structure.choices or structure.lemon or structure.markov)
        if plain and (priced := exact(scenario)):
            return priced.cost.mean
    return None


def _simplifications(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Changes to make one after another, the mildest first."""

    def stages(**changes: Any) -> dict[str, Any]:
        return {"cover": [_plain_stage(stage, changes) for stage in scenario.cover]}

    def repairs(replace: bool) -> dict[str, Any]:
        components = {name: _plainly_repaired(each, replace) for name, each in scenario.components.items()}
        return {"components": components, "downtime_cost": 0.0, "redundancy": ()}

    not_renewing = {"renewing": False, "renews_to": None}
    yield stages()
    yield repairs(replace=True)
    yield {"interactions": [each for each in scenario.interactions if each.type == "rate"]}
    yield stages(**not_renewing)
    yield {"interactions": [], "discount_rate": 0.0, "inflation_rate": 0.0}
    yield repairs(replace=False)
    yield stages(**not_renewing, components={}, maintenance=())


def _keeping(part: _Part, keys: str, **changes: Any) -> _Part:
    """The part with only these keys, and a number in place of each expression on state."""
    kept = {key: _fixed(value) for key, value in changed_keys(part).items() if key in keys.split()}
    return type(part)(**(kept | changes))


def _fixed(value: object) -> object:
    if not isinstance(value, StateExpression):
        return value
    with suppress(Mistake):
        return value.amount(read=lambda state: 1.0, draw=lambda ordinal: 0.5)
    return 1.0


def _plain_stage(stage: Stage, changes: dict[str, Any]) -> Stage:
    keys = "name time usage shape renewing renews_to deductible claim_cap pro_rata components take_up"
    programmes = [_plain_programme(programme) for programme in stage.maintenance]
    return _keeping(stage, keys, **({"maintenance": programmes} | changes))


def _plain_programme(programme: Maintenance) -> Maintenance:
    keys = "every cost removes replace first count components usage_class customer_share"
    duration = 0.0 if isinstance(programme.duration, StateExpression) else programme.duration
    factor = 1.0 if programme.replace else programme.hazard_factor
    return _keeping(programme, keys, duration=duration, hazard_factor=factor)


def _plainly_repaired(component: Component, replace: bool) -> Component:
    """Minimal repair, or replacement if that is allowed and nearer to the component's own repair."""
    given = component.on_failure
    renews = replace and (given.action == "replace" or (given.q is not None and given.q < 0.25))
    unclaimed = 0.0 if isinstance(given.unclaimed, StateExpression) else given.unclaimed
    repair = _keeping(given, "cost", action="replace" if renews else "minimal_repair", unclaimed=unclaimed)
    return _keeping(component, "life age past_usage upgrade", on_failure=repair)


def controlled_job(ledgers: Ledgers, control: Scenario) -> Summing:
    """Sums two more rows: whether a run's gap to its control is unusual, and the control's cost."""
    sources = [ledgers, Ledgers(control, ledgers.seed, "compiled" if can_compile() else "simpy")]
    first = Summing(sources, partial(_with_control, usual_gap=0.0)).first_run()
    return Summing(sources, partial(_with_control, usual_gap=first[COST] - first[-1]))


def _with_control(tables: list[Array], usual_gap: float) -> Array:
    ledgers, control = tables
    differs = np.abs(ledgers[COST] - control[COST] - usual_gap) > 1e-9 * control[COST]
    return np.concatenate([ledgers, [differs, control[COST]]])


def is_telling(tally: Tally) -> bool:
    """Whether enough runs part from their controls to show how far they do. Else the error would read 0."""
    share = tally.estimate(-2).mean
    return share * tally.runs >= TELLING_RUNS and tally.variance(-1) > 0


def controlled_mean(tally: Tally, control_mean: float) -> Estimate:
    """The regression estimate of the mean cost."""
    cost, control, spread = tally.estimate(COST), tally.estimate(-1), tally.variance(-1)
    if not is_telling(tally):
        return cost
    slope, miss = tally.covariance(-1) / spread, control.mean - control_mean
    residual = max(tally.variance(COST) - slope * slope * spread, 0.0) * (tally.runs - 1) / (tally.runs - 2)
    leverage = 1 / tally.runs + miss * miss / (spread * (tally.runs - 1))
    return Estimate(cost.mean - slope * miss, math.sqrt(residual * leverage))
