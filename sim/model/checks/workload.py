"""Refusing at once what would plainly pass the limit on events. The engines enforce it unit by unit."""

import math

from sim.model.checks.extremes import power_laws, typical
from sim.model.checks.outlook import (
    claim_free_time,
    duration,
    first_service,
    longest,
    predictable_components,
    prolonging_key,
    repairs_stop_product,
    stages_in_full,
    starting_age,
)
from sim.model.components import Component
from sim.model.cover import Stage
from sim.model.description import Description
from sim.model.expressions.state import StateExpression
from sim.model.limits import MAX_EVENTS_PER_UNIT
from sim.model.lives import DelayTime, GammaWear, Life
from sim.model.mistakes import Mistake

# Most counts of failures are rough, and so must be far past the limit.
_PLAINLY_TOO_MANY = 100 * MAX_EVENTS_PER_UNIT
_LIMIT = f"and the limit is {MAX_EVENTS_PER_UNIT:,} events"


def check_workload(scenario: Description) -> None:
    """Raise `Mistake` if a typical unit would have more services or failures than a history may hold."""
    rate = typical(scenario.usage_rate or 0.0)
    components = {} if repairs_stop_product(scenario) else predictable_components(scenario)
    for index, stage in stages_in_full(scenario):
        _check_services(stage, index, rate)
        for name, component in components.items():
            _check_failures(name, component, stage, index, rate)


def _check_services(stage: Stage, index: int, rate: float) -> None:
    for number, programme in enumerate(stage.maintenance):
        if not programme.serves(rate) or isinstance(programme.duration, StateExpression):
            continue
        left = duration(stage, rate) - longest(programme.first or programme.every, rate)
        services = left / (longest(programme.every, rate) + programme.duration)
        if min(services, programme.count or math.inf) > MAX_EVENTS_PER_UNIT:
            about = "over" if programme.every.is_random else "about"
            message = f"a unit would have {about} {services:.2g} services, {_LIMIT}; lengthen the interval"
            raise Mistake(message, "cover", index, "maintenance", number, "every")


def _check_failures(name: str, component: Component, stage: Stage, index: int, rate: float) -> None:
    length = duration(stage, rate)
    span = min(length, first_service(stage, name, rate))
    if component.replace_at and (count := span / component.replace_at.age) > MAX_EVENTS_PER_UNIT:
        message = f"a unit would have about {count:.2g} replacements, {_LIMIT}; raise this age"
        raise Mistake(message, "components", name, "replace_at", "age")
    age = starting_age(component, typical(component.age)) if index == 0 else 0.0
    # The counts for gamma wear are sharp, and an engine would take minutes to reach the limit.
    too_many = MAX_EVENTS_PER_UNIT if isinstance(component.life, GammaWear) else _PLAINLY_TOO_MANY
    if (count := _failures(component, age, span, rate)) > too_many:
        message = f"a unit would fail some {count:.0e} times or more, {_LIMIT}"
        remedy = "check that the life, the age and the cover are in the same units"
        raise Mistake(f"{message}; {remedy}", "components", name, "life")
    # With a factor f, endless failures take up a cumulative hazard of f / (f − 1) on average.
    factor = component.on_failure.hazard_factor
    if component.on_failure.actions == {"minimal_repair"} and count * (factor - 1) > 3 * factor:
        raise Mistake(
            f"this part's failures come faster and faster without end, {_LIMIT}; lower the factor, "
            "or add a lemon rule or or_replace with at_failure",
            *("components", name, "on_failure", "hazard_factor"),
        )
    key = prolonging_key(stage) if span == length and name not in stage.components else None
    if key and hazard_before_end(component, stage, rate) > math.log(too_many):
        what = "the extension" if stage.extends else "the stage"
        raise Mistake(
            f"this stage practically never ends: {name} nearly always fails within it, "
            f"{_LIMIT}; shorten {what}, or add a lemon rule",
            *("cover", index, key),
        )


def check_mean_claims(claims: float) -> None:
    """Raise `Mistake` where a formula finds the excess that loading could not be sure of."""
    if claims > _PLAINLY_TOO_MANY:
        raise Mistake(
            f"a unit would make some {claims:.0e} claims, {_LIMIT}; look for a life far shorter than the "
            "cover, a renewing stage that practically never ends, or failures that feed each other"
        )


def _failures(component: Component, age: float, span: float, rate: float) -> float:
    if component.replace_at:
        age, span = 0.0, min(span, component.replace_at.age)
    if component.on_failure.actions == {"minimal_repair"}:
        return sum(law.over(age, span, rate) for law in power_laws(component.life))
    return _renewals(component.life, age, span, rate)


def _renewals(life: Life, age: float, span: float, rate: float) -> float:
    """The lesser of the counts under minimal repair and under renewal, where a life is about one scale."""
    if isinstance(life, GammaWear):
        return (life.per_time + life.per_usage * rate) * span / (life.threshold / life.scale + 1)
    if isinstance(life, DelayTime):
        return min(_renewals(life.defect, age, span, rate), _renewals(life.delay, age, span, rate)) / 2
    counts = (
        min(
            law.over(0.0, span, rate) ** min(1.0, 1 / law.shape),
            span / law.location if law.location else math.inf,
        )
        for law in power_laws(life)
        if law.shape >= 1 or not age
    )
    return max(counts, default=0.0)


def hazard_before_end(component: Component, stage: Stage, rate: float) -> float:
    """Minus the logarithm of the chance, at most, that the part lasts the `claim_free_time` of the stage."""
    if component.replace_at or component.on_failure.unclaimed:
        return 0.0
    # Under a falling hazard, only a part that is new when the time starts is as weak as this.
    new = component.on_failure.action == "replace" and not stage.extends
    return _least_hazard(component.life, claim_free_time(stage, rate), rate, new=new)


def _least_hazard(life: Life, time: float, rate: float, *, new: bool) -> float:
    if isinstance(life, GammaWear):
        from scipy.special import gammainc

        survival = gammainc((life.per_time + life.per_usage * rate) * time, life.threshold / life.scale)
        return -math.log(max(float(survival), math.ulp(0)))
    if isinstance(life, DelayTime):  # one of the two phases must last half of the time
        phases = (_least_hazard(phase, time / 2, rate, new=new) for phase in (life.defect, life.delay))
        return max(min(phases) - math.log(2), 0.0)
    return sum(law.over(0.0, time, rate) for law in power_laws(life) if new or law.shape >= 1)
