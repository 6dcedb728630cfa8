"""The upgrade of a used product that is sold with a warranty on both age and usage.

Su & Wang (2016a), "Optimal upgrade policy for used products sold with two-dimensional warranty",
Quality and Reliability Engineering International. Equation numbers are the paper's.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import elementwise

from analytic.lifetimes import Life
from analytic.papers.parameters import require_non_negative
from analytic.papers.usage_intensity import Intensity
from analytic.quadrature import Array, as_array
from analytic.usage import Distribution, Region, rule

# If the slowest 1e-35 of the customers cause this share of the failures, the mean has not converged.
_FAR_TAIL, _FAR_SHARE = 1e-35, 1e-4


class Contract(NamedTuple):
    """A warranty region, and the upgrade degree that makes it affordable."""

    region: Region
    degree: float


@dataclass(frozen=True, kw_only=True)
class UsedProduct:
    """A product of past `age` (A) and `past_usage` (B), minimally repaired at `repair_cost` (Cr).

    An upgrade of degree p costs `setup_cost` + `variable_cost` · p^`phi` · A^`xi` · B^`zeta`. Any
    `intensity` that is smooth and does not fall with age will do, and any distribution of `usage_rate`.
    """

    intensity: Intensity
    usage_rate: Distribution
    age: float
    past_usage: float
    repair_cost: float
    setup_cost: float
    variable_cost: float
    phi: float
    xi: float
    zeta: float

    def __post_init__(self) -> None:
        require_non_negative(
            self, "age", "past_usage", "repair_cost", "setup_cost", "variable_cost", "phi", "xi", "zeta"
        )
        if self.age == 0 or self.phi == 0:
            raise ValueError(f"age and phi must exceed 0, not {self.age} and {self.phi}")
        if not 0 <= self.wear() < math.inf:
            raise ValueError("equation 3 needs an intensity that is finite and does not fall with age")

    def wear(self) -> float:
        """λ(A | r1) − λ(0 | r1) of equation 3: the intensity that the first life added, at r1 = B / A."""
        life = self.intensity(as_array(self.past_usage / self.age))
        return float(life.hazard(self.age) - life.hazard(0.0))

    def upgrade_cost(self, degree: float) -> float:
        """Equation 4. The set-up cost is charged even at degree 0."""
        _check_degree(degree)
        return float(self.setup_cost + self._full_upgrade() * degree**self.phi)

    def expected_failures(self, region: Region, degree: float) -> float:
        """Equation 6 for a rectangle, equation 7 for an L shape."""
        _check_degree(degree)
        life, lengths, weights = self._customers(region)
        return float(self._failures(life, lengths, degree) @ weights)

    def cost(self, region: Region, degree: float) -> float:
        """The upgrade and the expected repairs, equations 8 and 9."""
        return self.upgrade_cost(degree) + self.repair_cost * self.expected_failures(region, degree)

    def best_degree(self, region: Region) -> float:
        """The degree of least cost: Theorems 1 and 2, with equations 12 and 14.

        For φ ≤ 1 the cost is concave (equation 13), so the cheaper of 0 and 1 is best; 0 if they tie.
        """
        _, lengths, weights = self._customers(region)
        saving = self.repair_cost * self.wear() * float(lengths @ weights)
        if self.phi <= 1 or saving == 0:
            return float(saving > self._full_upgrade())
        steepest = self.phi * self._full_upgrade()
        return 1.0 if steepest <= saving else float((saving / steepest) ** (1 / (self.phi - 1)))

    def iso_cost_curve(
        self,
        cost: float,
        ratios: Iterable[float],
        *,
        shape: Literal["rectangle", "l_shape"] = "rectangle",
        steps: int = 100,
    ) -> list[Contract]:
        """The five steps of section 3: for each ratio η = U / W, the largest region that `cost` pays for.

        Equation 15 is solved for W at each degree on a grid of 1 / `steps`, and the longest W is kept.
        """
        if not self.setup_cost < cost < math.inf:
            raise ValueError(f"the cost must exceed the set-up cost of {self.setup_cost:g}, not {cost}")
        if steps < 1:
            raise ValueError(f"steps must be at least 1, not {steps}")
        degrees = np.arange(steps + 1) / steps
        budgets = cost - as_array([self.upgrade_cost(degree) for degree in degrees])
        affordable = budgets > 0
        return [
            self._largest(Region(1.0, ratio, shape), degrees[affordable], budgets[affordable])
            for ratio in ratios
        ]

    def _largest(self, unit: Region, degrees: Array, budgets: Array) -> Contract:
        """Steps 3 and 4. Scaling the `unit` region by W scales every customer's cover by W."""
        life, lengths, weights = self._customers(unit)

        def excess(time: Array, degree: Array, budget: Array) -> Array:
            failures = self._failures(life, time[..., None] * lengths, degree[..., None]) @ weights
            return self.repair_cost * failures - budget

        with np.errstate(over="ignore", invalid="ignore"):
            bracket = elementwise.bracket_root(excess, 0.0, self.age, xmin=0.0, args=(degrees, budgets))
        if not bracket.success.all():
            raise ValueError("no warranty is long enough to cost that much")
        times = elementwise.find_root(excess, bracket.bracket, args=(degrees, budgets)).x
        best = times.argmax()
        time = float(times[best])
        return Contract(Region(time, unit.usage * time, unit.shape), float(degrees[best]))

    def _full_upgrade(self) -> float:
        return float(self.variable_cost * self.age**self.xi * self.past_usage**self.zeta)

    def _failures(self, life: Life, lengths: Array, degree: float | Array) -> Array:
        """Equation 5."""
        return (1 - degree) * self.wear() * lengths + life.cumulative_hazard(lengths)

    def _customers(self, region: Region) -> tuple[Life, Array, Array]:
        """The lives, cover lengths and probabilities of usage rates that stand in for all customers."""
        if not (0 < region.time < math.inf and 0 < region.usage < math.inf):
            raise ValueError(f"the limits must be finite and exceed 0, not {region.time} and {region.usage}")
        if region.shape not in ("rectangle", "l_shape"):
            raise ValueError(f"the shape must be 'rectangle' or 'l_shape', not {region.shape!r}")
        rates, weights = rule(self.usage_rate, [region.corner_rate])
        life, lengths = self.intensity(rates), region.length(rates)
        with np.errstate(over="ignore", invalid="ignore"):
            failures = self._failures(life, lengths, 0.0) * weights
        slowest = failures[weights.cumsum() < _FAR_TAIL].sum()
        if not slowest <= _FAR_SHARE * failures.sum() < math.inf:
            raise ValueError("the mean cost is infinite or nearly so: too many usage rates lie near 0")
        return life, lengths, weights


def _check_degree(degree: float) -> None:
    if not 0 <= degree <= 1:
        raise ValueError(f"the degree must lie in [0, 1], not {degree}")
