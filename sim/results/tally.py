"""Running sums over a table with one row for each quantity and one column for each run."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sim.model.errors import InputError
from sim.results.estimates import Estimate
from sim.results.histogram import Histogram
from sim.results.outcomes import SimulatedCost
from sim.results.risk import Array

# Of each quantity's deviation from its pivot: its powers, and its product with the first quantity's.
FIRST, SECOND, THIRD, FOURTH, CROSS = range(5)
STRATA = 64


@dataclass(frozen=True, eq=False)
class Chunk:
    """The sums of consecutive blocks of runs, kept apart so that they are always added in one order."""

    runs: int
    sums: Array  # block, quantity, power
    strata: Array  # block, stratum, (runs, first, second) of the first quantity
    histograms: tuple[Histogram, ...]


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums of deviations from `pivot`, the first run's values: a cost of 1e12 keeps a spread of 1.

    The leading quantities are costs, and have `histograms` and all four powers. `strata` are equally likely
    classes of usage rate.
    """

    pivot: Array
    runs: int
    sums: Array
    strata: Array
    histograms: tuple[Histogram, ...]

    @classmethod
    def empty(cls, pivot: Array, costs: int) -> "Tally":
        return cls(pivot, 0, np.zeros((len(pivot), 5)), np.zeros((STRATA, 3)), (Histogram.empty(),) * costs)

    def extended(self, chunk: Chunk) -> "Tally":
        """With the runs that come next. The result is the same to the last bit however they are chunked."""
        with np.errstate(all="ignore"):
            sums = _added_in_order(self.sums, chunk.sums)
        if not np.isfinite(sums).all():
            raise InputError(
                "a simulated cost or cover length is too large to compute with; "
                "check the distributions' parameters and their units"
            )
        return replace(
            self,
            runs=self.runs + chunk.runs,
            sums=sums,
            strata=_added_in_order(self.strata, chunk.strata),
            histograms=tuple(
                ours.merged(new) for ours, new in zip(self.histograms, chunk.histograms, strict=True)
            ),
        )

    def covariance(self, row: int) -> float:
        """Between a quantity and the first."""
        product = self.sums[row, FIRST] * self.sums[0, FIRST] / self.runs
        return float(self.sums[row, CROSS] - product) / (self.runs - 1)

    def variance(self, row: int) -> float:
        return max(float(self.sums[row, SECOND] - self.sums[row, FIRST] ** 2 / self.runs), 0.0) / (
            self.runs - 1
        )

    def estimate(self, row: int) -> Estimate:
        mean = float(self.pivot[row] * self.runs + self.sums[row, FIRST]) / self.runs
        if self.sums[row, SECOND] == 0:
            return Estimate(float(self.pivot[row]), 0.0)
        return Estimate(mean, math.sqrt(self.variance(row) / self.runs))

    def cost(self, row: int = 0) -> SimulatedCost:
        """The distribution of one of the leading quantities."""
        mean, variance, runs = self.estimate(row), self.variance(row), self.runs
        shift, second, third, fourth = (float(total) / runs for total in self.sums[row, :CROSS])
        central_fourth = fourth - 4 * shift * third + 6 * shift**2 * second - 3 * shift**4
        spread = math.sqrt(max(central_fourth - variance**2 * (runs - 3) / (runs - 1), 0.0) / runs)
        return SimulatedCost(
            mean.mean,
            mean.stderr,
            math.sqrt(variance),
            runs,
            Estimate(variance, spread),
            self.histograms[row],
        )

    def stratified(self) -> Estimate | None:
        """The first quantity's mean with each stratum given its true weight; None if any is too thin."""
        runs, first, second = self.strata.T
        if runs.min() < 10:
            return None
        variances = np.maximum(second - first**2 / runs, 0) / (runs - 1)
        mean = self.pivot[0] + np.mean(first / runs)
        return Estimate(float(mean), math.sqrt(np.sum(variances / runs)) / STRATA)

    def variance_within_strata(self) -> float | None:
        """The first quantity's variance among units of like usage; None if that was not recorded."""
        runs, first, second = self.strata[self.strata[:, 0] > 0].T
        if self.runs <= len(runs) or not len(runs):
            return None
        return max(float(np.sum(second - first**2 / runs)), 0.0) / (self.runs - len(runs))


def _added_in_order(total: Array, blocks: Array) -> Array:
    # Along an outer axis NumPy adds row after row. Summing the blocks first would make the rounding depend
    # on where the chunks end.
    return np.asarray(np.add.reduce(np.concatenate([total[np.newaxis], blocks]), axis=0))
