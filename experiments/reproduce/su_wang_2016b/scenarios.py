"""The paper's warranties in the scenario format."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from analytic.papers.two_stage_maintenance import Programme, TwoStageWarranty, UsageClass
from experiments.reproduce.scenarios import intensity_entry, usage_rate_entry
from sim.model.scenario import Scenario


def scenario(
    warranty: TwoStageWarranty,
    basic: Programme,
    extended: Mapping[UsageClass, Programme] | None = None,
    *,
    basic_is_free: bool = False,
) -> Scenario:
    """The basic cover and, given a programme for each class, the extended one.

    With `basic_is_free` the basic cover ages the product but costs nothing, which leaves the extended cost.
    """
    first = {"name": "basic", **asdict(warranty.basic), "maintenance": _maintenance(warranty, basic)}
    if basic_is_free:
        first["claim_cap"] = first["maintenance"]["cost"] = 0
    cover = [first]
    if extended:
        programmes = [_maintenance(warranty, each) | _served(group) for group, each in extended.items()]
        cover.append({"name": "extended", **asdict(warranty.extended), "maintenance": programmes})
    part = {
        "life": intensity_entry(warranty.intensity),
        "on_failure": {"action": "minimal_repair", "cost": warranty.repair_cost},
    }
    usage_rate = usage_rate_entry(warranty.usage_rate)
    return Scenario.from_dict(
        {"format": 1, "usage_rate": usage_rate, "components": {"part": part}, "cover": cover}
    )


def _maintenance(warranty: TwoStageWarranty, programme: Programme) -> dict[str, Any]:
    cost, keeps = warranty.levels[programme.level]
    return {
        "every": {"time": programme.time, "usage": programme.usage},
        "removes": {"fraction": 1 - keeps, "of": "interval"},
        "cost": cost,
    }


def _served(customers: UsageClass) -> dict[str, Any]:
    bounds = {name: rate for name, rate in customers._asdict().items() if 0 < rate < math.inf}
    return {"usage_class": bounds} if bounds else {}
