"""Maintenance by age or usage under a basic and then an extended two-dimensional warranty.

Su & Wang (2016b), "A two-stage preventive maintenance optimization model incorporating two-dimensional
extended warranty", Reliability Engineering & System Safety. Equation numbers are the paper's.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analytic.lifetimes import Life
from analytic.papers.parameters import require_non_negative
from analytic.papers.usage_intensity import Intensity, LinearIntensity
from analytic.quadrature import Array, as_array
from analytic.usage import Distribution, Region, rule

# Costs this close, relatively, tie: different intervals often give every customer the same services.
_SAME_COST = 1e-10
# Work and memory grow with the square of a stage's number of services.
_MAX_SERVICES = 500


class Level(NamedTuple):
    """A service's `cost` Cp(m), and the share δ(m) that it `keeps` of the age gained since the last."""

    cost: float
    keeps: float


def exponential_levels(costs: Iterable[float]) -> tuple[Level, ...]:
    """Levels m = 0, 1, … at these costs, with δ(m) = (1 + m)·exp(−m) as in section 2.3."""
    return tuple(Level(cost, (1 + m) * math.exp(-m)) for m, cost in enumerate(costs))


class Programme(NamedTuple):
    """A service of `level` (m) every `time` (K) or `usage` (L), whichever comes first."""

    time: float
    usage: float
    level: int


class Plan(NamedTuple):
    """A stage's programme and its expected cost."""

    programme: Programme
    cost: float


class Grid(NamedTuple):
    """The intervals to search, at every level. Of programmes that tie, the first is taken."""

    times: Sequence[float]
    usages: Sequence[float]


class UsageClass(NamedTuple):
    """The customers whose usage rate is `above` one bound and `up_to` another."""

    above: float = 0.0
    up_to: float = math.inf


EVERYONE = UsageClass()


@dataclass(frozen=True, kw_only=True)
class TwoStageWarranty:
    """A `basic` rectangle of cover, then an `extended` one, with minimal repairs at `repair_cost` (Cf).

    Any smooth `intensity` and any distribution of `usage_rate` will do. A service due within the relative
    `same_time` of a stage's end does not happen (equations 4 and 10), whichever way rounding falls.
    """

    intensity: Intensity
    usage_rate: Distribution
    basic: Region
    extended: Region
    repair_cost: float
    levels: tuple[Level, ...]
    same_time: float = 1e-9

    def __post_init__(self) -> None:
        require_non_negative(self, "repair_cost", "same_time")
        for region in (self.basic, self.extended):
            if region.shape != "rectangle" or not _are_limits(region.time, region.usage):
                raise ValueError(f"each cover must be a rectangle with finite limits above 0, not {region}")
        if not self.levels or not all(
            0 <= cost < math.inf and 0 <= keeps <= 1 for cost, keeps in self.levels
        ):
            raise ValueError(f"levels need costs from 0 and shares kept in [0, 1], not {self.levels}")

    def bought_at_sale(self) -> "TwoStageWarranty":
        """Case 1 (Remark 4): the two covers as one larger basic cover."""
        whole = Region(self.basic.time + self.extended.time, self.basic.usage + self.extended.usage)
        return replace(self, basic=whole)

    def usage_classes(self, shares: Sequence[float] = (0.25, 0.75)) -> list[UsageClass]:
        """Customers split at these quantiles of the usage rate: light, medium and heavy (section 3.2.2)."""
        if not all(0 < share < 1 for share in shares):
            raise ValueError(f"the shares must lie between 0 and 1, not {shares}")
        if isinstance(self.usage_rate, Life):
            cuts = self.usage_rate.quantile(shares)
        else:
            cuts = np.quantile(self.usage_rate, shares, method="inverted_cdf")
        bounds = sorted({0.0, *cuts.tolist(), math.inf})
        return [UsageClass(*pair) for pair in itertools.pairwise(bounds)]

    def basic_cost(self, programme: Programme) -> float:
        """Equations 3–7."""
        self._check(programme)
        return float(self._costs(programme.time, programme.usage, None, EVERYONE)[programme.level])

    def extended_cost(
        self, programme: Programme, *, after: Programme, customers: UsageClass = EVERYONE
    ) -> float:
        """Equations 9–15, `after` a basic programme. A class's part of the cost is equations 18–20."""
        self._check(programme, after)
        return float(self._costs(programme.time, programme.usage, after, customers)[programme.level])

    def best_basic(self, grid: Grid) -> Plan:
        """Stage 1, equation 8."""
        return self._best(grid, lambda time, usage: self._costs(time, usage, None, EVERYONE))

    def best_extended(self, grid: Grid, *, after: Programme, customers: UsageClass = EVERYONE) -> Plan:
        """Stage 2, equation 16: the unified programme, or one customised to a class of `customers`."""
        self._check(after)
        return self._best(grid, lambda time, usage: self._costs(time, usage, after, customers))

    def best_two_stage(self, grid: Grid, classes: Sequence[UsageClass] = (EVERYONE,)) -> list[Plan]:
        """Case 2: the best basic plan, then each class's. Their costs add up to equation 17 or 21."""
        basic = self.best_basic(grid)
        return [basic, *(self.best_extended(grid, after=basic.programme, customers=c) for c in classes)]

    def best_single_stage(self, grid: Grid) -> list[Plan]:
        """The basic and the unified extended plan of least total cost, chosen together as in Table 5.

        Unless the intensity is linear this tries pairs of programmes, so keep the grid small.
        """
        best = self.best_two_stage(grid)
        if isinstance(self.intensity, LinearIntensity):
            # The age carried over adds the same to every extended programme, so the best one stays best.
            extended = best[1].programme

            def totals(time: float, usage: float) -> Array:
                basics = [Programme(time, usage, level) for level in range(len(self.levels))]
                later = [self.extended_cost(extended, after=basic) for basic in basics]
                return self._costs(time, usage, None, EVERYONE) + later

            basic = self._best(grid, totals).programme
            return [
                Plan(basic, self.basic_cost(basic)),
                Plan(extended, self.extended_cost(extended, after=basic)),
            ]
        for basic in self._programmes(grid):
            first, to_beat = Plan(basic, self.basic_cost(basic)), total(best) * (1 - _SAME_COST)
            if first.cost < to_beat:
                plans = [first, self.best_extended(grid, after=basic)]
                if total(plans) < to_beat:
                    best = plans
        return best

    def _programmes(self, grid: Grid) -> list[Programme]:
        return [Programme(*choice) for choice in itertools.product(*grid, range(len(self.levels)))]

    def _best(self, grid: Grid, costs_by_level: Callable[[float, float], Array]) -> Plan:
        if not (len(grid.times) and len(grid.usages) and _are_limits(*grid.times, *grid.usages)):
            raise ValueError("the grid needs at least one time and one usage, all finite and above 0")
        costs = np.concatenate([costs_by_level(time, usage) for time, usage in itertools.product(*grid)])
        first = int(np.argmax(costs <= costs.min() * (1 + _SAME_COST)))
        return Plan(self._programmes(grid)[first], float(costs[first]))

    def _costs(self, time: float, usage: float, after: Programme | None, customers: UsageClass) -> Array:
        """One stage's cost at every level: the extended stage if it comes `after` a programme."""
        cover = self.basic if after is None else self.extended
        breaks = _breakpoints(cover, time, usage)
        if after is not None:
            breaks += _breakpoints(self.basic, after.time, after.usage)
        rates, weights = rule(self.usage_rate, breaks, low=customers.above, high=customers.up_to)
        length, gap, services = self._schedule(cover, time, usage, rates)
        prices, keeps = as_array(self.levels).T

        # Equations 5 and 13, on the axes level, interval between services, usage rate.
        done = np.arange(services.max(initial=0) + 1)[:, None]
        spans = np.where(done < services, gap, np.where(done == services, length - services * gap, 0.0))
        ages = self._age_carried(after, rates) + keeps[:, None, None] * np.minimum(done, services) * gap
        failures = self.intensity(rates).expected_failures(ages, spans).sum(axis=1)
        return as_array((self.repair_cost * failures + prices[:, None] * services) @ weights)

    def _schedule(self, cover: Region, time: float, usage: float, rates: Array) -> tuple[Array, Array, Array]:
        """The cover's length, the interval and the number of services: equations 3 and 4, 9 and 10."""
        length, gap = cover.length(rates), Region(time, usage).length(rates)
        nearest = np.rint(length / gap)
        return length, gap, nearest - (nearest * gap >= length * (1 - self.same_time))

    def _age_carried(self, basic: Programme | None, rates: Array) -> Array:
        """The virtual age at the end of the basic cover, equation 12."""
        if basic is None:
            return np.zeros_like(rates)
        length, gap, services = self._schedule(self.basic, basic.time, basic.usage, rates)
        return length - (1 - self.levels[basic.level].keeps) * services * gap

    def _check(self, *programmes: Programme) -> None:
        for programme in programmes:
            if not _are_limits(programme.time, programme.usage):
                raise ValueError(f"a programme's intervals must be finite and above 0, not {programme}")
            if programme.level not in range(len(self.levels)):
                raise ValueError(
                    f"the level must be one of 0 to {len(self.levels) - 1}, not {programme.level}"
                )


def total(plans: Iterable[Plan]) -> float:
    """The expected cost of all the stages and classes."""
    return sum(plan.cost for plan in plans)


def _are_limits(*values: float) -> bool:
    return all(0 < value < math.inf for value in values)


def _breakpoints(cover: Region, time: float, usage: float) -> list[float]:
    """The usage rates at which the cost kinks, or jumps because the number of services changes."""
    by_time, by_usage = cover.time / time, cover.usage / usage
    if max(by_time, by_usage) > _MAX_SERVICES + 1:
        raise ValueError(f"intervals of {time:g} and {usage:g} allow more than {_MAX_SERVICES} services")
    counts = np.arange(math.ceil(min(by_time, by_usage)), max(by_time, by_usage))
    # Between the two corners one of cover and interval ends by time and the other by usage.
    jumps = counts * usage / cover.time if by_time < by_usage else cover.usage / (counts * time)
    return [cover.corner_rate, usage / time, *jumps]
