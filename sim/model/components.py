"""The product: its components, what a failure leads to, and how failures interact."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.base import Frozen, OneOf
from sim.model.distributions import QuantityField
from sim.model.fields import Choice, Name, NonNegative, Positive, PositiveCount, Share
from sim.model.lives import Life, Upgrade

Action = Literal["minimal_repair", "replace", "kijima1", "kijima2"]


class OrReplace(Frozen):
    """Replace at `cost`, instead of repairing, on a part's `at_failure`-th failure or above a quote."""

    cost: QuantityField
    at_failure: PositiveCount | None = None
    quote_above: NonNegative | None = None


class OnFailure(Frozen):
    """What a failure costs and does. The product is stopped for `duration`.

    The customer pays for the share `unclaimed` of failures, which are repaired alike but are no claims.
    """

    action: Annotated[Action, Choice(Action)]
    cost: QuantityField
    q: Share | None = None
    duration: QuantityField = 0.0
    unclaimed: Share = 0.0
    or_replace: OrReplace | None = None


class ReplaceAt(Frozen):
    """Age replacement: a new part, at `cost`, whenever the virtual age reaches `age`."""

    age: Positive
    cost: NonNegative


class Component(Frozen):
    """A part in series with the others.

    Where ages are random, one draw per unit picks the same quantile of each component's `age`.
    """

    life: Annotated[Life, OneOf(Life)]
    on_failure: OnFailure
    age: QuantityField = 0.0
    past_usage: NonNegative = 0.0
    upgrade: Upgrade | None = None
    replace_at: ReplaceAt | None = None


class _Interaction(Frozen):
    from_: Name = Field(alias="from")
    to: Name


class Induce(_Interaction):
    """A failure of `from` fails `to` at once with `probability`. That failure induces nothing further."""

    type: Literal["induce"] = "induce"
    probability: Share


class Rate(_Interaction):
    """`to` gains the hazard coefficient × (failures of `from`) × (hazard of `from` under its own life)."""

    type: Literal["rate"] = "rate"
    coefficient: NonNegative


class Shock(_Interaction):
    """Each failure of `from` adds `damage` to `to`, which fails when the sum reaches `threshold`.

    That failure clears the damage, and so does replacing `to`.
    """

    type: Literal["shock"] = "shock"
    damage: QuantityField
    threshold: Positive


Interaction = Induce | Rate | Shock
