"""Recognise a scenario's structure: the process that each part's failures follow, and the links."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.quadrature import Array
from sim.formulas.lives import carries_hazard, is_memoryless
from sim.formulas.scope import NoFormulaError, check_keys
from sim.model.components import Component, Induce, Rate
from sim.model.cover import Maintenance
from sim.model.distributions import Continuous
from sim.model.lives import KOutOfN, Mixture
from sim.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Structure:
    """A scenario that the formulas cover, with its components in the order of their names.

    Failures leave the `repaired` parts' hazards as they were, and the `replaced` parts are made new by a
    failure or at an age.
    `induce` and `rate` hold the links' probabilities and coefficients as matrices [from, to].
    """

    scenario: Scenario
    names: tuple[str, ...]
    components: tuple[Component, ...]
    repaired: tuple[int, ...]
    replaced: tuple[int, ...]
    induce: Array
    rate: Array

    @cached_property
    def poisson(self) -> bool:
        """Whether each part's own failures are a Poisson process, so that frailty has a closed form."""
        return not self.replaced and not self.rate.any()

    def served(self, programme: Maintenance) -> list[int]:
        """The components that a programme's services act on."""
        chosen = programme.components
        return [i for i, name in enumerate(self.names) if chosen is None or name in chosen]


def recognise(scenario: Scenario) -> Structure:
    """The structure of `scenario`, or `NoFormulaError` with the reason why no formula covers it."""
    check_keys(scenario)
    capped = any(stage.total_cap is not None for stage in scenario.cover)
    if capped and (len(scenario.cover) > 1 or scenario.discount_rate):
        raise NoFormulaError("total_cap has a formula only for a single stage without discounting")
    names = tuple(sorted(scenario.components))
    components = tuple(scenario.components[name] for name in names)
    if any(stage.renewing for stage in scenario.cover):
        _check_renewing(scenario, names[0], components[0])
        replaced: tuple[int, ...] = (0,)
    else:
        replaced = tuple(
            i
            for i, part in enumerate(components)
            if is_replaced_on_failure(names[i], part) or part.replace_at
        )
    repaired = tuple(i for i in range(len(names)) if i not in replaced)
    induce, rate = np.zeros((2, len(names), len(names)))
    for link in scenario.interactions:
        pair = names.index(link.from_), names.index(link.to)
        if isinstance(link, Rate):
            rate[pair] = link.coefficient
        elif isinstance(link, Induce):
            induce[pair] = link.probability
    structure = Structure(scenario, names, components, repaired, replaced, induce, rate)
    _check_age_replacement(structure)
    _check_links(structure)
    _check_services(structure)
    return structure


def _has_one_age(component: Component) -> bool:
    """Whether the part at virtual age 0 is as good as a new one."""
    return not (carries_hazard(component) or isinstance(component.life, Mixture | KOutOfN))


def is_replaced_on_failure(name: str, component: Component) -> bool:
    action, q = component.on_failure.action, component.on_failure.q
    if action == "minimal_repair" or q == 1 or (is_memoryless(component.life) and not component.replace_at):
        return False
    if action == "replace" or (action == "kijima2" and q == 0 and _has_one_age(component)):
        return True
    raise NoFormulaError(
        f"{name} has imperfect repair ({action}), so its hazard depends on its whole history"
    )


def _check_renewing(scenario: Scenario, name: str, component: Component) -> None:
    stage = scenario.cover[0]
    own = stage.components.get(name)
    if len(scenario.components) > 1 or scenario.interactions:
        raise NoFormulaError("a renewing cover has a formula only for one part")
    if component.replace_at or any(each.maintenance for each in scenario.cover):
        raise NoFormulaError("a renewing cover has a formula only without preventive maintenance")
    if any(later.renewing for later in scenario.cover[1:]):
        raise NoFormulaError("a renewing stage has a formula only as the first")
    # The part that outlasts a renewing stage is then exactly as old as the stage is long.
    is_new = component.age == 0 and _has_one_age(component)
    if len(scenario.cover) > 1 and (scenario.discount_rate or not is_new):
        raise NoFormulaError("stages after a renewing one have a formula only for a new part, undiscounted")
    if not (is_replaced_on_failure(name, component) or is_memoryless(component.life)):
        raise NoFormulaError("a renewing cover has a formula only if each failure leads to a new part")
    if component.on_failure.unclaimed or (own and (own.time or own.usage)):
        raise NoFormulaError("a renewing cover has a formula only if every failure renews it")


def _check_age_replacement(structure: Structure) -> None:
    scenario, stage = structure.scenario, structure.scenario.cover[0]
    for name, component in zip(structure.names, structure.components, strict=True):
        if component.replace_at is None:
            continue
        if (
            len(scenario.cover) > 1
            or stage.maintenance
            or any(own.time or own.usage for own in stage.components.values())
        ):
            raise NoFormulaError("replace_at has a formula only in one stage, with no services or own limits")
        if scenario.discount_rate or stage.pro_rata or any(own.pro_rata for own in stage.components.values()):
            raise NoFormulaError("replace_at has a formula only without discounting or pro-rata")
        if scenario.frailty or any(
            isinstance(trait, Continuous) for trait in (scenario.usage_rate, component.age)
        ):
            raise NoFormulaError("replace_at has no formula where units differ by a continuous distribution")
        if not _has_one_age(component):
            raise NoFormulaError(f"replace_at has no formula for a life such as that of {name}")


def _check_links(structure: Structure) -> None:
    names, induce, rate = structure.names, structure.induce, structure.rate
    if not structure.scenario.interactions:
        return
    for i in structure.replaced:
        if induce[:, i].any():
            raise NoFormulaError(f"{names[i]} is replaced, and induced failures disturb its renewals")
        if rate[i].any() or rate[:, i].any() or (induce[i] @ rate).any():
            raise NoFormulaError(f"{names[i]} is replaced and takes part in a rate interaction")
    for i in structure.repaired:
        if rate[:, i].any() and structure.components[i].on_failure.action == "replace":
            raise NoFormulaError(f"replacing {names[i]} resets its rate interaction at random times")


def _check_services(structure: Structure) -> None:
    """A replaced part's age is random, so only a service that makes it new leaves a renewal process."""
    for stage in structure.scenario.cover:
        for programme in stage.maintenance:
            for i in structure.served(programme):
                _check_service(structure, programme, i)
        for i in structure.replaced:
            own = stage.components.get(name := structure.names[i])
            degree = own.upgrade.degree if own and own.upgrade else 0
            if degree and not (degree == 1 and _has_one_age(structure.components[i])):
                raise NoFormulaError(
                    f"{name} is replaced on failure, so its age at a later upgrade is random"
                )


def _check_service(structure: Structure, programme: Maintenance, i: int) -> None:
    name, component, removes = structure.names[i], structure.components[i], programme.removes
    if programme.replace:
        if structure.rate[:, i].any():
            raise NoFormulaError(f"block replacement of {name} resets its rate interaction")
        if i in structure.repaired and isinstance(component.life, Mixture):
            raise NoFormulaError(f"block replacement draws a new batch for the repaired part {name}")
    elif i in structure.replaced and removes and (removes.age or removes.fraction):
        as_new = removes.fraction == 1 and removes.of == "all" and _has_one_age(component)
        if not as_new:
            raise NoFormulaError(f"{name} is replaced on failure, so its age at a service is random")
