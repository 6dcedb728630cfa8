"""Distributions of lives, usage rates, ages, costs and durations."""

from typing import Annotated, Any, Literal

from sim.model.base import Frozen, OneOf
from sim.model.expressions import Parameters
from sim.model.fields import NonNegative, Number, Numbers, Positive, Range
from sim.model.mistakes import Mistake


class Weibull(Frozen):
    """Survival exp(−(t / scale) ** shape)."""

    model: Literal["weibull"] = "weibull"
    scale: Positive
    shape: Positive


class Exponential(Frozen):
    """A constant hazard of 1 / mean."""

    model: Literal["exponential"] = "exponential"
    mean: Positive


class Lognormal(Frozen):
    """`mu` and `sigma` are the mean and standard deviation of the logarithm."""

    model: Literal["lognormal"] = "lognormal"
    mu: Number
    sigma: Positive


class Gamma(Frozen):
    """Mean shape × scale."""

    model: Literal["gamma"] = "gamma"
    shape: Positive
    scale: Positive


class Uniform(Frozen):
    """Equally likely between `low` and `high`."""

    model: Literal["uniform"] = "uniform"
    low: NonNegative
    high: Positive

    def _check(self) -> None:
        if self.high <= self.low:
            raise Mistake(f"must be above low ({self.low:g}); for one fixed value, write that number", "high")


class Empirical(Frozen):
    """One of the observed `values`, each equally likely. Not a life."""

    model: Literal["empirical"] = "empirical"
    values: Annotated[tuple[float, ...], Numbers(Range(0))]


Continuous = Weibull | Exponential | Lognormal | Gamma | Uniform
Distribution = Continuous | Empirical
Quantity = float | Distribution


class _Quantity(OneOf):
    """A number that is not negative, or a distribution of such numbers."""

    number = Range(0)

    def read(self, value: object, parameters: Parameters) -> Any:
        if isinstance(value, dict | Frozen):
            return super().read(value, parameters)
        return self.number.read(value, parameters)

    def json_schema(self, declared: dict[str, Any]) -> dict[str, Any]:
        distributions = [option for option in declared["anyOf"] if "$ref" in option]
        return {"anyOf": [self.number.json_schema({"type": "number"}), *distributions]}


QuantityField = Annotated[Quantity, _Quantity(Distribution)]
