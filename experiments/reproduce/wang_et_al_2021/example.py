"""The paper's diesel engine, in days and CNY, and the scenario that matches any such warranty."""

import math
from typing import Any

from analytic.lifetimes import Exponential, Weibull
from analytic.papers.failure_interaction import ExtendedWarranty
from experiments.reproduce.scenarios import distribution_entry
from sim.model.scenario import Scenario

# Equation 17 and Table 2.
ENGINE = ExtendedWarranty(
    key_life=Weibull(scale=1000, shape=2),
    subsystem_life=Exponential(mean=1 / 5e-4),
    start=720,
    end=1800,
    key_repair_cost=800,
    subsystem_repair_cost=1200,
    service_cost=500,
    service_duration=2,
    improvement=0.8,
    influence=0.5,
    reading="printed",
)
PROFIT_RATE = 900 / 360
# The grids of §4.2, in steps of a tenth of a year.
INTERVALS = range(36, 1081, 36)
ENDS = range(1080, 3601, 36)


def scenario(warranty: ExtendedWarranty, interval: float) -> Scenario:
    """The consistent reading, which is the one that a scenario can hold."""
    stage: dict[str, Any] = {"name": "extended", "time": warranty.length}
    if interval < math.inf:
        stage["maintenance"] = {
            "every": {"time": interval},
            "removes": {"fraction": warranty.improvement, "of": "unmaintained"},
            "cost": warranty.service_cost,
            "duration": warranty.service_duration,
        }
    components = {
        name: {
            "life": distribution_entry(life),
            "age": warranty.start,
            "on_failure": {"action": "minimal_repair", "cost": cost},
        }
        for name, life, cost in [
            ("key", warranty.key_life, warranty.key_repair_cost),
            ("subsystem", warranty.subsystem_life, warranty.subsystem_repair_cost),
        ]
    }
    wear = {"type": "rate", "from": "key", "to": "subsystem", "coefficient": warranty.influence}
    return Scenario.from_dict(
        {"format": 1, "components": components, "interactions": [wear], "cover": [stage]}
    )
