"""Distributions of lives, usage rates, ages, costs and durations."""

from typing import Literal

from sim.model.base import Frozen


class Weibull(Frozen):
    """Survival exp(−(t / scale) ** shape)."""

    model: Literal["weibull"] = "weibull"
    scale: float
    shape: float


class Exponential(Frozen):
    """A constant hazard of 1 / mean."""

    model: Literal["exponential"] = "exponential"
    mean: float


class Lognormal(Frozen):
    """`mu` and `sigma` are the mean and standard deviation of the logarithm."""

    model: Literal["lognormal"] = "lognormal"
    mu: float
    sigma: float


class Gamma(Frozen):
    """Mean shape × scale."""

    model: Literal["gamma"] = "gamma"
    shape: float
    scale: float


class Uniform(Frozen):
    """Equally likely between `low` and `high`."""

    model: Literal["uniform"] = "uniform"
    low: float
    high: float


class Empirical(Frozen):
    """One of the observed `values`, each equally likely. Not a life."""

    model: Literal["empirical"] = "empirical"
    values: tuple[float, ...]


Continuous = Weibull | Exponential | Lognormal | Gamma | Uniform
Distribution = Continuous | Empirical
Quantity = float | Distribution
