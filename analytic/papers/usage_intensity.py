"""Failure intensities that depend on the customer's usage rate: the marginal approach of Su & Wang (2016)."""

from collections.abc import Callable
from dataclasses import dataclass

from analytic.lifetimes import Life, LinearHazard
from analytic.papers.parameters import require_non_negative
from analytic.quadrature import Array

# From an array of usage rates r to a life whose hazard λ(t | r) broadcasts against them.
Intensity = Callable[[Array], Life]


@dataclass(frozen=True)
class LinearIntensity:
    """λ(t | r) = θ0 + θ1·r + (θ2 + θ3·r)·t, with θ0 to θ3 in the order of the fields."""

    base: float
    per_rate: float
    per_age: float
    per_usage: float

    def __post_init__(self) -> None:
        require_non_negative(self, "base", "per_rate", "per_age", "per_usage")

    def __call__(self, rates: Array) -> Life:
        return LinearHazard(self.base + self.per_rate * rates, self.per_age + self.per_usage * rates)
