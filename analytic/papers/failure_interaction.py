"""An extended warranty on two components, where each failure of one wears the other.

Wang, Dong, Cheng, Rong & Wang (2021), "Optimization of extended warranty cost for multi-component
products with failure interaction". Equation numbers are the paper's.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from analytic.lifetimes import Life
from analytic.papers.parameters import require_non_negative

# Times this close, relatively, are equal, so that rounding neither adds nor drops a service.
_SAME_TIME = 1e-9
# Equation 9 has a term for every pair of spells between services.
MAX_SERVICES = 2000


class Failures(NamedTuple):
    """Expected numbers of failures over the cover."""

    key: float
    subsystem: float


class Plan(NamedTuple):
    """A service interval T, the number of services n it leads to, and the expected cost EC."""

    interval: float
    services: int
    cost: float


@dataclass(frozen=True, kw_only=True)
class ExtendedWarranty:
    """Cover from age `start` (W) to `end` (We), with minimal repairs and periodic imperfect services.

    A service takes `service_duration` (Tp) and removes the share `improvement` (δ) of the age gained
    since the last one. Each failure of the key component adds `influence` (θ) × the key component's
    hazard to the subsystem's. The paper's equations and its text part ways, hence `reading`:

    - "printed" takes equations 7–15 to the letter: the product ages during services (8, 10), and a key
      failure goes on weighing with the hazard of the interval it fell in (9).
    - "consistent" stops the age during services, as the text says, and weighs all failures so far with
      the key component's current hazard.

    An interval of `math.inf` means no service; both readings then agree.
    """

    key_life: Life
    subsystem_life: Life
    start: float
    end: float
    key_repair_cost: float
    subsystem_repair_cost: float
    service_cost: float
    service_duration: float
    improvement: float
    influence: float
    reading: Literal["consistent", "printed"] = "consistent"

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.end < math.inf:
            raise ValueError(f"the cover needs 0 ≤ start < end, not {self.start} to {self.end}")
        if not 0 <= self.improvement <= 1:
            raise ValueError(f"improvement must lie in [0, 1], not {self.improvement}")
        require_non_negative(self, "key_repair_cost", "subsystem_repair_cost", "service_cost")
        require_non_negative(self, "service_duration", "influence")
        if self.reading not in ("consistent", "printed"):
            raise ValueError(f"reading must be 'consistent' or 'printed', not {self.reading!r}")

    @property
    def length(self) -> float:
        """We − W."""
        return self.end - self.start

    def services(self, interval: float) -> int:
        """n of equation 7. The consistent reading skips an instant service due just as the cover ends."""
        if not interval > 0:
            raise ValueError(f"the service interval must exceed 0, not {interval}")
        cycles = self.length / (interval + self.service_duration)
        if self.reading == "consistent" and self.service_duration == 0:
            return math.floor(cycles * (1 - _SAME_TIME))
        return math.floor(cycles * (1 + _SAME_TIME))

    def failures(self, interval: float) -> Failures:
        """Equations 8–11, 13 and 14, summed over the n + 1 spells between services."""
        count = self.services(interval)
        if count > MAX_SERVICES:
            raise ValueError(f"an interval of {interval} gives more than {MAX_SERVICES} services")
        if count == 0:
            interval = self.length
        done = np.arange(count + 1)
        worked = self.start + done * interval
        begins = worked + done * self.service_duration
        spells = np.append(np.full(count, interval), max(self.end - begins[-1], 0.0))
        ages = begins if self.reading == "printed" else worked
        reductions = self.improvement * worked
        virtual_ages = np.where(done == 0, ages, ages - reductions)

        key = self.key_life.expected_failures(virtual_ages, spells)
        if self.reading == "consistent":
            wear = key.sum() ** 2 / 2
        else:
            # Equation 9 reduces the first spell's age too (i = 1), though equation 8 does not.
            earlier, later = np.triu_indices(count + 1, 1)
            carried = self.key_life.expected_failures(ages[later] - reductions[earlier], spells[later])
            wear = key[earlier] @ carried + key @ key / 2
        own = self.subsystem_life.expected_failures(virtual_ages, spells).sum()
        return Failures(float(key.sum()), float(own + self.influence * wear))

    def cost(self, interval: float) -> float:
        """EC(T, W, We) of equations 6, 12 and 15. Equation 16 is the same but for two missing plus signs."""
        key, subsystem = self.failures(interval)
        repairs = key * self.key_repair_cost + subsystem * self.subsystem_repair_cost
        return self.services(interval) * self.service_cost + repairs

    def price(self, interval: float, *, profit_rate: float) -> float:
        """P of equation 1, for a manufacturer who demands `profit_rate` (ϕ) per unit of time."""
        return self.cost(interval) + profit_rate * self.length

    def plan(self, interval: float) -> Plan:
        """What servicing at this interval leads to."""
        return Plan(float(interval), self.services(interval), self.cost(interval))

    def best_plan_among(self, intervals: Iterable[float]) -> Plan:
        """Problem 4 on a grid, as in §4.2. Of equally cheap intervals, the first wins."""
        return min(map(self.plan, intervals), key=lambda plan: plan.cost)

    def best_plan(self, *, shortest: float, longest: float = math.inf) -> Plan:
        """Problem 4 over all intervals from `shortest` to `longest`.

        The cost jumps wherever n changes, so each n is searched alone, until its services alone cost
        more than the best plan so far.
        """
        if not 0 < shortest <= longest:
            raise ValueError(f"the intervals need 0 < shortest ≤ longest, not {shortest} to {longest}")
        best = self.plan(longest)
        for count in range(max(self.services(longest), 1), self.services(shortest) + 1):
            if count * self.service_cost >= best.cost:
                break
            low = self.length / (count + 1) * (1 + 4 * _SAME_TIME) - self.service_duration
            high = self.length / count * (1 - 4 * _SAME_TIME) - self.service_duration
            low, high = np.clip([low, high], shortest, longest)
            best = self.best_plan_among([best.interval, *self._candidates(low, high)])
        return best

    def _candidates(self, low: float, high: float) -> tuple[float, float]:
        """The best of a coarse scan, which guards against several dips, and its refinement."""
        scan = np.linspace(low, high, 17)
        place = int(np.argmin([self.cost(interval) for interval in scan]))
        around = scan[max(place - 1, 0) : place + 2]
        refined = minimize_scalar(
            self.cost, bounds=(around[0], around[-1]), method="bounded", options={"xatol": _SAME_TIME * high}
        )
        return scan[place], float(refined.x)
