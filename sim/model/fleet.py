"""What the units of a fleet share: crews, spares and uncertain parameters."""

from typing import Annotated

from pydantic import Field

from sim.model.base import Frozen, OneOf, check_size, repeated
from sim.model.distributions import Distribution, QuantityField
from sim.model.fields import Count, FrozenDict, Listed, Name, Named, NonNegative, PositiveCount, Range
from sim.model.limits import MAX_FLEET_SIZE, MAX_UNCERTAIN
from sim.model.mistakes import Mistake, shown, suggestion


class Spares(Frozen):
    """A stock for one component. Each replacement on failure takes a spare and orders another.

    `holding_cost` is per spare on the shelf and unit of time.
    """

    stock: Count
    lead_time: QuantityField
    holding_cost: NonNegative = 0.0


class Correlation(Frozen):
    """The correlation of two uncertain parameters' normal scores."""

    between: Listed[Name]
    value: Annotated[float, Range(-1, 1)]

    def _check(self) -> None:
        if len(self.between) != 2 or self.between[0] == self.between[1]:
            raise Mistake("must name two different parameters, as in [a, b]", "between")


class Fleet(Frozen):
    """`size` units sold at once. One run is a whole fleet, and its cost is the average per unit.

    `crews` (unlimited if absent) do the repairs, first come first served; each costs `crew_cost` per unit of
    time. `uncertain` maps names of the scenario's parameters to distributions, drawn once per fleet.
    """

    size: Annotated[int, Range(1, MAX_FLEET_SIZE, integer=True)]
    crews: PositiveCount | None = None
    crew_cost: NonNegative = 0.0
    spares: Named[Spares] = Field(default_factory=FrozenDict)
    uncertain: Named[Annotated[Distribution, OneOf(Distribution)]] = Field(default_factory=FrozenDict)
    correlations: Listed[Correlation] = ()

    def _check(self) -> None:
        if self.uncertain:
            check_size(self.uncertain, MAX_UNCERTAIN, "uncertain")
        if self.crew_cost and self.crews is None:
            raise Mistake("is paid per crew; add crews, or remove it", "crew_cost")
        for index, correlation in enumerate(self.correlations):
            for name in correlation.between:
                if name not in self.uncertain:
                    hint = suggestion(name, self.uncertain, "uncertain parameters")
                    raise Mistake(
                        f"{shown(name)} is not under uncertain; {hint}", "correlations", index, "between"
                    )
        if (twice := repeated(frozenset(pair.between) for pair in self.correlations)) is not None:
            raise Mistake("this pair has a correlation already; keep one", "correlations", twice)
        if self.correlations and not self._correlations_are_possible():
            raise Mistake(
                "no parameters can have these correlations together (the matrix is not positive definite); "
                "weaken them, or write one parameter as an expression of another",
                "correlations",
            )

    def _correlations_are_possible(self) -> bool:
        import numpy as np

        position = {name: index for index, name in enumerate(self.uncertain)}
        matrix = np.eye(len(position))
        for correlation in self.correlations:
            first, second = (position[name] for name in correlation.between)
            matrix[first, second] = matrix[second, first] = correlation.value
        return bool(np.linalg.eigvalsh(matrix)[0] > 1e-14)
