"""Choosing what to fit to a file, and fitting it."""

from collections.abc import Callable
from typing import Any

from sim.claims.fitting.amounts import fit_amounts
from sim.claims.fitting.estimation import DEFECTIVE, LIFE_MODELS, MODELS, REPAIR_MODELS, rank
from sim.claims.fitting.families import FAMILIES
from sim.claims.fitting.result import FitResult
from sim.claims.reading.dataset import Dataset, DatedRecords, NevadaChart
from sim.claims.reading.files import DataSource, opened, read
from sim.claims.reading.grid import Grid
from sim.claims.reading.observations import Histories, Lifetimes
from sim.claims.reading.options import ReadOptions
from sim.claims.reading.sales import SalesSource
from sim.claims.records.reading import RecordOptions
from sim.claims.reserving.fitting import fit_records
from sim.claims.reserving.result import RecordsFit
from sim.model.errors import InputError
from sim.model.mistakes import shown, suggestion
from sim.results.estimates import check_level


def fit(
    source: DataSource,
    *,
    model: str | None = None,
    sales: SalesSource | None = None,
    by: str | None = None,
    usage_limit: float | None = None,
    rejected: str | None = None,
    inflation: float | None = None,
    discount_rate: float | None = None,
    confidence: float = 0.95,
    **read_options: Any,
) -> FitResult | RecordsFit:
    """Fit a life or repair model to a claims file or DataFrame, by maximum likelihood.

    Parameters
    ----------
    source : path or DataFrame
        A text file, workbook or table, in any layout that the manual's reference to data files lists.
    model : str, optional
        weibull, lognormal, gamma, exponential, defective_weibull, power_law, kijima1 or kijima2. Without
        it, all that suit the data are fitted and the lowest AIC is chosen, though defective_weibull only
        with a clear lead. Records with parts, dates of receipt or a list of units in `sales` get the model
        age_curves instead.
    sales : path, DataFrame or mapping, optional
        The units sold by period, or a list of units. It completes dated records that list only claims.
    by, usage_limit, rejected, inflation, discount_rate
        For age_curves, as in `sim.forecast`.
    confidence : float
        The confidence level of the parameters' intervals.
    **read_options
        What the file cannot say itself: `layout`, `columns`, `failure_code`, `censored_code`, `left_code`,
        `as_of`, `cover`, `time_unit`, `nevada_ages`, `resolution`, `date_order`, `decimal`, `encoding` and
        `sheet`.

    Returns
    -------
    FitResult or RecordsFit
        The models, with claim costs and usage rates where the file gives them. Read its `cautions` first.

    Examples
    --------
    Two pumps failed and eight still worked, in 5,000 hours altogether:

    >>> import pandas as pd
    >>> import sim
    >>> pumps = pd.DataFrame({"hours": [400, 600, 500], "event": ["F", "F", "S"], "count": [1, 1, 8]})
    >>> round(sim.fit(pumps, model="exponential").parameters["mean"])
    2500
    """
    check_level(confidence, "confidence")
    options, wanted = ReadOptions.of(**read_options), RecordOptions(by, usage_limit, rejected)
    cells = opened(source, options)
    found = fit_records(cells, sales, options, wanted, model, inflation, discount_rate, confidence)
    if isinstance(found, RecordsFit):
        return found
    return fit_dataset(found, model, confidence, lambda: _as_repeated(cells, options))


def fit_dataset(
    data: Dataset, model: str | None = None, confidence: float = 0.95, if_misread: Callable[[], str] = str
) -> FitResult:
    """`if_misread` gives the advice for a model of repairs on a file that was read as lifetimes."""
    if model is not None:
        named, model = model, str(model).strip().lower().replace("-", "_")
        if model not in MODELS:
            raise InputError(f"{shown(named)} is not a model; {suggestion(named, MODELS, 'models')}")
    if data.failures is None:
        return _fit_amounts_alone(data, model, confidence)
    observed = _observed(data.failures, model)
    try:
        ranking, refused = rank((model,) if model else _suitable(observed), observed, data.resolution)
    except InputError as error:
        misread = model in REPAIR_MODELS and isinstance(data.failures, Lifetimes)
        advice = if_misread() if misread else ""
        raise InputError(f"{data.name or 'the data'}: {error}{advice}") from None
    return FitResult(data, observed, ranking, refused, confidence)


def _as_repeated(source: Dataset | Grid, options: ReadOptions) -> str:
    """The advice to read lifetimes as repeated failures, only if the file can be read so."""
    try:
        data = read(source, options.model_copy(update={"layout": "repeated"}))
    except InputError:
        return "; or, if units fail more than once, name their column with --column unit=NAME"
    if "unit" in data.columns:
        return "; or give --layout repeated if each unit stays in service after a failure"
    return (
        "; or give --column unit=NAME if a column names units that fail more than once; "
        "or --layout repeated if all rows are the ages of one unit"
    )


def _suitable(observed: Lifetimes | Histories) -> tuple[str, ...]:
    lives = observed if isinstance(observed, Lifetimes) else observed.spells("kijima1", 0.0)
    # Only units that outlast failures can show that some never fail.
    outlasting = ~lives.failed & (lives.low >= lives.high.min())
    levels_off = lives.failures >= 3 and outlasting.any()
    models = MODELS if isinstance(observed, Histories) else LIFE_MODELS
    return tuple(model for model in models if model != DEFECTIVE or levels_off)


def _observed(
    failures: Lifetimes | Histories | NevadaChart | DatedRecords, model: str | None
) -> Lifetimes | Histories:
    if isinstance(failures, NevadaChart):
        return failures.lifetimes()
    if isinstance(failures, DatedRecords):
        # Records in which no unit claims twice may well have stopped following a unit at its first claim.
        followed = failures.repeats or model in REPAIR_MODELS
        return failures.histories() if followed else failures.histories().first_failures()
    return failures


def _fit_amounts_alone(data: Dataset, model: str | None, confidence: float) -> FitResult:
    values, what = (data.usage_rates, "usage rates") if data.usage_rates.size else (data.costs, "costs")
    if model is not None and model not in FAMILIES:
        raise InputError(f"{data.name} holds {what} and no failures; fit one of {', '.join(FAMILIES)}")
    fitted = fit_amounts(values, model)
    if not fitted.ranking:
        raise InputError(f"{data.name}: no model fits these {what}: {fitted.why_not}")
    return FitResult(data, Lifetimes.complete(values), fitted.ranking, {}, confidence)
