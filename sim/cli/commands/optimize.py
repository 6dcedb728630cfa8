"""`warrantysim optimize`"""

import sim
from sim.cli import decisions, inputs, options, output
from sim.cli.execution import execution


def optimize(
    scenario: options.Scenario,
    vary: decisions.Vary = None,
    objective: decisions.Objective = "mean",
    constraints: decisions.Constraints = None,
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
    """Find the best parameter values, for the mean or the tail.

    The profit is made highest if the scenario has a sale, and otherwise the cost lowest. Values are exact if
    every point has a formula and no --engine is named. Otherwise all points share the same --runs, and the
    finalists are priced again on ten times as many fresh ones.
    """
    loaded, ranges = inputs.scenario(scenario, set_), decisions.ranges(vary)
    with execution(engine, workers, scheduler, "Searching") as how:
        result = sim.optimize(
            loaded, ranges, objective=objective, constraints=constraints or (), runs=runs, seed=seed, **how
        )
    output.emit(result, json=json, report=report, plot=plot, csv=csv, table=lambda: result.table)
