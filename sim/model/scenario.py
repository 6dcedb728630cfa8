"""A scenario: a product, its cover and its costs."""

from typing import Literal, Self

from sim.model.base import Frozen
from sim.model.components import Component, Interaction
from sim.model.cover import Stage
from sim.model.distributions import Quantity
from sim.model.fleet import Fleet


class Labels(Frozen):
    """Names of the units, for display only."""

    time: str = ""
    usage: str = ""
    money: str = ""


class Sale(Frozen):
    """profit = price − purchase − fixed_cost − cost."""

    price: float
    purchase: float = 0.0
    fixed_cost: float = 0.0

    @property
    def margin(self) -> float:
        """The profit before the warranty's cost."""
        return self.price - self.purchase - self.fixed_cost


class Scenario(Frozen):
    """A product, its cover and its costs, with every expression evaluated.

    `downtime_cost` is paid per unit of time that the product is stopped during the cover.
    `upgrade_setup_cost` is paid at the sale, and at a later stage's start, if anything is upgraded then.
    """

    format: Literal[1] = 1
    name: str = ""
    labels: Labels = Labels()
    parameters: dict[str, float | tuple[float, ...]] = {}  # noqa: RUF012
    usage_rate: Quantity | None = None
    discount_rate: float = 0.0
    frailty: float = 0.0
    downtime_cost: float = 0.0
    components: dict[str, Component]
    upgrade_setup_cost: float = 0.0
    interactions: tuple[Interaction, ...] = ()
    cover: tuple[Stage, ...]
    sale: Sale | None = None
    fleet: Fleet | None = None

    def with_parameters(self, /, **values: object) -> Self:
        """The scenario with these parameters changed; later parameters and all expressions follow."""
        raise NotImplementedError
