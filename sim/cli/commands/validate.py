"""`warrantysim validate`"""

from typing import Annotated

import typer

import sim
from sim.cli import decisions, inputs, options, output
from sim.cli.execution import execution
from sim.cli.messages import say

_STATUS = {"passed": 0, "failed": 1, "inconclusive": 3}


def validate(
    scenario: options.Scenario,
    claimed_mean: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT", help="Your own mean cost: a number, or an expression of the parameters."
        ),
    ] = None,
    vary: decisions.Vary = None,
    margin: Annotated[float, options.share("--margin", help="How close a mean must be shown to be.")] = 0.01,
    false_alarms: Annotated[
        float, options.share("--false-alarms", help="The chance of failing when all is right.")
    ] = 0.001,
    set_: options.Set = None,
    runs: options.Runs = None,
    seed: options.Seed = None,
    engine: options.Engine = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
    report: options.Report = None,
    plot: options.Plot = None,
    csv: options.Csv = None,
) -> None:
    """Test exact or claimed figures against simulation.

    Exits with 0 if they pass, 1 if one fails, and 3 if the runs are too few to tell or there is nothing to
    check against.
    """
    loaded = inputs.scenario(scenario, set_)
    with execution(engine, workers, scheduler, "Validating") as how:
        result = sim.validate(
            loaded,
            claimed_mean=claimed_mean,
            vary=decisions.ranges(vary) or None,
            margin=margin,
            false_alarms=false_alarms,
            runs=runs,
            seed=seed,
            **how,
        )
    if plot and not result.checks:
        say(f"Note: With nothing checked there is nothing to plot, so {plot} was not written.")
        plot = None
    output.emit(result, json=json, report=report, plot=plot, csv=csv, table=lambda: result.table)
    raise typer.Exit(_STATUS[result.verdict])
