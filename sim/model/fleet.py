"""What the units of a fleet share: crews, spares and uncertain parameters."""

from sim.model.base import Frozen
from sim.model.distributions import Distribution, Quantity


class Spares(Frozen):
    """A stock for one component. Each replacement on failure takes a spare and orders another.

    `holding_cost` is per spare on the shelf and unit of time.
    """

    stock: int
    lead_time: Quantity
    holding_cost: float = 0.0


class Correlation(Frozen):
    """The correlation of two uncertain parameters' normal scores."""

    between: tuple[str, str]
    value: float


class Fleet(Frozen):
    """`size` units sold at once. One run is a whole fleet, and its cost is the average per unit.

    `crews` (unlimited if absent) do the repairs, first come first served; each costs `crew_cost` per unit of
    time. `uncertain` maps names of the scenario's parameters to distributions, drawn once per fleet.
    """

    size: int
    crews: int | None = None
    crew_cost: float = 0.0
    spares: dict[str, Spares] = {}  # noqa: RUF012
    uncertain: dict[str, Distribution] = {}  # noqa: RUF012
    correlations: tuple[Correlation, ...] = ()
