"""The simulated column of the tables."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sim.model.scenario import Scenario
    from sim.results.estimates import Estimate


class Simulator:
    """Estimates means from `runs` units each; with no runs, every estimate is None.

    Each estimate takes the next seed, so the cells' errors are independent.
    """

    def __init__(self, runs: int = 0, *, seed: int = 1, engine: str | None = None) -> None:
        self.runs = runs
        self._engine = engine
        self._seeds = itertools.count(seed)

    def cost(self, scenario: Scenario, *, plus: float = 0.0, times: float = 1.0) -> Estimate | None:
        """`plus` + `times` × the mean cost. A profit is `plus=margin, times=-1`."""
        if not self.runs:
            return None
        from sim.engines.running import Execution, simulate

        from sim.results.estimates import Estimate

        cost = simulate(scenario, self.runs, next(self._seeds), Execution(engine=self._engine)).cost
        return Estimate(plus + times * cost.mean, abs(times) * cost.stderr)

    def model(self, estimate: Callable[[int, int], Estimate], *, slowness: int = 1) -> Estimate | None:
        """`estimate(runs, seed)` for a model outside the scenario format, on `slowness` times fewer runs."""
        return (
            estimate(max(self.runs // slowness, min(self.runs, 1000)), next(self._seeds))
            if self.runs
            else None
        )
