"""What a fitted model found, and what it had to assume, in words."""

import calendar
from collections.abc import Iterator

import numpy as np

from sim.claims.reading.observations import ALL_HAVE_CLAIMED
from sim.claims.reading.options import DAYS
from sim.claims.records.data import YEAR, month_name
from sim.claims.records.gaps import silences
from sim.claims.reserving.hidden_rush import largest_hidden_rush
from sim.claims.reserving.model import RARE, FleetModel, Segment

_FEW_CLAIMS = 30
_LARGE_RUSH, _MUCH_UNSEEN = 0.08, 0.03  # shares of the claims


def _named(model: FleetModel, segments: list[Segment]) -> str:
    names = list(dict.fromkeys(model.name(segment) for segment in segments))
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def findings(model: FleetModel) -> Iterator[tuple[str, str]]:
    """Pairs of a subject and what was found about it."""
    records, delay, usage, trend = model.records, model.delay, model.usage, model.prices.trend
    pooled = len(records.parts) > 1 and len(records.parts) > len({each.part for each in model.segments})
    pooling = f"; parts with fewer than {RARE} claims are pooled" if pooled else ""
    yield "Age curves", f"{len(model.segments):,}, from {records.claims.count.sum():,.0f} claims{pooling}"
    if delay.exists:
        yield (
            "Reporting delay",
            f"half within {delay.quantile(0.5)} days, and 95% within {delay.quantile(0.95)}",
        )
    else:
        yield "Reporting delay", "none is known, so every repair made counts as received"
    if usage:
        low, middle, high = np.exp(usage.mu + usage.sigma * np.array([-1.2816, 0, 1.2816])) * YEAR
        yield "Usage a year", f"median {middle:,.0f}; four units in five between {low:,.0f} and {high:,.0f}"
    if records.priced:
        yield "Prices", f"{np.expm1(trend):+.1%} a year" if trend else "level"
    if seasonal := [each for each in model.segments if each.curve.form.seasonal]:
        peak = int(
            np.sum([each.curve.seasons * each.curve.counts.sum() for each in seasonal], axis=0).argmax()
        )
        yield "Seasons", f"in {_named(model, seasonal)}; highest in {calendar.month_name[peak + 1]}"
    if rushed := [each for each in model.segments if each.curve.rush_factors.max() > 1.1]:
        yield "Rush as the cover ends", f"in {_named(model, rushed)}"
    if model.retirement:
        yield "Retirements", f"{-np.expm1(-model.retirement * YEAR):.1%} of the units a year, taken to go on"
    if records.first_only:
        yield "Repeats", "no unit has claimed twice, so a unit that fails is taken to leave"


def doubts(model: FleetModel) -> Iterator[str]:
    records, bands, days = model.records, model.bands, DAYS[model.records.time_unit]
    yield from records.cautions
    yield from silences(records)
    if (claims := records.claims.count.sum()) < _FEW_CLAIMS:
        yield f"There are only {claims:,.0f} claims, so the age curve rests largely on assumptions."
    youngest = min(model.segments, key=lambda segment: segment.curve.terms.bands.oldest)
    if bands.cover_days and (oldest := youngest.curve.terms.bands.oldest) < 0.9 * bands.cover_days:
        which = f" of {records.by} {records.groups[youngest.group]}" if oldest < bands.oldest else ""
        yield (
            f"The oldest units{which} are {oldest / days:.3g} {records.time_unit}s into a cover of "
            f"{records.cover:g}. Beyond that age each curve is carried on as a power law, which the "
            "interval allows for; a rush before the cover ends cannot be seen yet."
        )
    elif (rush := largest_hidden_rush(model)) > _LARGE_RUSH:
        yield (
            "Few claims of the cover's last month are in yet. A rush then could add up to "
            f"{rush:.0%} to a unit's claims, which the interval allows for and the best estimate does not."
        )
    yield from _lots_to_watch(model)
    if records.all_have_claimed:
        yield ALL_HAVE_CLAIMED
    if model.delay.unseen > _MUCH_UNSEEN:
        yield (
            f"About {model.delay.unseen:.0%} of claims are taken to need longer to arrive than the records "
            "can show. That rests on a lognormal law for the delay."
        )
    elif model.delay.quantile(0.95) > (records.as_of - records.first_sale) / 3:
        yield "Delays are long beside the records' span, and longer ones unseen: the forecast may be low."
    usage = model.usage
    if usage and usage.limit and usage.limit > 30 * np.exp(usage.mu) * (bands.cover_days or np.inf):
        yield "No unit comes near --usage-limit. Check that it is in the odometer's unit."


def _lots_to_watch(model: FleetModel) -> Iterator[str]:
    for segment in model.segments:
        lots = segment.curve.lots
        if (likely := (lots.suspicion > 0.5) & ~lots.alerted).any():
            months = ", ".join(month_name(lot) for lot in model.lots[likely])
            yield (
                f"Watch {model.name(segment)}, {model.records.lot_kind} {months}: "
                f"{lots.claims[likely].sum():,.0f} claims where {lots.due[likely].sum():,.1f} were due. "
                "That is too few for an alert, but the forecast allows for a bad batch there."
            )
