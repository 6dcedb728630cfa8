"""A scenario: a product, its cover and its costs."""

import io
from typing import Annotated, Any, Literal, Self

from pydantic import PrivateAttr, ValidationError

from sim.model.base import Frozen, OneOf
from sim.model.components import Component, Interaction
from sim.model.cover import Stage
from sim.model.distributions import QuantityField
from sim.model.fields import FrozenDict, Listed, Named, NonNegative, Text
from sim.model.fleet import Fleet
from sim.model.mistakes import Mistake, Origin, first_mistake, shown, suggestion
from sim.model.source import evaluate_parameters, plain


class Labels(Frozen):
    """Names of the units, for display only."""

    time: Text = ""
    usage: Text = ""
    money: Text = ""


class Sale(Frozen):
    """profit = price − purchase − fixed_cost − cost."""

    price: NonNegative
    purchase: NonNegative = 0.0
    fixed_cost: NonNegative = 0.0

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
    name: Text = ""
    labels: Labels = Labels()
    parameters: Named[float | tuple[float, ...]] = FrozenDict()
    usage_rate: QuantityField | None = None
    discount_rate: NonNegative = 0.0
    frailty: NonNegative = 0.0
    downtime_cost: NonNegative = 0.0
    components: Named[Component]
    upgrade_setup_cost: NonNegative = 0.0
    interactions: Listed[Annotated[Interaction, OneOf(Interaction, "type")]] = ()
    cover: Listed[Stage]
    sale: Sale | None = None
    fleet: Fleet | None = None

    _written: dict[str, Any] = PrivateAttr()
    _origin: Origin = PrivateAttr()

    @classmethod
    def _construct(cls, keys):
        return build(keys, Origin())

    @classmethod
    def from_dict(cls, data):
        return build(data, Origin())

    def to_dict(self):
        return plain(self._written)

    def to_yaml(self):
        from ruamel.yaml import YAML

        out = io.StringIO()
        yaml = YAML()
        yaml.dump(self.to_dict(), out)
        return out.getvalue()

    def __eq__(self, other):
        return isinstance(other, Scenario) and self.__dict__ == other.__dict__

    def __hash__(self):
        return hash(tuple(self.__dict__.values()))

    def with_parameters(self, /, **values: object) -> Self:
        """The scenario with these parameters changed; later parameters and all expressions follow."""
        for name in values:
            if name not in self.parameters:
                raise self._origin.error(
                    (), f"{shown(name)} is not a parameter; {suggestion(name, self.parameters, 'parameters')}"
                )
        return build(
            {**self._written, "parameters": {**self._written.get("parameters", {}), **values}}, self._origin
        )


def build(data, origin):
    try:
        written = plain(data)
        parameters = evaluate_parameters(written.get("parameters"))
        scenario = Scenario.model_validate({**written, "parameters": parameters}, context=parameters)
    except Mistake as mistake:
        raise origin.error(mistake.path, str(mistake)) from None
    except ValidationError as error:
        raise origin.error(*first_mistake(error)) from None
    scenario._written, scenario._origin = written, origin
    return scenario
