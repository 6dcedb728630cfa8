"""The cover: its stages, their contract terms and their maintenance."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from sim.model.base import Frozen, repeated
from sim.model.fields import (
    Choice,
    Count,
    Flag,
    FrozenDict,
    Listed,
    Name,
    Named,
    NonNegative,
    Positive,
    PositiveCount,
    Share,
)
from sim.model.lives import Upgrade
from sim.model.mistakes import Mistake, shown

_Mark = Literal["all", "unmaintained", "interval"]
_Shape = Literal["rectangle", "l_shape"]


class Interval(Frozen):
    """A span of `time` or `usage`, whichever comes first."""

    time: Positive | None = None
    usage: Positive | None = None

    def _check(self) -> None:
        if self.time is None and self.usage is None:
            raise Mistake("needs time, usage or both")


class Removes(Frozen):
    """What a service takes off the virtual age: a fixed `age`, or a `fraction` `of` the age above a mark."""

    age: NonNegative | None = None
    fraction: Share | None = None
    of: Annotated[_Mark, Choice(_Mark)] | None = None

    def _check(self) -> None:
        if (self.age is None) == (self.fraction is None):
            raise Mistake("write either {age: …} or {fraction: …, of: …}")
        if self.fraction is not None and self.of is None:
            raise Mistake("say what the fraction is of: add of: all, of: unmaintained or of: interval")
        if self.age is not None and self.of is not None:
            raise Mistake("has no effect with a fixed age; remove it, or give a fraction", "of")


class UsageClass(Frozen):
    """The units whose usage rate is `above` one bound and `up_to` another, inclusive."""

    above: NonNegative | None = None
    up_to: NonNegative | None = None

    def _check(self) -> None:
        if self.above is None and self.up_to is None:
            raise Mistake("needs above, up_to or both")
        if self.above is not None and self.up_to is not None and self.up_to <= self.above:
            raise Mistake(f"must be more than above ({self.above:g}), or the class is empty", "up_to")


class Maintenance(Frozen):
    """A programme of services. Each `removes` age or, with `replace`, fits new parts (block replacement).

    The first comes after `first` if given, and there are at most `count`. It serves all components and
    units, or only `components` and `usage_class`.
    """

    every: Interval
    cost: NonNegative = 0.0
    removes: Removes | None = None
    replace: Flag = False
    duration: NonNegative = 0.0
    first: Interval | None = None
    count: Count | None = None
    components: Listed[Name] | None = None
    usage_class: UsageClass | None = None

    def serves(self, usage_rate: float) -> bool:
        """Whether a unit of this usage rate is due any service."""
        bounds = self.usage_class
        too_low = bounds and bounds.above is not None and usage_rate <= bounds.above
        too_high = bounds and bounds.up_to is not None and usage_rate > bounds.up_to
        return self.count != 0 and not too_low and not too_high

    def _check(self) -> None:
        if self.removes and self.replace:
            raise Mistake(
                "has no effect when the service replaces the parts; remove it or replace", "removes"
            )
        if self.components == ():
            raise Mistake("name at least one, or leave the key out to service them all", "components")
        if self.components and (index := repeated(self.components)) is not None:
            raise Mistake(f"{shown(self.components[index])} is named twice; keep one", "components")


class ComponentCover(Frozen):
    """One component's own limits and terms within a stage, and its upgrade at a later stage's start.

    It is covered until its own `time` or `usage`, or the stage, ends. Terms given here take the place of
    the stage's, except that both total caps hold.
    """

    time: Positive | None = None
    usage: Positive | None = None
    deductible: NonNegative | None = None
    claim_cap: NonNegative | None = None
    pro_rata: Flag | None = None
    total_cap: NonNegative | None = None
    upgrade: Upgrade | None = None

    def _check(self) -> None:
        if self.upgrade and self.upgrade.reduces != "age":
            raise Mistake("an upgrade at a later stage's start can only reduce age", "upgrade", "reduces")


class Lemon(Frozen):
    """After the stage's `claims`-th claim, pay `refund` and end the whole cover."""

    claims: PositiveCount
    refund: NonNegative


def _programmes(value: object) -> object:
    """One programme may stand for a list of one."""
    return () if value is None else value if isinstance(value, list | tuple) else (value,)


class Stage(Frozen):
    """One period of cover.

    The share `take_up` of the customers who reach a later stage buy it; for the others the cover ends.
    """

    name: Name
    time: Positive | None = None
    usage: Positive | None = None
    shape: Annotated[_Shape, Choice(_Shape)] = "rectangle"
    renewing: Flag = False
    maintenance: Annotated[tuple[Maintenance, ...], BeforeValidator(_programmes)] = ()
    deductible: NonNegative = 0.0
    claim_cap: NonNegative | None = None
    pro_rata: Flag = False
    total_cap: NonNegative | None = None
    components: Named[ComponentCover] = Field(default_factory=FrozenDict)
    lemon: Lemon | None = None
    take_up: Share = 1.0

    def _check(self) -> None:
        if self.time is None and self.usage is None:
            raise Mistake("a stage needs a limit: add time, usage or both")
        if self.shape == "l_shape" and (self.time is None or self.usage is None):
            raise Mistake("has no effect with one limit; give both time and usage, or remove it", "shape")
