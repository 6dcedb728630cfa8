"""Whether each way of reducing variance pays for its time."""

from collections.abc import Iterator
from functools import partial

from rich.table import Table

import sim
from experiments.benchmark.measuring import WrongAnswerError, seconds, table
from sim.studies.running import VarianceReduction

_RUNS = 2_000_000


def _cases() -> list[tuple[VarianceReduction, str, sim.Scenario, float | None]]:
    capped = sim.load("extended-warranty-2d").to_dict()
    capped["cover"][1]["total_cap"] = 2500
    capped["cover"][1]["lemon"] = {"claims": 10, "refund": 500}
    return [
        ("stratified", "used-car-2d", sim.load("used-car-2d"), None),
        ("stratified", "extended-warranty-2d", sim.load("extended-warranty-2d"), None),
        ("control", "extended-warranty-2d with a lemon rule", sim.Scenario.from_dict(capped), None),
        ("control", "imperfect-repair", sim.load("imperfect-repair"), None),
        ("importance", "imperfect-repair, cost above 2,800", sim.load("imperfect-repair"), 2800),
        ("importance", "dealer-profit, cost above 2,000", sim.load("dealer-profit"), 2000),
    ]


def tables() -> Iterator[Table]:
    result = table(
        "Variance reduction, one core", "method", "scenario", "variance cut", "time taken", "net gain"
    )
    for method, name, scenario, budget in _cases():
        plain, reduced = (
            partial(
                sim.run, scenario, runs=_RUNS, seed=1, workers=1, budget=budget, variance_reduction=choice
            )
            for choice in (None, method)
        )
        before, after = (run.exceedance or run.cost for run in (plain(), reduced()))
        # A plain count of a rare event is too noisy to give its own variance.
        variance = before.stderr**2 if budget is None else after.mean * (1 - after.mean) / _RUNS
        if (before.mean - after.mean) ** 2 > 25 * variance:
            raise WrongAnswerError(f"{method} on {name} gave {after}, and plain sampling {before}")
        cut, slowdown = variance / after.stderr**2, seconds(reduced) / seconds(plain)
        result.add_row(method, name, f"{cut:,.1f}×", f"{slowdown:.2f}×", f"{cut / slowdown:,.1f}×")
    yield result
