"""The model's projection, tested on the past and set beside the rules of thumb."""

from dataclasses import dataclass

import numpy as np

from sim.claims.reading.observations import Array
from sim.claims.records.data import Days, Records
from sim.claims.reserving.assumptions import AGE_MODEL, Assumptions
from sim.claims.reserving.model import FleetModel, fit_model
from sim.claims.reserving.projection import (
    INCURRED,
    SOLD,
    Projection,
    RepairDays,
    project,
    share_of,
    to_come,
)
from sim.claims.reserving.replay import Verdict, replay
from sim.claims.reserving.rules_of_thumb import rules_of_thumb
from sim.claims.reserving.segments import Tick


@dataclass(frozen=True, eq=False)
class ReserveEstimate:
    """`future` is the age model's, and `methods` has each method's claims and cost on the units sold.

    The forecast is `future` times `leaning`: a factor for claims and for cost (rows) in each slot.
    """

    model: FleetModel
    future: Projection
    methods: dict[str, Array]
    verdict: Verdict
    leaning: Array

    @property
    def claims(self) -> Array:
        return np.asarray(self.future.claims * self.leaning[0])

    @property
    def cost(self) -> Array:
        return np.asarray(self.future.cost * self.leaning[1])

    @property
    def values(self) -> Array:
        """The present values of the cost to come on the units sold and planned, and of that incurred."""
        ratios = share_of(to_come(self.cost), to_come(self.future.cost))
        return np.asarray(self.future.values * np.append(ratios, self.leaning[1, INCURRED]))

    def drawn(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """The mean claims and cost under each draw of the parameters and of the replays' error."""
        future, trust = self.future, self.verdict.weights[AGE_MODEL]
        error = np.exp(self.verdict.widening * rng.standard_normal((len(future.drawn_cost), 1, 1)))
        return (
            self.claims * share_of(future.drawn_claims, future.claims) ** trust * error,
            self.cost * share_of(future.drawn_cost, future.cost) ** trust * error,
        )


def estimate(
    records: Records, edges: Days, assumptions: Assumptions, draws: int, rng: np.random.Generator, tick: Tick
) -> ReserveEstimate:
    """The periods begin and end at the start of the days `edges`."""
    tested = assumptions.tested
    own = 0.15 if tested else 0.5

    def part(size: float) -> Tick:
        return lambda share: tick(share * size)

    model = fit_model(records, int(edges[-1] - edges[0]), assumptions, part(own))
    timeline = RepairDays(model, edges, assumptions.discount_rate)
    future = project(timeline, draws, rng, part(own))
    by_age = np.stack([future.claims[SOLD], future.cost[SOLD]])[:, :INCURRED]
    methods = {AGE_MODEL: by_age} | (rules_of_thumb(timeline, edges) if tested else {})
    verdict = replay(model, assumptions, part(1 - 2 * own)) if tested else Verdict((), {AGE_MODEL: 1.0})
    blend = np.sum([weight * methods[method] for method, weight in verdict.weights.items()], axis=0)
    leaning = np.where(by_age > 1e-9 * by_age.max(axis=1, keepdims=True), share_of(blend, by_age), 1.0)
    # What is incurred arrives first.
    return ReserveEstimate(model, future, methods, verdict, np.column_stack([leaning, leaning[:, 0]]))
