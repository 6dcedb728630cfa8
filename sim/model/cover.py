"""The cover: its stages, their contract terms and their maintenance."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from sim.model.base import Frozen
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

_Mark = Literal["all", "unmaintained", "interval"]
_Shape = Literal["rectangle", "l_shape"]


class Interval(Frozen):
    """A span of `time` or `usage`, whichever comes first."""

    time: Positive | None = None
    usage: Positive | None = None


class Removes(Frozen):
    """What a service takes off the virtual age: a fixed `age`, or a `fraction` `of` the age above a mark."""

    age: NonNegative | None = None
    fraction: Share | None = None
    of: Annotated[_Mark, Choice(_Mark)] | None = None


class UsageClass(Frozen):
    """The units whose usage rate is `above` one bound and `up_to` another, inclusive."""

    above: NonNegative | None = None
    up_to: NonNegative | None = None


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
    components: Named[ComponentCover] = FrozenDict()
    lemon: Lemon | None = None
    take_up: Share = 1.0
