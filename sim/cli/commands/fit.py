"""`warrantysim fit`"""

from pathlib import Path
from typing import Annotated, Any

import typer

import sim
from sim.cli import files, options, output
from sim.cli.messages import progress_bar, say
from sim.cli.reading import with_read_options
from sim.model.errors import InputError
from sim.model.files.writing import write_text
from sim.rendering import numbers

_MODELS = (
    "weibull, lognormal, gamma, exponential, defective_weibull, power_law, kijima1, kijima2 or age_curves. "
    "Default: age_curves for a ledger, and otherwise the best by AIC."
)


@with_read_options
def fit(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Claims data: CSV, TSV, Parquet or a workbook.")
    ],
    read_options: dict[str, Any],
    model: Annotated[str | None, typer.Option("--model", metavar="MODEL", help=_MODELS)] = None,
    sales: Annotated[
        str | None,
        typer.Option(
            "--sales", metavar="FILE", help="Sales by period, or a list of units, if FILE has only claims."
        ),
    ] = None,
    confidence: Annotated[
        float, options.share("--confidence", help="The intervals' confidence level.")
    ] = 0.95,
    scenario: Annotated[
        Path | None, files.output_file("-o", "--output", help="Write a scenario for `run`.")
    ] = None,
    cost: Annotated[float | None, options.number("--cost", help="A claim's cost in that scenario.")] = None,
    fleet_size: Annotated[
        int | None, options.count("--fleet-size", help="Write a fleet of N with uncertain parameters.")
    ] = None,
    json: options.Json = False,
    report: files.Report = None,
    plot: files.Plot = None,
    csv: files.Csv = None,
) -> None:
    """Fit a model to claims data, and write a scenario."""
    if scenario is None and (cost is not None or fleet_size is not None):
        raise InputError(
            "--cost and --fleet-size shape the scenario that is written; add --output FILE.yaml."
        )
    if Path(file).suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{file} is a scenario, which `run` takes; `fit` needs a file of claims or lives")
    with progress_bar("Fitting"):
        result = sim.fit(file, model=model, sales=sales, confidence=confidence, **read_options)
    if scenario is not None:
        written = result.scenario(cost=cost, fleet_size=fleet_size)
        write_text(written.to_yaml(), scenario)
    output.emit(result, json=json, report=report, plot=plot, csv=csv, table=lambda: result.table)
    if scenario is not None:
        output.wrote(scenario)
        from sim.claims.fitting import FitResult

        if result.data.cover is None:
            say(
                f"Its cover is the oldest age, {numbers.number(written.cover[0].time or 0)}; --cover sets it."
            )
        if isinstance(result, FitResult) and result.best.action == "replace":
            say("In it, a failed unit is replaced by a new one; on_failure.action can say otherwise.")
        if cost is None and not (result.cost if isinstance(result, FitResult) else result.data.priced):
            say("Each claim in it costs 1, so its cost counts claims; --cost sets another.")
