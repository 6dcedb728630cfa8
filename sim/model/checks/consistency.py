"""Whether a scenario's parts fit together: every name is known, and every key can have an effect."""

from collections.abc import Iterable, Iterator

from sim.model.base import check_size, repeated
from sim.model.components import Shock
from sim.model.description import Description
from sim.model.fleet import Fleet
from sim.model.limits import MAX_COMPONENTS, MAX_STAGES
from sim.model.lives import GammaWear, LinearUsage, PiecewiseWeibull, SimpleLife, WeibullUsage, simple_lives
from sim.model.mistakes import KeyPath, Mistake, shown, suggestion
from sim.model.places import rules_of


def check_consistency(scenario: Description) -> None:
    """Raise `Mistake` at the first key that does not fit the rest."""
    check_size(scenario.components, MAX_COMPONENTS, "components")
    check_size(scenario.cover, MAX_STAGES, "cover")
    for name, path in _references(scenario):
        _check_known(name, scenario.components, "component", path)
    _check_redundancy(scenario)
    if scenario.usage_rate is None:
        for path in _uses_of_usage(scenario):
            raise Mistake(
                "depends on usage; add usage_rate, a number or distribution, to the scenario", *path
            )
    _check_stages(scenario)
    _check_interactions(scenario)
    rules = rules_of(scenario)
    if (twice := repeated(each.label for each in rules)) is not None and rules[twice].rule.name:
        raise Mistake("an earlier rule here has this name; give each its own", *rules[twice].place, "name")
    stops = _repairs_can_last(scenario) or any(
        "duration" in programme.model_fields_set
        for stage in scenario.cover
        for programme in stage.maintenance
    )
    if scenario.downtime_cost and not stops:
        raise Mistake("nothing stops the product; give a repair or a service a duration", "downtime_cost")
    if scenario.fleet:
        _check_fleet(scenario, scenario.fleet)


def _check_known(name: str, known: Iterable[str], kind: str, path: KeyPath) -> None:
    if name not in known:
        raise Mistake(f"{shown(name)} is not a {kind}; {suggestion(name, known, kind + 's')}", *path)


def _references(scenario: Description) -> Iterator[tuple[str, KeyPath]]:
    """Each mention of a component, and its place."""
    for index, link in enumerate(scenario.interactions):
        yield link.from_, ("interactions", index, "from")
        yield link.to, ("interactions", index, "to")
    for index, stage in enumerate(scenario.cover):
        for name in stage.components:
            yield name, ("cover", index, "components", name)
        for number, programme in enumerate(stage.maintenance):
            for name in programme.components or ():
                yield name, ("cover", index, "maintenance", number, "components")
    for name, component in scenario.components.items():
        for number, also in enumerate(component.on_failure.also):
            for other in also.components:
                yield other, ("components", name, "on_failure", "also", number, "components")
    for index, group in enumerate(scenario.redundancy):
        for name in group.components:
            yield name, ("redundancy", index, "components")
    for name in scenario.fleet.spares if scenario.fleet else ():
        yield name, ("fleet", "spares", name)


def _uses_of_usage(scenario: Description) -> Iterator[KeyPath]:
    for name, component in scenario.components.items():
        life = component.life
        if any(map(_runs_on_usage, simple_lives(life))) or (isinstance(life, GammaWear) and life.per_usage):
            yield "components", name, "life"
    for index, stage in enumerate(scenario.cover):
        if stage.usage:
            yield "cover", index, "usage"
        if stage.extends and stage.extends.usage:
            yield "cover", index, "extends", "usage"
        for name, terms in stage.components.items():
            if terms.usage:
                yield "cover", index, "components", name, "usage"
        for number, programme in enumerate(stage.maintenance):
            for key, interval in (("every", programme.every), ("first", programme.first)):
                if interval and interval.usage:
                    yield "cover", index, "maintenance", number, key, "usage"
            if programme.usage_class:
                yield "cover", index, "maintenance", number, "usage_class"


def _runs_on_usage(life: SimpleLife) -> bool:
    if isinstance(life, LinearUsage):
        return bool(life.per_rate or life.per_usage)
    if isinstance(life, PiecewiseWeibull):
        return bool(life.usage_power)
    return isinstance(life, WeibullUsage)


def _check_stages(scenario: Description) -> None:
    if (index := repeated(stage.name for stage in scenario.cover)) is not None:
        raise Mistake("an earlier stage has this name; give each its own", "cover", index, "name")
    names = [stage.name for stage in scenario.cover]
    for index, stage in enumerate(scenario.cover):
        if stage.renews_to is not None:
            _check_known(stage.renews_to, names, "stage", ("cover", index, "renews_to"))
            if names.index(stage.renews_to) > index:
                message = f"{shown(stage.renews_to)} comes later; name this stage or an earlier one"
                raise Mistake(message, "cover", index, "renews_to")
    first = scenario.cover[0]
    if first.take_up != 1:
        raise Mistake("every customer has the first stage; use take_up in a later one", "cover", 0, "take_up")
    for name, terms in first.components.items():
        if terms.upgrade:
            remedy = "an upgrade at the sale belongs to the component itself; move it there"
            raise Mistake(remedy, "cover", 0, "components", name, "upgrade")


def _check_redundancy(scenario: Description) -> None:
    grouped: set[str] = set()
    for index, group in enumerate(scenario.redundancy):
        for name in group.components:
            if name in grouped:
                message = f"{shown(name)} is in an earlier group, and groups cannot overlap; keep it in one"
                raise Mistake(message, "redundancy", index, "components")
        grouped.update(group.components)
    if (twice := repeated(group.label for group in scenario.redundancy)) is not None:
        raise Mistake("an earlier group has this name; give each its own", "redundancy", twice, "name")


def _check_interactions(scenario: Description) -> None:
    links = scenario.interactions
    if (twice := repeated((link.type, link.from_, link.to) for link in links)) is not None:
        raise Mistake("repeats an earlier type, from and to; merge the two", "interactions", twice)
    thresholds: dict[str, float] = {}
    for index, link in enumerate(links):
        if isinstance(link, Shock) and thresholds.setdefault(link.to, link.threshold) != link.threshold:
            message = f"must be {thresholds[link.to]:g}, as above: all shocks to a part add to one sum"
            raise Mistake(message, "interactions", index, "threshold")


def _repairs_can_last(scenario: Description) -> bool:
    # A duration of 0 counts, so that a sweep may start there.
    return bool(scenario.fleet and scenario.fleet.spares) or any(
        "duration" in policy.model_fields_set
        for component in scenario.components.values()
        for policy in (component.on_failure, *component.on_failure.rules)
    )


def _check_fleet(scenario: Description, fleet: Fleet) -> None:
    if fleet.crews and not _repairs_can_last(scenario):
        raise Mistake(
            "repairs take no time, so no crew is ever busy; give on_failure a duration", "fleet", "crews"
        )
    for name in fleet.spares:
        if "replace" not in scenario.components[name].on_failure.actions:
            message = "this part is never replaced on failure; give it action: replace, or or_replace"
            raise Mistake(message, "fleet", "spares", name)
    for name in fleet.uncertain:
        _check_known(name, scenario.parameters, "parameter", ("fleet", "uncertain", name))
        if isinstance(scenario.parameters[name], tuple):
            raise Mistake("this parameter is a list; only a number can be drawn", "fleet", "uncertain", name)
