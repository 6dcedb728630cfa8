"""The paper's mechatronic system, in hours and dollars, and the scenario that matches any used system."""

from collections.abc import Sequence
from functools import cache
from typing import Any, Literal

from analytic.lifetimes import Weibull
from analytic.papers.system_upgrade import Component, Plan, Subsystem, UsedSystem
from experiments.reproduce.scenarios import distribution_entry
from sim.model.scenario import Scenario

# Table 1: life, c_r, and c_f where the component is repairable.
COMPONENTS = {
    "control": (Weibull(1300, 1.8), 180, 54),
    "power": (Weibull(2400, 2.5), 240, 72),
    "transmission": (Weibull(2600, 3.2), 400, 120),
    "sensing": (Weibull(3800, 3.1), 320, None),
    "tool": (Weibull(2000, 3.1), 260, None),
}
STEPS = 100
STRATEGIES: tuple[Literal[1, 2, 3], ...] = (1, 2, 3)


def machine(*, x: float = 2000, w: float = 2000, rho1: float = 0.7, rho2: float = 0.5) -> UsedSystem:
    """The system of §5 at age x under a warranty of w, with c_v = ρ1 × c_r and c_s = ρ2 × c_f."""
    subsystems = []
    for life, replacement_cost, repair_cost in COMPONENTS.values():
        component = Component(
            life=life,
            age=x,
            perfect_upgrade_cost=rho1 * replacement_cost,
            minimal_upgrade_cost=rho2 * (repair_cost or 0),
            cost_exponent=4.5,
        )
        subsystems.append(
            Subsystem(
                components=(component,),
                repairable=repair_cost is not None,
                failure_cost=repair_cost or replacement_cost,
                warranty=w,
            )
        )
    return UsedSystem(subsystems=tuple(subsystems), setup_cost=100)


@cache
def best_plans(system: UsedSystem) -> tuple[Plan, ...]:
    """The plans of Strategies 1, 2 and 3 on the paper's grid. The tables and figures share them."""
    return tuple(system.best_plan(strategy=strategy, steps=STEPS) for strategy in STRATEGIES)


def scenario(system: UsedSystem, degrees: Sequence[float]) -> Scenario:
    """One component per subsystem, named 1, 2, …, each with its own cover if that is shorter."""
    longest = max(subsystem.warranty for subsystem in system.subsystems)
    components, covers = {}, {}
    for number, (subsystem, own) in enumerate(system.split(degrees), 1):
        components[str(number)] = _subsystem_entry(subsystem, own)
        if subsystem.warranty < longest:
            covers[str(number)] = {"time": subsystem.warranty}
    return Scenario.from_dict(
        {
            "format": 1,
            "components": components,
            "upgrade_setup_cost": system.setup_cost,
            "cover": [{"name": "warranty", "time": longest, "components": covers}],
        }
    )


def _subsystem_entry(subsystem: Subsystem, degrees: Sequence[float]) -> dict[str, Any]:
    members = {
        str(number): {
            "life": distribution_entry(part.life),
            "age": part.age,
            "upgrade": {"degree": degree, "cost": float(part.upgrade_cost(degree))},
        }
        for number, (part, degree) in enumerate(zip(subsystem.components, degrees, strict=True), 1)
    }
    action = "minimal_repair" if subsystem.repairable else "replace"
    on_failure = {"action": action, "cost": subsystem.failure_cost}
    if len(members) == 1:
        return {**members["1"], "on_failure": on_failure}
    return {
        "life": {"model": "k_out_of_n", "k": subsystem.needed, "members": members},
        "on_failure": on_failure,
    }
