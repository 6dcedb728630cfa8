"""The product: its components, what a failure leads to, and how failures interact."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.base import Frozen
from sim.model.distributions import QuantityField
from sim.model.fields import Choice, Name, NonNegative, Positive, PositiveCount, Share
from sim.model.lives import KOutOfN, Life, LinearUsage, OneLife, Upgrade
from sim.model.mistakes import Mistake

Action = Literal["minimal_repair", "replace", "kijima1", "kijima2"]


class OrReplace(Frozen):
    """Replace at `cost`, instead of repairing, on a part's `at_failure`-th failure or above a quote."""

    cost: QuantityField
    at_failure: PositiveCount | None = None
    quote_above: NonNegative | None = None

    def _check(self) -> None:
        if self.at_failure is None and self.quote_above is None:
            raise Mistake("say when to replace: add at_failure, quote_above or both")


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

    def _check(self) -> None:
        kijima = self.action in ("kijima1", "kijima2")
        if kijima and self.q is None:
            raise Mistake(f"{self.action} needs q, from 0 (the repair is perfect) to 1 (it is minimal)")
        if self.q is not None and not kijima:
            raise Mistake(f"has no effect with {self.action}; remove it, or use kijima1 or kijima2", "q")
        if self.or_replace and self.action == "replace":
            raise Mistake(
                "every failure is a replacement already; remove it, or choose a repair", "or_replace"
            )


class ReplaceAt(Frozen):
    """Age replacement: a new part, at `cost`, whenever the virtual age reaches `age`."""

    age: Positive
    cost: NonNegative


class Component(Frozen):
    """A part in series with the others.

    Where ages are random, one draw per unit picks the same quantile of each component's `age`.
    """

    life: Annotated[Life, OneLife(Life)]
    on_failure: OnFailure
    age: QuantityField = 0.0
    past_usage: NonNegative = 0.0
    upgrade: Upgrade | None = None
    replace_at: ReplaceAt | None = None

    def _check(self) -> None:
        by_intensity = self.upgrade and self.upgrade.reduces == "intensity"
        if by_intensity and not isinstance(self.life, LinearUsage):
            raise Mistake("intensity needs a linear_usage life; use reduces: age", "upgrade", "reduces")
        if self.past_usage and not by_intensity:
            raise Mistake(
                "counts only under an upgrade with reduces: intensity; add one or remove it", "past_usage"
            )
        if isinstance(self.life, KOutOfN) and (self.age or self.upgrade):
            key = "age" if self.age else "upgrade"
            raise Mistake(f"a k_out_of_n subsystem has no {key} of its own; give it to the members", key)


class _Interaction(Frozen):
    from_: Name = Field(alias="from")
    to: Name

    def _check(self) -> None:
        if self.to == self.from_:
            raise Mistake("an interaction links two components; name one other than from", "to")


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
