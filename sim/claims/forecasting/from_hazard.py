"""Futures of the fitted models that have a closed form: first failures, and the power-law process."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sim.claims.fitting import FitResult
from sim.claims.fitting.amounts import AmountFit
from sim.claims.forecasting.cohorts import MOST_CLAIMS, Cohorts, Futures, targets
from sim.claims.forecasting.sums import random_sums
from sim.results.risk import Array

# The parameters' error is worked out for ages grouped this finely; the expected values use every age.
_AGE_GROUPS = 48


@dataclass(frozen=True, eq=False)
class _Process:
    """Failures at a cumulative hazard; with `first_only`, a unit leaves when it fails."""

    cumulative_hazard: Callable[..., Array]
    first_only: bool
    edges: Array
    cover: float | None

    def ages(self, cohorts: Cohorts) -> Array:
        """Each cohort's time under cover at the periods' edges, and then at the end of its cover."""
        ages = np.add.outer(cohorts.age, np.append(self.edges, np.inf if self.cover else self.edges[-1]))
        return np.asarray(np.clip(ages, 0, self.cover))

    def expected(self, ages: Array, parameters: dict[str, Array] | dict[str, float]) -> Array:
        """A unit's claims between these `ages`."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            reached = self.cumulative_hazard(ages, **parameters)
            hazards = np.clip(np.nan_to_num(np.diff(reached), nan=MOST_CLAIMS), 0, MOST_CLAIMS)
        if not self.first_only:
            return np.asarray(hazards)
        return np.asarray(np.diff(-np.expm1(-hazards.cumsum(axis=-1)), prepend=0))

    def drawn(
        self,
        groups: list[Cohorts],
        fitted: dict[str, float],
        parameters: dict[str, Array],
        rng: np.random.Generator,
    ) -> NDArray[np.int64]:
        """The groups' claims under each set of parameters.

        A group's mean ages show only how its claims move with the parameters. Their level is that of its
        own ages, as a hazard may bend within a group, and the cover may start or end there.
        """
        total = np.zeros((len(next(iter(parameters.values()))), self.edges.size))
        for group in groups:
            ages, units = self.ages(group), group.units.sum()
            shares = group.units / units
            mean_ages, level = shares @ ages, shares @ self.expected(ages, fitted)
            rough = self.expected(mean_ages, fitted)
            # Far out in a life's tail the mean age says little, so what it misses there stays as fitted.
            moving = np.minimum(level, 2 * rough)
            factor = np.divide(moving, rough, out=np.ones_like(level), where=rough > 0)
            each = factor * self.expected(mean_ages, parameters) + (level - moving)
            if self.first_only:
                each /= np.maximum(each.sum(axis=-1, keepdims=True), 1)
                # The last outcome, which NumPy gives whatever chance is left, is not to fail.
                total += rng.multinomial(round(units), np.pad(each, ((0, 0), (0, 1))))[:, :-1]
            else:
                total += units * each
        return total.astype(np.int64) if self.first_only else rng.poisson(np.minimum(total, MOST_CLAIMS))


def futures(
    fit: FitResult, cohorts: Cohorts, edges: Array, cost: float | None, runs: int, seed: int
) -> tuple[Futures, Futures | None]:
    """Claims and, if `cost` or the file gives one, cost. Each future draws the parameters once."""
    rng = np.random.default_rng(seed)
    process = _Process(fit.best.cumulative_hazard, fit.model != "power_law", edges, fit.data.cover)
    distinct = cohorts.merged(cohorts.age)
    each = process.expected(process.ages(distinct), fit.parameters) * distinct.units[:, None]
    expected = _as_targets(np.stack([each[distinct.sold].sum(axis=0), each[~distinct.sold].sum(axis=0)]))

    parameters = {name: values[:, None] for name, values in fit.best.draw(rng, runs).items()}
    counts = np.stack(
        [process.drawn(part, fit.parameters, parameters, rng) for part in _grouped(distinct, process.cover)]
    )

    claims = Futures(expected, _as_targets(counts.astype(float)), np.zeros_like(expected), runs)
    if cost is not None:
        return claims, replace(claims, expected=expected * cost, drawn=claims.drawn * cost)
    if not fit.data.costs.size:
        return claims, None
    each_claim = AmountFit(fit.data.costs)
    costs = random_sums(each_claim.values, counts, rng)
    if each_claim.stderr > 0:
        # The mean cost is itself an estimate, and its error is shared by all the claims of a future.
        shape = (each_claim.mean / each_claim.stderr) ** 2
        costs *= rng.gamma(shape, 1 / shape, (runs, 1))
    return claims, replace(claims, expected=expected * each_claim.mean, drawn=_as_targets(costs))


def _as_targets(sold_and_planned: Array) -> Array:
    return targets(sold_and_planned.sum(axis=0)[..., :-1], sold_and_planned[0].sum(axis=-1))


def _grouped(cohorts: Cohorts, cover: float | None) -> tuple[list[Cohorts], list[Cohorts]]:
    """The units still under cover, by band of age if there are many ages; and planned sales by period."""
    cohorts = cohorts.only(cohorts.units > 0)
    covered, planned = (
        cohorts.only(cohorts.sold & (cohorts.age < (cover or np.inf))),
        cohorts.only(~cohorts.sold),
    )
    bands = ages = covered.age
    if ages.size > _AGE_GROUPS:
        # Even bands serve outliers; bands with equally many ages serve the bulk.
        shares = np.linspace(0, 1, _AGE_GROUPS // 2, endpoint=False)
        bounds = np.union1d(ages.min() + shares * np.ptp(ages), np.quantile(ages, shares))
        bands = np.searchsorted(bounds, ages, "right").astype(float)
    return (
        [covered.only(bands == band) for band in np.unique(bands)],
        [planned.only(planned.sold_in == period) for period in np.unique(planned.sold_in)],
    )
