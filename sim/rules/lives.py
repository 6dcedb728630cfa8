"""A part's own life: which batch it is from, and the hazard that it accumulates."""

import math

from sim.rules.compiling import rule
from sim.rules.draws import uniform
from sim.rules.families import LINEAR, TABLE, accelerated, hazard_over
from sim.rules.state import Life, Part, Risk, Unit
from sim.rules.tables import tabulated_hazard


@rule
def fit_life(unit: Unit, part: Part, age: float) -> None:
    """Settle the life of a part that has survived to `age`: the one sold, or a replacement."""
    for life in part.batches:
        for risk in life.risks:
            as_sold = part.replacements == 0
            risk.head_start = risk.age_at_sale if as_sold else 0.0
            if risk.on_usage:
                _fit_to_usage(risk, unit.usage_rate, age, part.past_usage if as_sold else 0.0)
    if len(part.batches) > 1:
        part.life = _draw_batch(part, age, uniform(part.batch_key, unit.number, part.replacements))


@rule
def _fit_to_usage(risk: Risk, usage_rate: float, age: float, past_usage: float) -> None:
    given = risk.coefficients
    if risk.family == LINEAR:
        base, per_rate, per_age, per_usage = given[0], given[1], given[2], given[3]
        risk.a = base + per_rate * usage_rate + risk.intensity_kept * (per_age * age + per_usage * past_usage)
        risk.b = per_age + per_usage * usage_rate
    else:
        scale, nominal_rate, exponent = given[0], given[1], given[2]
        risk.a = accelerated(scale, nominal_rate, usage_rate, exponent)


@rule
def _draw_batch(part: Part, age: float, level: float) -> Life:
    """Weak batches are rarer among old parts: each weighs its share × its survival to `age`."""
    total = -math.inf
    for life in part.batches:
        total = _log_sum(total, math.log(life.share) - own_hazard(life, 0.0, age))
    for life in part.batches:
        level -= life.share * math.exp(-own_hazard(life, 0.0, age) - total)
        if level <= 0:
            return life
    return part.batches[len(part.batches) - 1]


@rule
def own_hazard(life: Life, age: float, span: float) -> float:
    """The hazard that a part accumulates from virtual age `age` over `span`."""
    if life.needed < len(life.risks):
        return _redundant_hazard(life, age + span) - _redundant_hazard(life, age)
    total = 0.0
    for risk in life.risks:
        total += _risk_hazard(risk, risk.head_start + age, span)
    return total


@rule
def _risk_hazard(risk: Risk, age: float, span: float) -> float:
    if risk.family == TABLE:
        return tabulated_hazard(risk, age + span) - tabulated_hazard(risk, age)
    return hazard_over(risk.family, risk.a, risk.b, age, span)


@rule
def _redundant_hazard(life: Life, age: float) -> float:
    """Minus the log of the chance that enough members still work, built up member by member."""
    at_least = life.workspace  # at_least[k]: the log of the chance that k or more work
    for working in range(1, life.needed + 1):
        at_least[working] = -math.inf
    for member in life.risks:
        hazard = _risk_hazard(member, member.head_start, age)
        failed = math.log(-math.expm1(-hazard)) if hazard > 0 else -math.inf
        for working in range(life.needed, 0, -1):
            at_least[working] = _log_sum(at_least[working - 1] - hazard, at_least[working] + failed)
    return -at_least[life.needed]


@rule
def _log_sum(first: float, second: float) -> float:
    larger, smaller = max(first, second), min(first, second)
    return larger if smaller == -math.inf else larger + math.log1p(math.exp(smaller - larger))
