"""One module per command, holding a function of the same name.

To add one, write `commands/<name>.py` and enter it in `COMMANDS`. Its docstring is its help, whose first line
should fit 60 characters. `--help` imports every command, so import studies inside the function.

    def book(
        scenario: options.Scenario,
        units: Annotated[int, options.count("--units", help="Units sold.")],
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
        '''The reserve for a number of units sold.'''
        loaded = inputs.scenario(scenario, set_)
        with execution(engine, workers, scheduler) as how:  # engine, workers, executor, progress
            result = sim.book(loaded, units=units, runs=runs, seed=seed, **how)
        output.emit(result, json=json, report=report, plot=plot, csv=csv, table=lambda: result.table)

Raise InputError for bad input (status 2), and `typer.Exit(status)` after `emit` for a verdict.
In a test, `sim.cli.main(["book", …])` returns the status and pytest's `capsys` has the output.
"""

# In the order of `--help`. Those in use: run, exact, trace, report, validate, compare, sweep, tornado,
# optimize, frontier, book, fit, forecast, examples, schema.
COMMANDS = [
    "run",
    "exact",
    "trace",
    "report",
    "validate",
    "compare",
    "sweep",
    "tornado",
    "optimize",
    "frontier",
    "book",
    "fit",
    "forecast",
    "examples",
    "schema",
]
