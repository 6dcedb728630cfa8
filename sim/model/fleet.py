"""What the units of a fleet share: crews, spares and uncertain parameters."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from sim.model.base import Frozen, OneOf, check_size, repeated
from sim.model.distributions import Distribution, QuantityField
from sim.model.fields import Count, FrozenDict, Listed, Name, Named, NonNegative, PositiveCount, Range
from sim.model.limits import MAX_FLEET_SIZE, MAX_UNCERTAIN
from sim.model.mistakes import Mistake, shown, suggestion

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Spares(Frozen):
    """A stock for one component. Each replacement on failure takes a spare and orders another.

    Parameters
    ----------
    stock : int
        The spares on the shelf at the sale.
    lead_time : float or distribution
        How long an order takes.
    holding_cost : float, default 0
        Per spare on the shelf and unit of time.

    Examples
    --------
    >>> import sim
    >>> shelf = sim.Spares(stock=2, lead_time=0.1, holding_cost=5)
    """

    stock: Count
    lead_time: QuantityField
    holding_cost: NonNegative = 0.0


class Correlation(Frozen):
    """The correlation of two uncertain parameters' normal scores.

    Parameters
    ----------
    between : pair of str
        The parameters' names.
    value : float
        From −1 to 1.

    Examples
    --------
    >>> import sim
    >>> link = sim.Correlation(between=["scale", "shape"], value=-0.4)
    """

    between: Listed[Name]
    value: Annotated[float, Range(-1, 1)]

    def _check(self) -> None:
        if len(self.between) != 2 or self.between[0] == self.between[1]:
            raise Mistake("must name two different parameters, as in [a, b]", "between")


class Fleet(Frozen):
    """Units that are sold at once. One run is a whole fleet, and its cost is the average per unit.

    Parameters
    ----------
    size : int
        The number of units.
    crews : int, optional
        The crews that do the repairs, first come first served. Unlimited if absent.
    crew_cost : float, default 0
        Per crew and unit of time.
    spares : mapping of str to Spares, optional
        The stocks, by component.
    uncertain : mapping of str to distribution, optional
        The parameters that are drawn once for each fleet.
    correlations : sequence of Correlation, optional
        Among the uncertain parameters.

    Examples
    --------
    >>> import sim
    >>> fleet = sim.Fleet(size=200, uncertain={"scale": sim.Lognormal(mu=1, sigma=0.1)})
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

        return bool(np.linalg.eigvalsh(correlation_matrix(self))[0] > 1e-14)


def correlation_matrix(fleet: Fleet) -> "NDArray[np.float64]":
    """That of the uncertain parameters' normal scores, in order of name."""
    import numpy as np

    position = {name: index for index, name in enumerate(sorted(fleet.uncertain))}
    matrix = np.eye(len(position))
    for correlation in fleet.correlations:
        first, second = (position[name] for name in correlation.between)
        matrix[first, second] = matrix[second, first] = correlation.value
    return matrix
