"""The terms of a search: its axes, the points in them, and a point's score."""

from dataclasses import dataclass

Point = tuple[float, ...]


@dataclass(frozen=True)
class Axis:
    """The real numbers, or only the `whole` ones, from `low` to `high`."""

    low: float
    high: float
    whole: bool = False

    @property
    def width(self) -> float:
        return self.high - self.low

    def snap(self, value: float) -> float:
        """The nearest position on the axis."""
        return float(min(max(round(value) if self.whole else value, self.low), self.high))

    def at(self, share: float) -> float:
        """The position this share of the way along; exactly the bound at 0 and 1."""
        return self.snap(self.high if share >= 1 else self.low + share * self.width)


@dataclass(frozen=True)
class Score:
    """The value to minimise, and how far each constraint is exceeded: it holds at 0 and below."""

    value: float
    excesses: tuple[float, ...] = ()

    @property
    def violation(self) -> float:
        return sum(max(excess, 0.0) for excess in self.excesses)


def moved(point: Point, index: int, position: float) -> Point:
    return (*point[:index], position, *point[index + 1 :])
