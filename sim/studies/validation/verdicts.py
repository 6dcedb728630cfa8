"""From evidence to verdicts: Holm's correction across all checks, and an equivalence test for each mean."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from sim.studies.validation.evidence import Evidence, Quantity

Verdict = Literal["passed", "failed", "inconclusive"]

MEANS = ("mean", "claimed_mean")
POWER = 0.9


@dataclass(frozen=True)
class Check:
    """One `expected` figure against the `simulated` one, at the values of the varied `parameters`.

    `component` is that of a check of claims. For the distribution, the figures are the share of costs `up_to`
    the amount that agrees least. An error of `detectable_error` would have been found nine times in ten.
    """

    quantity: Quantity
    component: str | None
    up_to: float | None
    parameters: dict[str, float]
    expected: float
    simulated: float
    stderr: float
    p_value: float
    adjusted_p_value: float
    detectable_error: float | None
    verdict: Verdict

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def holm(p_values: Sequence[float]) -> list[float]:
    """P-values adjusted so that rejecting those below a level errs with at most that chance in all."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return list(map(float, np.minimum(adjusted, 1.0)))


def score(tail: float, runs: float) -> float:
    """How many standard errors leave the chance `tail` beyond them."""
    return float(-special.stdtrit(runs - 1, tail))


def _is_equivalent(evidence: Evidence, runs: int, false_alarms: float, margin: float) -> bool:
    """Two one-sided tests: whether the true mean is shown to lie within the margin."""
    if evidence.noise is None:
        return False
    return evidence.gap + score(false_alarms, runs) * evidence.noise <= margin * abs(evidence.expected)


def judge(
    cases: Sequence[tuple[dict[str, float], list[Evidence]]], runs: int, false_alarms: float, margin: float
) -> list[Check]:
    """Nothing passes at a point unless its means are shown to lie within the margin."""
    p_values = [evidence.p_value for _, case in cases for evidence in case]
    adjusted_p_values = iter(holm(p_values))
    checks = []
    for parameters, case in cases:
        shown = {
            each.quantity: _is_equivalent(each, runs, false_alarms, margin)
            for each in case
            if each.quantity in MEANS
        }
        for evidence in case:
            adjusted = next(adjusted_p_values)
            verdict: Verdict = "inconclusive"
            if adjusted <= false_alarms:
                verdict = "failed"
            elif evidence.noise is not None and shown.get(evidence.quantity, shown.get("mean")):
                verdict = "passed"
            reach = score(false_alarms / (2 * len(p_values) * evidence.looks), runs) + score(1 - POWER, runs)
            checks.append(
                Check(
                    quantity=evidence.quantity,
                    component=evidence.component,
                    up_to=evidence.up_to,
                    parameters=parameters,
                    expected=evidence.expected,
                    simulated=evidence.simulated.mean,
                    stderr=evidence.simulated.stderr,
                    p_value=evidence.p_value,
                    adjusted_p_value=adjusted,
                    detectable_error=None
                    if evidence.noise is None
                    else evidence.slack + reach * evidence.noise,
                    verdict=verdict,
                )
            )
    return checks
