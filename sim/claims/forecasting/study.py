"""`sim.forecast`"""

import datetime
import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, cast

import numpy as np

from sim.bundled import example_names
from sim.claims.fitting import FitResult
from sim.claims.forecasting.basis import Basis, Request, of_claims, of_scenario
from sim.claims.forecasting.cohorts import MOST_CLAIMS, Futures
from sim.claims.forecasting.from_records import Sampling, forecast_records
from sim.claims.forecasting.periods import MAX_PERIODS, calendar_unit
from sim.claims.forecasting.predictions import Predictions
from sim.claims.forecasting.result import ForecastResult
from sim.claims.forecasting.sources import ForecastSource, of_fit, read_source
from sim.claims.forecasting.timing import SOLD_AT
from sim.claims.reading.dates import one_date
from sim.claims.reading.files import DataSource
from sim.claims.reading.options import DAYS, ReadOptions
from sim.claims.reading.sales import SalesSource, read_sales
from sim.claims.records.data import Adjustments, Records, day_of
from sim.claims.records.reading import RecordOptions, how_saved, needs_age_curves
from sim.claims.reserving.assumptions import Assumptions, model_name
from sim.claims.reserving.result import RecordsFit
from sim.loading import ScenarioSource, as_scenario
from sim.model.arguments import real_number, whole_number
from sim.model.errors import InputError
from sim.model.scenario import Scenario
from sim.results.estimates import check_level
from sim.running.ledgers import Engine
from sim.running.simulating import Execution, choose_seed

_PERIODS = 12
_RUNS = 5000
_MOST_CELLS = 10_000_000  # runs × periods
# These describe the person's spreadsheets, so they hold for both files; the rest describe the claims.
_HOW_SAVED = ("date_order", "decimal", "encoding")
_WITH_SCENARIO = (*_HOW_SAVED, "columns", "sheet", "as_of", "time_unit")


def forecast(
    source: ScenarioSource | FitResult | RecordsFit | DataSource,
    *,
    sales: SalesSource | None = None,
    periods: int | None = None,
    period: str | None = None,
    period_length: float | None = None,
    sold_at: str | None = None,
    backtest: int | None = None,
    model: str | None = None,
    cost: float | None = None,
    by: str | None = None,
    usage_limit: float | None = None,
    rejected: str | None = None,
    inflation: float | None = None,
    discount_rate: float | None = None,
    since: str | datetime.date | None = None,
    confidence: float = 0.9,
    level: float = 0.95,
    runs: int | None = None,
    seed: int | None = None,
    engine: Engine | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    **read_options: Any,
) -> ForecastResult:
    """Claims and cost in each of the next periods, and the reserve for the units already sold.

    Parameters
    ----------
    source : path, DataFrame, fit or scenario
        A claims file or a fit, whose units are joined by any planned `sales`; or a scenario, whose units all
        come from `sales`.
    sales : path, DataFrame or mapping, optional
        Units by period, past and planned, or a list of single units.
    periods : int, default 12
        How many periods to forecast.
    period : {"day", "week", "month", "quarter", "year"}, optional
        The length of a period. By default that of the data or the sales, or else a month.
    period_length : float, optional
        How much of the model's time a period is.
    sold_at : {"start", "middle", "end"}, optional
        When in its row's period a unit is sold.
    backtest : int, optional
        Hide this many of the last periods, and forecast them.
    model : str, optional
        Forecast by this model alone: "age_curves", or one of `sim.fit`. By default dated records get age
        curves that are tested on their past, and other files the best model by AIC.
    cost : float, optional
        The cost of a claim, in place of the file's.
    by : str, optional
        A column of the units by which to split the age curves.
    usage_limit : float, optional
        The odometer reading at which the cover ends.
    rejected : str, optional
        The status codes of rejected claims, parted by commas, where their words do not tell.
    inflation : float, optional
        The yearly rise of prices, in place of the trend in the data.
    discount_rate : float, optional
        The yearly rate at which the outstanding cost and the reserve are discounted.
    since : date, optional
        Roll the best estimate forward from this day.
    confidence, level : float
        The chances that a prediction interval holds, and that the reserve suffices.
    runs : int, default 5000
        Simulated futures, each with one draw of the uncertain parameters.
    seed, engine, workers, executor, progress
        As in `sim.run`.
    **read_options
        As in `sim.fit`.

    Returns
    -------
    ForecastResult
        Each period's `claims` and `cost` with their intervals, and the `reserve`. Read its `cautions` first.

    Examples
    --------
    >>> import sim
    >>> terms = {"as_of": "2025-12-31", "time_unit": "month", "cover": 24}
    >>> result = sim.forecast("synthetic-claims.csv", periods=3, runs=500, seed=1, **terms)
    >>> result.periods
    ('2026-01', '2026-02', '2026-03')
    >>> result.reserve > result.cost.outstanding.mean
    True
    """
    check_level(confidence, "confidence")
    check_level(level)
    periods = _horizon(periods, backtest)
    runs = whole_number("runs", _RUNS if runs is None else runs, 100, _MOST_CELLS // periods)
    cost = None if cost is None else real_number("cost", cost, 0)
    given = {name: value for name, value in read_options.items() if value not in (None, {})}
    if isinstance(given.get("as_of"), int):  # a numbered period, or a year
        given["as_of"] = str(given["as_of"])
    options = ReadOptions.of(**given)
    wanted, from_scenario = RecordOptions(by, usage_limit, rejected), is_scenario(source)
    if from_scenario:
        _refuse(given | {"model": model, "cost": cost} | vars(wanted), _WITH_SCENARIO, "a scenario")
        found = ForecastSource(source, None if sales is None else read_sales(sales, options))
    elif isinstance(source, FitResult | RecordsFit):
        _refuse(given | {"model": model} | vars(wanted), _HOW_SAVED, "a fit that is already made")
        found = of_fit(source, None if sales is None else read_sales(sales, how_saved(options)))
    else:
        flagged = any(each is not None for each in (by, usage_limit, inflation, discount_rate, since))
        claims_file = cast("DataSource", source)
        found = read_source(
            claims_file, sales, options, wanted, model, backtest=backtest is not None, flagged=flagged
        )
    request = Request(
        sales=found.sales,
        periods=periods,
        period=_period(period),
        period_length=None if period_length is None else real_number("period_length", period_length, 1e-30),
        sold_at=_sold_at(sold_at, sales is not None),
        backtest=backtest is not None,
    )
    seed = choose_seed(seed)
    if isinstance(found.data, Records):
        if found.data.first_only and found.data.all_have_claimed and sales is None:
            raise InputError(
                f"{found.data.name}: every unit has exactly one claim, so those that have none seem to be "
                "missing. Give all units sold with --sales, or add rows for them with a blank claim date"
            )
        earlier = source.assumptions if isinstance(source, RecordsFit) else Assumptions()
        assumptions = Assumptions(
            earlier.inflation if inflation is None else inflation,
            earlier.discount_rate if discount_rate is None else discount_rate,
            model_name(model) or earlier.model,
        )
        day = None if since is None else day_of(one_date(since, options, "--since"))
        sampling = Sampling(runs, seed, confidence, level)
        result = forecast_records(_costing(found.data, cost), request, assumptions, day, sampling, progress)
        _within_bounds(result.claims)
        return replace(result, cautions=(*result.cautions, *_few_futures(runs, confidence, level)))
    for name, value in {"inflation": inflation, "discount_rate": discount_rate, "since": since}.items():
        if value is not None:
            raise needs_age_curves(f"--{name.replace('_', '-')}")
    if from_scenario:
        basis = of_scenario(as_scenario(source), request, options)  # type: ignore[arg-type]
    else:
        basis = of_claims(found.data, request, model)
    units, planned = _within_horizon(basis, request)

    claims, costs = basis.futures(
        periods,
        cost,
        runs,
        seed,
        Execution(engine=engine, workers=workers, executor=executor, progress=progress),
    )
    if costs is None:
        basis.notes.append(
            "The file gives no costs, so only claims are forecast. Give a claim's cost with --cost."
        )
    basis.cautions += _few_futures(claims.parameter_draws, confidence, level) or _noisy(claims)
    reserve_level = level if basis.cover_ends else None
    claims_outlook = _within_bounds(Predictions.of(claims, basis.actual.claims, confidence, reserve_level))
    return ForecastResult(
        as_of=basis.calendar.as_of(),
        period=basis.calendar.unit or "period",
        periods=tuple(map(basis.calendar.label, range(periods))),
        units=units,
        sales=planned,
        claims=claims_outlook,
        cost=Predictions.of(costs, basis.actual.cost, confidence, reserve_level) if costs else None,
        confidence=confidence,
        level=level,
        backtest=request.backtest,
        runs=runs,
        seed=seed,
        notes=tuple(basis.notes),
        cautions=tuple(basis.cautions),
        sales_file=request.sales.name if request.sales else None,
        scenario=basis.model if isinstance(basis.model, Scenario) else None,
        fit=basis.model if isinstance(basis.model, FitResult) else None,
    )


def is_scenario(source: object) -> bool:
    """Whether `source` is a scenario or names one. Any other file is taken to hold claims."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Scenario)
    name = os.fsdecode(source)
    suffix = os.path.splitext(name)[1].lower()
    return (
        suffix in (".yaml", ".yml", ".json")
        or not (suffix or os.path.exists(name))
        or name in example_names()
    )


def _within_horizon(basis: Basis, request: Request) -> tuple[int, tuple[int, ...]]:
    """Drop the sales that come too late; return the units already sold, and the sales by period."""
    cohorts = basis.cohorts
    beyond = cohorts.sold_in >= request.periods
    if cohorts.units[beyond].any() and not request.backtest:
        basis.notes.append(
            f"{cohorts.units[beyond].sum():,.0f} units are to be sold after the last period; "
            "raise --periods to include them."
        )
    cohorts = basis.cohorts = cohorts.only(~beyond & (cohorts.units > 0))
    if not cohorts.units.size:
        span = f"{basis.calendar.label(0)} to {basis.calendar.label(request.periods - 1)}"
        raise InputError(
            f"there is nothing to forecast: no working unit is in the field in the periods {span}"
        )
    return round(cohorts.units[cohorts.sold].sum()), tuple(
        map(round, cohorts.sales(request.periods).tolist())
    )


def _costing(records: Records, cost: float | None) -> Records:
    if cost is None:
        return records
    claims = replace(records.claims, cost=np.full(records.claims.cost.size, cost))
    return replace(records, claims=claims, adjustments=Adjustments.none())


def _few_futures(draws: int, confidence: float, level: float) -> list[str]:
    if round(draws * min(level, 1 - level, (1 - confidence) / 2), 6) >= 10:
        return []
    return ["Too few simulated futures lie beyond the reserve or the intervals. Raise --runs."]


def _noisy(claims: Futures) -> list[str]:
    # The total of the periods, and what is outstanding.
    if (claims.stderr[-2:] <= 0.3 * claims.drawn[:, -2:].std(axis=0)).all():
        return []
    return [
        "For so many units, the simulation's own error shifts the forecast and widens its intervals "
        "and the reserve. Raise --runs."
    ]


def _within_bounds(claims: Predictions) -> Predictions:
    shown = [each for each in (claims.total, claims.outstanding) if each]
    if max(claims.reserve or 0, *(max(each.mean, each.interval[1]) for each in shown)) > MOST_CLAIMS / 2:
        raise InputError(
            "the forecast has practically no upper limit: it reaches too far beyond too few failures. "
            "Check --cover and the length of a period, or use --model exponential"
        )
    return claims


def _horizon(periods: int | None, backtest: int | None) -> int:
    if backtest is None:
        return whole_number("periods", _PERIODS if periods is None else periods, 1, MAX_PERIODS)
    if periods is not None:
        raise InputError("--backtest forecasts just the periods that it hides; leave out --periods")
    return whole_number("backtest", backtest, 1, MAX_PERIODS)


def _period(period: str | None) -> str | None:
    if period is not None and not calendar_unit(str(period)):
        raise InputError(
            f"--period must be one of {', '.join(DAYS)}, not {period!r}. "
            "How many there are is --periods, and their length in the model's time is --period-length"
        )
    return calendar_unit(period)


def _sold_at(sold_at: str | None, has_sales: bool) -> str | None:
    if sold_at is None:
        return None
    if str(sold_at).lower() not in SOLD_AT:
        raise InputError(f"--sold-at must be one of {', '.join(SOLD_AT)}, not {sold_at!r}")
    if not has_sales:
        raise InputError("--sold-at describes a sales file; give one with --sales")
    return sold_at.lower()


def _refuse(given: dict[str, Any], allowed: tuple[str, ...], what: str) -> None:
    for name, value in given.items():
        if value is not None and name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} is for a claims file, and has no effect on {what}")
