"""Which keys the formulas understand. Any other key, once set, rules an exact value out."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from sim.model import components, cover, description, distributions, lives, rules, scenario
from sim.model.base import Frozen
from sim.model.expressions.state import StateExpression


class NoFormulaError(Exception):
    """No formula covers the scenario. The message is the reason."""


# A type or key that is added to the format is refused until it is handled and listed here.
UNDERSTOOD: dict[type[Frozen], str] = {
    scenario.Scenario: "format name labels parameters usage_rate discount_rate inflation_rate frailty "
    "downtime_cost components upgrade_setup_cost interactions redundancy cover sale",
    description.Labels: "time usage money",
    description.Sale: "price purchase fixed_cost",
    components.Component: "life on_failure age past_usage upgrade replace_at",
    components.ReplaceAt: "age cost",
    components.OnFailure: "action cost q unclaimed duration or_replace rules",
    components.OrReplace: "cost at_failure quote_above",
    components.Induce: "type from_ to probability",
    components.Rate: "type from_ to coefficient",
    components.Redundancy: "name components needs standby",
    cover.Stage: "name time usage shape renewing renews_to maintenance deductible claim_cap pro_rata "
    "total_cap components lemon take_up",
    cover.ComponentCover: "time usage deductible claim_cap pro_rata upgrade",
    cover.Maintenance: "every cost removes replace duration first count components usage_class "
    "hazard_factor customer_share",
    cover.Interval: "time usage",
    cover.Lemon: "claims refund",
    cover.UsageClass: "above up_to",
    rules.Removes: "age fraction of",
    rules.FailureRule: "name when action q cost",
    distributions.Weibull: "model scale shape location",
    distributions.Exponential: "model mean",
    distributions.Lognormal: "model mu sigma",
    distributions.Gamma: "model shape scale",
    distributions.Uniform: "model low high",
    distributions.Normal: "model mean sd",
    distributions.Gompertz: "model scale shape",
    distributions.Loglogistic: "model scale shape",
    distributions.Empirical: "model values",
    lives.LinearUsage: "model base per_rate per_age per_usage",
    lives.WeibullUsage: "model scale shape exponent nominal_rate",
    lives.PiecewiseWeibull: "model ages cumulative_hazards usage_power nominal_rate",
    lives.ScipyLife: "model distribution",
    lives.CompetingRisks: "model lives",
    lives.Mixture: "model batches",
    lives.Batch: "share life",
    lives.KOutOfN: "model k members",
    lives.Member: "life age upgrade",
    lives.Upgrade: "degree cost reduces",
}

# The keys whose expressions on state `choices` reads. Under any other key an expression is refused.
_READ_AS_CHOICES = {"OnFailure.cost", "OrReplace.cost", "FailureRule.cost", "FailureRule.when"}

_REASONS = {
    "Scenario.fleet": "the units of a fleet depend on each other",
    "OnFailure.hazard_factor": "a hazard_factor on failure makes the hazard depend on the part's history",
    "OnFailure.also": "work under also ties one part's age to another's failures",
    "FailureRule.duration": "a rule sets the duration of a repair",
    "FailureRule.hazard_factor": "a rule's hazard_factor makes the hazard depend on the part's history",
    "FailureRule.ends_cover": "ends_cover ends the cover at a random time",
    "ComponentCover.total_cap": "a component's own total_cap makes each payment depend on the earlier ones",
    "Maintenance.rules": "the rules of a service make it depend on the parts' state",
    "Stage.extends": "extends makes the length of the cover depend on the claims",
    "Stage.at_end": "at_end pays by the unit's state",
    "Shock": "shock damage makes a part's failures depend on its history",
    "GammaWear": "no formula covers a gamma_wear life",
    "DelayTime": "no formula covers a delay_time life",
}


def parts_of(part: Frozen) -> Iterator[Frozen]:
    """`part` and everything in it."""
    yield part
    for value in vars(part).values():
        if value is None or type(value) in (float, str, bool, int):
            continue
        inner = [value[name] for name in sorted(value)] if isinstance(value, dict) else value
        for item in inner if isinstance(inner, list | tuple) else [inner]:
            if hasattr(item, "__pydantic_fields_set__"):
                yield from parts_of(item)


@cache
def _other_keys(kind: type[Frozen], known: str) -> dict[str, Any]:
    """The keys of a type that are not among the `known` ones, with their defaults."""
    return {key: field.default for key, field in kind.model_fields.items() if key not in known.split()}


def unknown_in(part: Frozen, known: Mapping[type[Frozen], str]) -> str | None:
    """The part's own type, or else the first key that it sets, as `Type.key`, if that is not `known`."""
    kind = type(part)
    if kind not in known:
        return kind.__name__
    others = _other_keys(kind, known[kind]).items()
    return next((f"{kind.__name__}.{key}" for key, default in others if getattr(part, key) != default), None)


def check_keys(whole: Frozen) -> None:
    """Raise `NoFormulaError` if `whole`, or anything in it, sets a key that no formula reads."""
    for part in parts_of(whole):
        if unknown := unknown_in(part, UNDERSTOOD):
            raise NoFormulaError(_REASONS.get(unknown, f"no formula covers {unknown}"))
        if isinstance(part, cover.Interval) and part.is_random:
            raise NoFormulaError("services come at random intervals")
        for key, value in vars(part).items():
            if type(value) is StateExpression and f"{type(part).__name__}.{key}" not in _READ_AS_CHOICES:
                raise NoFormulaError(f"{key} depends on the unit's state or on chance ({value})")
