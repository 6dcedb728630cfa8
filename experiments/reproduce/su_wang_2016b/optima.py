"""The example's best programmes, found exactly or in the arithmetic that gives the printed numbers.

The paper does not say how it computed. Its numbers follow from a midpoint rule of 15 usage rates per
integral, a month of 0.0833 year, δ(m) to four decimals, and rounding left to decide whether a service
that is due just as the cover ends takes place.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from analytic.lifetimes import Uniform
from analytic.papers.two_stage_maintenance import (
    Grid,
    Level,
    Plan,
    Programme,
    TwoStageWarranty,
    UsageClass,
    exponential_levels,
)
from analytic.papers.usage_intensity import LinearIntensity
from analytic.usage import Region

# Section 4, in years, 10⁴ km and dollars.
RATES = Uniform(0.5, 3.5)
EXAMPLE = TwoStageWarranty(
    intensity=LinearIntensity(0.1, 0.2, 0.7, 0.7),
    usage_rate=RATES,
    basic=Region(3, 3),
    extended=Region(3, 3),
    repair_cost=250,
    levels=exponential_levels([0, 10, 30, 60, 100, 160]),
)
CLASSES = dict(zip(("light", "medium", "heavy"), EXAMPLE.usage_classes(), strict=True))

# K in months, L in 10³ km and the level m, as the tables print a programme.
Choice = tuple[int, int, int]


class Optimum(NamedTuple):
    choice: Choice
    cost: float


def programme(choice: Choice) -> Programme:
    months, distance, level = choice
    return Programme(months / 12, distance / 10, level)


def class_rates(customers: UsageClass) -> tuple[Uniform, float]:
    """The usage rates within a class, and its share of the customers."""
    low, high = max(customers.above, RATES.low), min(customers.up_to, RATES.high)
    return Uniform(low, high), (high - low) / (RATES.high - RATES.low)


@dataclass(frozen=True)
class Search:
    """A search over `months` and `distances` (10³ km), by default up to the basic cover's limits."""

    as_printed: bool = False
    months: range = range(1, 37)
    distances: range = range(1, 31)

    def cases(self, warranty: TwoStageWarranty) -> dict[str, Optimum]:
        """Case 1, and each part of Case 2."""
        return _cases(self, warranty)

    def single_stage(self, warranty: TwoStageWarranty) -> dict[str, Optimum]:
        basic, unified = self.model(warranty).best_single_stage(self.grid)
        return {"basic": _optimum(basic), "unified": _optimum(unified)}

    @property
    def grid(self) -> Grid:
        month = 0.0833 if self.as_printed else 1 / 12
        return Grid([count * month for count in self.months], [count * 0.1 for count in self.distances])

    def model(self, warranty: TwoStageWarranty, rates: Uniform = RATES) -> TwoStageWarranty:
        if not self.as_printed:
            return replace(warranty, usage_rate=rates)
        levels = tuple(Level(cost, round(keeps, 4)) for cost, keeps in warranty.levels)
        return replace(warranty, usage_rate=_midpoints(rates), levels=levels, same_time=0.0)


@cache
def _cases(search: Search, warranty: TwoStageWarranty) -> dict[str, Optimum]:
    model, grid = search.model(warranty), search.grid
    basic, unified = model.best_two_stage(grid)
    plans = {"Case 1": model.bought_at_sale().best_basic(grid), "basic": basic, "unified": unified}
    for name, customers in CLASSES.items():
        rates, share = class_rates(customers)
        plan = search.model(warranty, rates).best_extended(grid, after=basic.programme)
        plans[name] = Plan(plan.programme, share * plan.cost)
    return {name: _optimum(plan) for name, plan in plans.items()}


def _optimum(plan: Plan) -> Optimum:
    time, usage, level = plan.programme
    return Optimum((round(time * 12), round(usage * 10), level), plan.cost)


def _midpoints(rates: Uniform, panels: int = 15) -> tuple[float, ...]:
    # The last bit decides the ties, so the edges are counted from the nearer end, as MATLAB's colon does.
    step, counts = (rates.high - rates.low) / panels, np.arange(panels + 1)
    edges = np.where(counts < panels / 2, rates.low + counts * step, rates.high - (panels - counts) * step)
    return tuple(((edges[:-1] + edges[1:]) / 2).tolist())
