"""A part's own life: from what the scenario says to the hazard of the part that is now in place."""

import math
from dataclasses import dataclass

from sim.engines.reference.families import Linear, PiecewiseWeibull, Tabulated, Weibull, family_of
from sim.engines.reference.hazard import Hazard, power
from sim.engines.tabulating import tabulate
from sim.model import lives
from sim.model.components import Component


@dataclass
class Used(Hazard):
    """A member of a subsystem that was already `head_start` old at the sale."""

    hazard: Hazard
    head_start: float

    def over(self, age: float, span: float) -> float:
        return self.hazard.over(self.head_start + age, span)

    def span_until(self, age: float, hazard: float, horizon: float) -> float:
        return self.hazard.span_until(self.head_start + age, hazard, horizon)


@dataclass
class Series(Hazard):
    """Competing risks: the first to strike fails the part, so their hazards add up."""

    risks: list[Hazard]

    def over(self, age: float, span: float) -> float:
        return sum([risk.over(age, span) for risk in self.risks])


@dataclass
class Subsystem(Hazard):
    """It works while `needed` of its members do."""

    members: list[Hazard]
    needed: int

    def cumulative(self, age: float) -> float:
        at_least = [0.0] + [-math.inf] * self.needed  # the log of the chance that so many members work
        for member in self.members:
            hazard = member.over(0.0, age)
            failed = math.log(-math.expm1(-hazard)) if hazard > 0 else -math.inf
            for working in range(self.needed, 0, -1):
                at_least[working] = _log_sum(at_least[working - 1] - hazard, at_least[working] + failed)
        return -at_least[self.needed]


def _log_sum(first: float, second: float) -> float:
    larger, smaller = max(first, second), min(first, second)
    return larger if smaller == -math.inf else larger + math.log1p(math.exp(smaller - larger))


def hazard_of(life: lives.SimpleLife | lives.CompetingRisks, usage_rate: float) -> Hazard:
    """The hazard of a new part in a unit of this usage rate."""
    match life:
        case lives.LinearUsage():
            return Linear(life.base + life.per_rate * usage_rate, life.per_age + life.per_usage * usage_rate)
        case lives.WeibullUsage():
            slowing = power(life.nominal_rate / usage_rate if usage_rate else math.inf, life.exponent)
            return Weibull(max(life.scale * slowing, math.ulp(0.0)), life.shape)
        case lives.PiecewiseWeibull():
            factor = power(usage_rate / life.nominal_rate, life.usage_power)
            return PiecewiseWeibull(life.ages, life.cumulative_hazards, factor)
        case lives.ScipyLife():
            return Tabulated(tabulate(life.distribution))
        case lives.CompetingRisks():
            return _in_series([hazard_of(risk, usage_rate) for risk in life.lives])
    return family_of(life)


def _in_series(risks: list[Hazard]) -> Hazard:
    return Series(risks) if len(risks) > 1 else risks[0]


def subsystem(life: lives.KOutOfN, usage_rate: float, as_sold: bool) -> Hazard:
    """The hazard of the subsystem that was sold, with its used members, or of a new one."""
    members: list[Hazard] = []
    for _, member in sorted(life.members.items()):
        hazard = hazard_of(member.life, usage_rate)
        age = member.age * (1 - member.upgrade.degree) if member.upgrade else member.age
        members.append(Used(hazard, age) if as_sold else hazard)
    return Subsystem(members, life.k) if life.k < len(members) else _in_series(members)


def draw_batch(life: lives.Mixture, usage_rate: float, age: float, level: float) -> Hazard:
    """Weak batches are rarer among old parts: each weighs its share × its survival to `age`."""
    batches = [(batch.share, hazard_of(batch.life, usage_rate)) for batch in life.batches if batch.share]
    log_weights = [math.log(share) - hazard.over(0.0, age) for share, hazard in batches]
    total = -math.inf
    for log_weight in log_weights:
        total = _log_sum(total, log_weight)
    for (_, hazard), log_weight in zip(batches, log_weights, strict=True):
        level -= math.exp(log_weight - total)
        if level <= 0:
            return hazard
    return batches[-1][1]


def with_past_intensity(component: Component, usage_rate: float, age: float) -> Hazard:
    """A used part under `reduces: intensity` starts at age 0, but keeps some of its past as extra hazard."""
    life, upgrade = component.life, component.upgrade
    assert isinstance(life, lives.LinearUsage)
    assert upgrade
    kept = (1 - upgrade.degree) * (life.per_age * age + life.per_usage * component.past_usage)
    return Linear(life.base + life.per_rate * usage_rate + kept, life.per_age + life.per_usage * usage_rate)
