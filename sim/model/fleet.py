"""What the units of a fleet share: crews, spares and uncertain parameters."""

from typing import Annotated

from sim.model.base import Frozen, OneOf
from sim.model.distributions import Distribution, QuantityField
from sim.model.fields import Count, FrozenDict, Listed, Name, Named, NonNegative, PositiveCount, Range
from sim.model.limits import MAX_FLEET_SIZE


class Spares(Frozen):
    """A stock for one component. Each replacement on failure takes a spare and orders another.

    `holding_cost` is per spare on the shelf and unit of time.
    """

    stock: Count
    lead_time: QuantityField
    holding_cost: NonNegative = 0.0


class Correlation(Frozen):
    """The correlation of two uncertain parameters' normal scores."""

    between: tuple[Name, Name]
    value: Annotated[float, Range(-1, 1)]


class Fleet(Frozen):
    """`size` units sold at once. One run is a whole fleet, and its cost is the average per unit.

    `crews` (unlimited if absent) do the repairs, first come first served; each costs `crew_cost` per unit of
    time. `uncertain` maps names of the scenario's parameters to distributions, drawn once per fleet.
    """

    size: Annotated[int, Range(1, MAX_FLEET_SIZE, integer=True)]
    crews: PositiveCount | None = None
    crew_cost: NonNegative = 0.0
    spares: Named[Spares] = FrozenDict()
    uncertain: Named[Annotated[Distribution, OneOf(Distribution)]] = FrozenDict()
    correlations: Listed[Correlation] = ()
