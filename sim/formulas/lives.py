"""A scenario's distributions and lives as those of `analytic`."""

from typing import assert_never

import numpy as np

from analytic import lifetimes, more_lifetimes, structures, usage
from analytic.quadrature import Array
from sim.model import distributions, lives
from sim.model.components import Component
from sim.model.expressions.state import StateExpression

Numbers = float | Array


def continuous(model: distributions.Continuous) -> lifetimes.Life:
    match model:
        case distributions.Weibull():
            life = lifetimes.Weibull(model.scale, model.shape)
            return more_lifetimes.Shifted(life, model.location) if model.location else life
        case distributions.Exponential():
            return lifetimes.Exponential(model.mean)
        case distributions.Lognormal():
            return lifetimes.Lognormal(model.mu, model.sigma)
        case distributions.Gamma():
            return lifetimes.Gamma(model.shape, model.scale)
        case distributions.Uniform():
            return lifetimes.Uniform(model.low, model.high)
        case distributions.Normal():
            return more_lifetimes.Normal(model.mean, model.sd)
        case distributions.Gompertz():
            return more_lifetimes.Gompertz(model.scale, model.shape)
        case distributions.Loglogistic():
            return more_lifetimes.Loglogistic(model.scale, model.shape)
    assert_never(model)


def distribution(quantity: distributions.Quantity | StateExpression) -> usage.Distribution:
    assert not isinstance(quantity, StateExpression)
    if isinstance(quantity, float | int):
        return quantity
    if isinstance(quantity, distributions.Empirical):
        return tuple(sorted(quantity.values))
    return continuous(quantity)


def number(value: object) -> float:
    """The value of a key that `check_keys` has shown to be neither random nor an expression on state."""
    assert isinstance(value, float | int)
    return value


def kept_share(upgrade: lives.Upgrade | None) -> float:
    """The share of its age that a part keeps through an upgrade."""
    return 1.0 if upgrade is None else 1 - upgrade.degree


def carries_hazard(component: Component) -> bool:
    """Whether the part restarts at age 0 and keeps its past as an added hazard."""
    return component.upgrade is not None and component.upgrade.reduces == "intensity"


def has_one_age(component: Component) -> bool:
    """Whether the part at virtual age 0 is as good as a new one."""
    return not (carries_hazard(component) or isinstance(component.life, lives.Mixture | lives.KOutOfN))


def carried_hazard(component: Component, age: Numbers) -> Numbers:
    life = component.life
    if not (carries_hazard(component) and isinstance(life, lives.LinearUsage)):
        return 0.0
    return kept_share(component.upgrade) * (life.per_age * age + life.per_usage * component.past_usage)


def is_memoryless(life: lives.Life) -> bool:
    """Whether the hazard is the same at every age."""
    if isinstance(life, lives.LinearUsage):
        return life.per_age == life.per_usage == 0
    if isinstance(life, distributions.Weibull):
        return life.shape == 1 and not life.location
    if isinstance(life, distributions.Gamma | lives.WeibullUsage):
        return life.shape == 1
    return isinstance(life, distributions.Exponential)


def life_of(
    model: lives.Life, rate: Numbers, carried: Numbers = 0.0, original: Numbers = 0.0
) -> lifetimes.Life:
    """A life at a usage rate. `original` is 1 for the part that was sold and 0 for a new one.

    Only the original has the `carried` hazard, and members that are already old.
    """
    match model:
        case lives.LinearUsage():
            intercept = model.base + model.per_rate * rate + carried * original
            return lifetimes.LinearHazard(intercept, model.per_age + model.per_usage * rate)
        case lives.WeibullUsage():
            scale = model.scale * np.divide(model.nominal_rate, rate) ** model.exponent
            return lifetimes.Weibull(scale, model.shape)
        case lives.PiecewiseWeibull():
            factor = np.divide(rate, model.nominal_rate) ** model.usage_power if model.usage_power else 1.0
            return more_lifetimes.PiecewiseWeibull(model.ages, model.cumulative_hazards, factor)
        case lives.ScipyLife():
            return lifetimes.ScipyLife(model.distribution)
        case lives.CompetingRisks():
            return structures.CompetingRisks(tuple(life_of(life, rate) for life in model.lives))
        case lives.Mixture():
            shares = tuple(batch.share for batch in model.batches)
            return structures.Mixture(shares, tuple(life_of(batch.life, rate) for batch in model.batches))
        case lives.KOutOfN():
            members = (
                lifetimes.Residual(
                    life_of(member.life, rate), member.age * kept_share(member.upgrade) * original
                )
                for _, member in sorted(model.members.items())
            )
            return structures.KOutOfN(model.k, tuple(members))
    assert not isinstance(model, lives.GammaWear | lives.DelayTime)
    return continuous(model)


def batch_shares(model: lives.Mixture, rate: Numbers, age: Numbers) -> Array:
    """Each batch's share, along the first axis, of the parts that survive to `age`."""
    mixture = life_of(model, rate)
    assert isinstance(mixture, structures.Mixture)
    return mixture.shares_at(age)
