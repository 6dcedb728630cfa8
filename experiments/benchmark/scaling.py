"""How time and memory grow with workers, units, events and components."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from rich.table import Table

import sim
from experiments.benchmark.jobs import USED_MACHINE, Job, Part
from experiments.benchmark.measuring import seconds, table, verdict
from sim.engines.ledgers import Engine

_LEVELS = (0.5, 0.9, 0.99, 0.999)
# A continuous cost fills the most buckets. One claim each, so the cost's quantiles are the lognormal's.
_BILLION = f"""
import json, resource, sys, time
import sim
part = sim.Component(
    life=sim.Exponential(mean=1),
    on_failure=sim.OnFailure(action="replace", cost=sim.Lognormal(mu=5, sigma=1)),
)
stage = sim.Stage(name="warranty", time=1000, lemon=sim.Lemon(claims=1, refund=0))
start = time.perf_counter()
cost = sim.run(sim.Scenario(components={{"part": part}}, cover=(stage,)), runs=1e9, seed=1).cost
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(json.dumps([time.perf_counter() - start, peak, [cost.quantile(level) for level in {_LEVELS}]]))
"""


def _time(scenario: sim.Scenario, runs: float, workers: int = 1, engine: Engine = "compiled") -> float:
    sim.run(scenario, runs=2, seed=1, engine=engine)
    return seconds(partial(sim.run, scenario, runs=runs, seed=1, workers=workers, engine=engine))


def _off_fast_path(scenario: sim.Scenario) -> sim.Scenario:
    return scenario.model_copy(update={"discount_rate": 1e-15})


def _renewals(components: int, horizon: float = 4000) -> sim.Scenario:
    return Job("", (Part(2000, 3.1, 0),) * components, 0.0, horizon).scenario()


def tables() -> Iterator[Table]:
    machine = USED_MACHINE.scenario()
    result = table("Scaling", "measure", "ratio of times", "target", "")
    cases: list[tuple[str, sim.Scenario, float, Engine]] = [
        ("fast path", machine, 1e8, "compiled"),
        ("event loop", sim.load("imperfect-repair"), 5e6, "compiled"),
        ("SimPy engine", machine, 5e4, "simpy"),
    ]
    for name, scenario, runs, engine in cases:
        gain = _time(scenario, runs, 1, engine) / _time(scenario, runs, 2, engine)
        result.add_row(f"one worker over two, {name}", f"{gain:.2f}", "≥ 1.8", verdict(gain >= 1.8))
    for name, form, runs in (("fast path", lambda each: each, 1e6), ("event loop", _off_fast_path, 5e4)):
        for measure, large, small in (
            ("10× the units", _time(form(machine), 100 * runs), _time(form(machine), 10 * runs)),
            ("10× the events", _time(form(_renewals(1, 4e5)), runs), _time(form(_renewals(1, 4e4)), runs)),
            (
                "500 components over 50",
                _time(form(_renewals(500)), runs / 2),
                _time(form(_renewals(50)), runs / 2),
            ),
        ):
            result.add_row(f"{measure}, {name}", f"{large / small:.1f}", "≤ 12", verdict(large <= 12 * small))
    yield result
    yield _billion()


def _billion() -> Table:
    from scipy.stats import lognorm

    output = subprocess.run(
        [sys.executable, "-c", _BILLION], capture_output=True, text=True, check=True
    ).stdout
    taken, peak, quantiles = json.loads(output)
    error = float(np.max(np.abs(quantiles / lognorm(1, scale=np.exp(5)).ppf(_LEVELS) - 1)))
    result = table("1e9 units with a lognormal cost, all cores", "measure", "value", "target", "")
    result.add_row("time", f"{taken:.0f} s")
    result.add_row("peak memory", f"{peak:.0f} MB", "≤ 500 MB", verdict(peak <= 500))
    result.add_row("largest error of a quantile", f"{error:.3%}", "≤ 0.1%", verdict(error <= 0.001))
    return result
