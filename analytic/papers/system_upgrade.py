"""Which components of a second-hand system to upgrade, and how far, before it is sold with a warranty.

Wang, Xie & Li (2019), "On optimal upgrade strategy for second-hand multi-component systems sold with
warranty". Equation numbers are the paper's. The series system of §3 is the case of §6.3 in which every
subsystem has one component; the ages and warranties may differ, as in §6.1 and §6.2.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from analytic.lifetimes import Life, Residual
from analytic.papers.parameters import require_non_negative
from analytic.quadrature import Array, as_array
from analytic.renewal import count_moments
from analytic.structures import KOutOfN

Degrees = tuple[float, ...]

# A subsystem's search tries every subset of its components, on a grid of at most this many points.
MAX_COMPONENTS = 10
_MAX_GRID_POINTS = 50_000
_STARTS = 8


@dataclass(frozen=True, kw_only=True)
class Component:
    """A part of age x. Upgrading it costs from `minimal_upgrade_cost` (c_s) to `perfect_upgrade_cost` (c_v).

    `cost_exponent` is φ. A part that can only be replaced needs c_v alone.
    """

    life: Life
    age: float
    perfect_upgrade_cost: float
    minimal_upgrade_cost: float = 0.0
    cost_exponent: float = 1.0

    def __post_init__(self) -> None:
        require_non_negative(self, "age", "perfect_upgrade_cost", "minimal_upgrade_cost")
        if not self.cost_exponent > 0:
            raise ValueError(f"cost_exponent must exceed 0, not {self.cost_exponent}")

    @cached_property
    def characteristic(self) -> float:
        """ξ(x) of equation 6: the mean residual life over the age."""
        return self.life.mean_residual_life(self.age) / self.age if self.age else math.inf

    def upgrade_cost(self, degree: ArrayLike) -> Array:
        """d × c_m(δ) of equations 5 and 8: degree 0 is no upgrade, and costs nothing."""
        degree = as_array(degree)
        spread = self.perfect_upgrade_cost - self.minimal_upgrade_cost
        cost = self.minimal_upgrade_cost + spread * degree ** (self.cost_exponent * self.characteristic)
        return np.where(degree > 0, cost, 0.0)

    def upgraded(self, degree: ArrayLike) -> Life:
        """The life left after an upgrade, equations 4 and 7. An array of degrees gives an array of lives."""
        return Residual(self.life, (1 - as_array(degree)) * self.age)


class Marginal(NamedTuple):
    """A subsystem's best upgrade δ*, and its marginal value Δ, which is negative if it does not pay."""

    degrees: Degrees
    value: float


@dataclass(frozen=True, kw_only=True)
class Subsystem:
    """Components that work while `needed` of them do, under a warranty of length `warranty` (w).

    A failure costs `failure_cost`. It is minimally repaired (c_f) if the subsystem is `repairable`; if not,
    all its components are replaced (c_r), and an upgrade can only replace some of them.
    """

    components: tuple[Component, ...]
    repairable: bool
    failure_cost: float
    warranty: float
    needed: int = 1

    def __post_init__(self) -> None:
        require_non_negative(self, "failure_cost", "warranty")
        if not 1 <= self.needed <= len(self.components):
            raise ValueError(f"a subsystem of {len(self.components)} components cannot need {self.needed}")

    @property
    def untouched(self) -> Degrees:
        """The degrees of no upgrade."""
        return (0.0,) * len(self.components)

    def expected_failures(self, degrees: Sequence[float]) -> float:
        """E[N]: equations 9 and 23 if repairable, else 10 and 24."""
        self._check(degrees)
        if self.repairable:
            return float(self._life(degrees).cumulative_hazard(self.warranty))
        new = self._life([1.0] * len(self.components))
        return count_moments(new, self.warranty, first=self._life(degrees))[0]

    def warranty_cost(self, degrees: Sequence[float]) -> float:
        """This subsystem's term of equations 11, 21 and 25."""
        return self.failure_cost * self.expected_failures(degrees)

    def upgrade_cost(self, degrees: Sequence[float]) -> float:
        """This subsystem's terms of equation 8."""
        self._check(degrees)
        return float(
            sum(part.upgrade_cost(degree) for part, degree in zip(self.components, degrees, strict=True))
        )

    def cost(self, degrees: Sequence[float]) -> float:
        """Upgrade and warranty together."""
        return self.upgrade_cost(degrees) + self.warranty_cost(degrees)

    def marginal_value(self, degrees: Sequence[float]) -> float:
        """Δ of equations 14 and 15: the warranty cost saved, less the upgrade's cost."""
        return self.cost(self.untouched) - self.cost(degrees)

    def best_upgrade(self, *, steps: int | None = None) -> Marginal:
        """Step 1 of Algorithm 1: the best upgrade other than none, with degrees in multiples of 1 / `steps`.

        Without `steps` the degrees are continuous. Replacements are enumerated, and so are grids of up to
        50,000 points. A larger grid is thinned, and its best points improved one component at a time.
        """
        if steps is not None and steps < 1:
            raise ValueError(f"steps must be at least 1, not {steps}")
        if len(self.components) > MAX_COMPONENTS:
            raise ValueError(
                f"the search takes {MAX_COMPONENTS} components a subsystem, not {len(self.components)}"
            )
        candidates: Iterable[Degrees]
        if self.repairable:
            candidates = self._search(steps) if steps else map(self._refine, self._search(100))
        else:
            candidates = filter(any, itertools.product((0.0, 1.0), repeat=len(self.components)))
        degrees = min(candidates, key=self.cost)
        return Marginal(degrees, self.marginal_value(degrees))

    def _check(self, degrees: Sequence[float]) -> None:
        if len(degrees) != len(self.components):
            raise ValueError(f"give {len(self.components)} degrees, one per component, not {len(degrees)}")
        for degree in degrees:
            if not (0 <= degree <= 1 if self.repairable else degree in (0, 1)):
                raise ValueError(
                    f"a degree must lie in [0, 1], and be 0 or 1 if not repairable, not {degree}"
                )

    def _life(self, degrees: Sequence[ArrayLike]) -> Life:
        """Equation 22, for any number needed."""
        lives = tuple(part.upgraded(degree) for part, degree in zip(self.components, degrees, strict=True))
        return lives[0] if len(lives) == 1 else KOutOfN(self.needed, lives)

    def _search(self, steps: int) -> list[Degrees]:
        """Local optima on the grid, from the best few choices of which components to upgrade."""
        size = len(self.components)
        axis = np.arange(steps + 1) / steps
        kept = min(steps + 1, int(_MAX_GRID_POINTS ** (1 / size)))
        points = self._ranked([axis[np.linspace(0, steps, kept).round().astype(int)]] * size)
        _, firsts = np.unique((points > 0) @ 2 ** np.arange(size), return_index=True)
        return [self._descend(tuple(points[first].tolist()), axis[1:]) for first in np.sort(firsts)[:_STARTS]]

    def _ranked(self, axes: Sequence[ArrayLike]) -> Array:
        """The upgrades that take each component's degree from its axis, cheapest first. Repairable only."""
        grid = [axis.ravel() for axis in np.meshgrid(*axes)]
        costs = self.failure_cost * self._life(grid).cumulative_hazard(np.full(grid[0].shape, self.warranty))
        costs += sum(part.upgrade_cost(axis) for part, axis in zip(self.components, grid, strict=True))
        points = np.transpose(grid)[np.argsort(costs, kind="stable")]
        return as_array(points[points.any(axis=1)])

    def _descend(self, degrees: Degrees, axis: Array) -> Degrees:
        """Move each upgraded component in turn to its best degree on `axis`, until none moves."""
        seen = set()
        while degrees not in seen:
            seen.add(degrees)
            for place in np.flatnonzero(degrees):
                degrees = tuple(self._ranked([*degrees[:place], axis, *degrees[place + 1 :]])[0].tolist())
        return degrees

    def _refine(self, degrees: Degrees) -> Degrees:
        """Leave the grid. The cost jumps at degree 0, so which components are upgraded stays fixed."""

        def cost(point: Array) -> float:
            return self.cost(point.tolist())

        bounds = [(1e-9, 1.0) if degree else (0.0, 0.0) for degree in degrees]
        found = minimize(cost, degrees, bounds=bounds, tol=1e-12)
        return min(degrees, tuple(found.x.tolist()), key=self.cost)


class Plan(NamedTuple):
    """The degrees δ of all components, subsystem by subsystem, and the total expected cost C_T."""

    degrees: Degrees
    cost: float

    @property
    def upgraded(self) -> tuple[int, ...]:
        """d, whose sum is l."""
        return tuple(int(degree > 0) for degree in self.degrees)


@dataclass(frozen=True, kw_only=True)
class UsedSystem:
    """Subsystems in series. `setup_cost` (c_a) is paid once if any component is upgraded."""

    subsystems: tuple[Subsystem, ...]
    setup_cost: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(self, "setup_cost")

    def split(self, degrees: Sequence[float]) -> list[tuple[Subsystem, Degrees]]:
        """Each subsystem with its own share of `degrees`."""
        if len(degrees) != (size := sum(len(subsystem.components) for subsystem in self.subsystems)):
            raise ValueError(f"give {size} degrees, one per component, not {len(degrees)}")
        rest = iter(degrees)
        return [(each, tuple(itertools.islice(rest, len(each.components)))) for each in self.subsystems]

    def upgrade_cost(self, degrees: Sequence[float]) -> float:
        """C_u of equation 8."""
        setup = self.setup_cost if any(degrees) else 0.0
        return setup + sum(subsystem.upgrade_cost(own) for subsystem, own in self.split(degrees))

    def warranty_cost(self, degrees: Sequence[float]) -> float:
        """E[C_w] of equations 11 and 21."""
        return sum(subsystem.warranty_cost(own) for subsystem, own in self.split(degrees))

    def cost(self, degrees: Sequence[float]) -> float:
        """C_T of equations 12 and 25, of which 16–19 are special cases."""
        return self.upgrade_cost(degrees) + self.warranty_cost(degrees)

    def best_plan(self, *, strategy: Literal[1, 2, 3] = 1, steps: int | None = None) -> Plan:
        """Algorithm 1, for any degrees (Strategy 1, problem 13), none (2) or only 0 and 1 (3, problem 20).

        The paper takes `steps=100`, and leaves the series-parallel search open. Equation 25 is still a sum
        over subsystems, so the algorithm holds there too, with a joint search inside each subsystem.
        """
        if strategy not in (1, 2, 3):
            raise ValueError(f"the strategy must be 1, 2 or 3, not {strategy!r}")
        chosen = [subsystem.untouched for subsystem in self.subsystems]
        if strategy != 2:
            marginals = [each.best_upgrade(steps=steps if strategy == 1 else 1) for each in self.subsystems]
            if sum(max(marginal.value, 0.0) for marginal in marginals) > self.setup_cost:
                chosen = [
                    marginal.degrees if marginal.value > 0 else untouched
                    for marginal, untouched in zip(marginals, chosen, strict=True)
                ]
        degrees = tuple(itertools.chain(*chosen))
        return Plan(degrees, self.cost(degrees))
