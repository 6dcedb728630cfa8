"""How long it takes to read a million lifetimes and fit a Weibull to them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from rich.table import Table

import sim
from experiments.benchmark.measuring import WrongAnswerError, seconds, table, verdict

_ROWS = 1_000_000
_TRUTH = {"scale": 1000.0, "shape": 1.5}


def _fit(path: Path) -> None:
    fitted = sim.fit(path, model="weibull").to_dict()["parameters"]
    if any(abs(fitted[name] / value - 1) > 0.01 for name, value in _TRUTH.items()):
        raise WrongAnswerError(f"the fit gave {fitted}, where the truth is {_TRUTH}")


def tables() -> Iterator[Table]:
    # Nearly all the times differ, which is the slowest case: like rows are merged before fitting.
    generator = np.random.default_rng(1)
    life = _TRUTH["scale"] * generator.weibull(_TRUTH["shape"], _ROWS)
    watched = generator.uniform(0, _TRUTH["scale"], _ROWS)
    rows = pd.DataFrame(
        {"time": np.minimum(life, watched), "event": np.where(life <= watched, "failure", "censored")}
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lifetimes.csv")
        rows.to_csv(path, index=False, float_format="%.9g")
        taken = seconds(lambda: _fit(path))
    result = table("Fitting", "job", "seconds", "target", "")
    result.add_row(
        "read a million rows of CSV and fit a Weibull", f"{taken:.1f}", "≤ 10", verdict(taken <= 10)
    )
    yield result
