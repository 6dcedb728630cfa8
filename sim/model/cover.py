"""The cover: its stages, their contract terms and their maintenance."""

from typing import Literal

from sim.model.base import Frozen
from sim.model.lives import Upgrade


class Interval(Frozen):
    """A span of `time` or `usage`, whichever comes first."""

    time: float | None = None
    usage: float | None = None


class Removes(Frozen):
    """What a service takes off the virtual age: a fixed `age`, or a `fraction` `of` the age above a mark."""

    age: float | None = None
    fraction: float | None = None
    of: Literal["all", "unmaintained", "interval"] | None = None


class UsageClass(Frozen):
    """The units whose usage rate is `above` one bound and `up_to` another, inclusive."""

    above: float | None = None
    up_to: float | None = None


class Maintenance(Frozen):
    """A programme of services. Each `removes` age or, with `replace`, fits new parts (block replacement).

    The first comes after `first` if given, and there are at most `count`. It serves all components and
    units, or only `components` and `usage_class`.
    """

    every: Interval
    cost: float = 0.0
    removes: Removes | None = None
    replace: bool = False
    duration: float = 0.0
    first: Interval | None = None
    count: int | None = None
    components: tuple[str, ...] | None = None
    usage_class: UsageClass | None = None


class ComponentCover(Frozen):
    """One component's own limits and terms within a stage, and its upgrade at a later stage's start.

    It is covered until its own `time` or `usage`, or the stage, ends. Terms given here take the place of
    the stage's, except that both total caps hold.
    """

    time: float | None = None
    usage: float | None = None
    deductible: float | None = None
    claim_cap: float | None = None
    pro_rata: bool | None = None
    total_cap: float | None = None
    upgrade: Upgrade | None = None


class Lemon(Frozen):
    """After the stage's `claims`-th claim, pay `refund` and end the whole cover."""

    claims: int
    refund: float


class Stage(Frozen):
    """One period of cover.

    The share `take_up` of the customers who reach a later stage buy it; for the others the cover ends.
    """

    name: str
    time: float | None = None
    usage: float | None = None
    shape: Literal["rectangle", "l_shape"] = "rectangle"
    renewing: bool = False
    maintenance: tuple[Maintenance, ...] = ()
    deductible: float = 0.0
    claim_cap: float | None = None
    pro_rata: bool = False
    total_cap: float | None = None
    components: dict[str, ComponentCover] = {}  # noqa: RUF012
    lemon: Lemon | None = None
    take_up: float = 1.0
