"""The memory that a billion units take, and the accuracy of their quantiles."""

import json
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
from rich.table import Table
from scipy.stats import lognorm

from experiments.benchmark.measuring import table, verdict

_LEVELS = (0.5, 0.9, 0.99, 0.999)
# A continuous cost fills the most buckets. One claim each, so the cost's quantiles are the lognormal's.
_BILLION = f"""
import json, re, time
import sim
part = sim.Component(
    life=sim.Exponential(mean=1),
    on_failure=sim.OnFailure(action="replace", cost=sim.Lognormal(mu=5, sigma=1)),
)
stage = sim.Stage(name="warranty", time=1000, lemon=sim.Lemon(claims=1, refund=0))
start = time.perf_counter()
cost = sim.run(sim.Scenario(components={{"part": part}}, cover=(stage,)), runs=1e9, seed=1).cost
# Linux's own figure for this process: getrusage would include the peak of the one that started it.
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
print(json.dumps([time.perf_counter() - start, peak, [cost.quantile(level) for level in {_LEVELS}]]))
"""


def tables() -> Iterator[Table]:
    output = subprocess.run(
        [sys.executable, "-c", _BILLION], capture_output=True, text=True, check=True
    ).stdout
    taken, peak, quantiles = json.loads(output)
    error = float(np.max(np.abs(quantiles / lognorm(1, scale=np.exp(5)).ppf(_LEVELS) - 1)))
    result = table("1e9 units with a lognormal cost, all cores", "measure", "value", "target", "")
    result.add_row("time", f"{taken:.0f} s")
    result.add_row("peak memory", f"{peak:.0f} MB", "≤ 500 MB", verdict(peak <= 500))
    result.add_row("largest error of a quantile", f"{error:.3%}", "≤ 0.1%", verdict(error <= 0.001))
    yield result
