"""What a fitted model found, and what it had to assume, in words."""

import calendar
from collections.abc import Iterator

import numpy as np

from sim.claims.reading.observations import ALL_HAVE_CLAIMED
from sim.claims.reading.options import DAYS
from sim.claims.records.data import NEVER, RARE, YEAR, month_name, month_of
from sim.claims.records.gaps import silences
from sim.claims.records.values import counted
from sim.claims.reserving.hidden_rush import largest_hidden_rush
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.segments import Segment

_FEW_CLAIMS = 30
_LARGE_RUSH, _MUCH_UNSEEN = 0.08, 0.03  # shares of the claims
_UNEVEN, _SURE = 0.03, 3.7  # a year's prices off the trend: as a share, and in standard errors


def _named(model: FleetModel, segments: list[Segment]) -> str:
    names = list(dict.fromkeys(model.name(segment) for segment in segments))
    separator = "; " if model.records.by else ", "
    return separator.join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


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
    if seasonal := [each for each in model.segments if each.curve.seasonal]:
        peak = int(
            np.sum([each.curve.seasons * each.curve.counts.sum() for each in seasonal], axis=0).argmax()
        )
        yield "Seasons", f"in {_named(model, seasonal)}; highest in {calendar.month_name[peak + 1]}"
    if rushed := [each for each in model.segments if each.curve.rush_factors.max() > 1.1]:
        yield "Rush as the cover ends", f"in {_named(model, rushed)}"
    for drift in model.drifts:
        names = _named(model, [each for each in model.segments if each.drift is drift])
        yield (
            "Drift in quality",
            f"in {names}; the first units claim {drift.levels[0]:.2f} times as much as the latest",
        )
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
        which = advice = ""
        if youngest.part in records.first_lots:
            which = f" with {youngest.part}"
        elif oldest < bands.oldest:
            which = f" of {records.by} {records.groups[youngest.group]}"
            advice = " If the groups are alike, the forecast is surer without --by."
        yield (
            f"The oldest units{which} are {oldest / days:.3g} {records.time_unit}s into a cover of "
            f"{records.cover:g}. Beyond that age each curve is carried on as a power law, which the "
            f"interval allows for; a rush before the cover ends cannot be seen yet.{advice}"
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
    yield from _slow_parts(model)
    yield from _uneven_prices(model)
    usage = model.usage
    reach = np.exp(usage.mu + max(4 * usage.sigma, 1)) * (bands.cover_days or np.inf) if usage else np.inf
    if usage and usage.limit and usage.limit > reach:
        yield "No unit comes near --usage-limit. Check that it is in the odometer's unit."


def _slow_parts(model: FleetModel) -> Iterator[str]:
    claims = model.records.claims
    delays, segment_of = (claims.received - claims.repaired)[claims.timed], model.segment_of[claims.timed]
    usual = float(np.median(delays)) if delays.size else 0.0
    for number in np.flatnonzero(np.bincount(segment_of) >= max(_FEW_CLAIMS, 0.05 * delays.size)):
        if (own := float(np.median(delays[segment_of == number]))) > max(2 * usual, usual + 30):
            yield (
                f"Claims for {model.name(model.segments[number])} take {own:,.0f} days to arrive, against a "
                f"median of {usual:,.0f} for all. One delay serves all, so their forecast is too low; a "
                "forecast from their lines alone would allow for it."
            )


def _uneven_prices(model: FleetModel) -> Iterator[str]:
    """Each year's costs against the trend. Whole years leave the seasons out."""
    records, prices, claims = model.records, model.prices, model.records.claims
    ago, scatter = (records.as_of - claims.repaired) / YEAR, np.maximum(prices.scatter, 1e-3)
    due = prices.by_age[model.segment_of, model.bands.band(records.ages)] * prices.index(-ago)
    suspect = np.array([each.curve.lots.suspicion > 0 for each in model.segments])
    known = (claims.cost >= 0) & (due > 0)
    known &= ~suspect[model.segment_of, np.searchsorted(model.lots, records.claimants.lot)]
    year, weight = ago[known].astype(int), (claims.count / scatter[model.segment_of])[known]
    precision = np.bincount(year, weight)
    off = np.bincount(year, weight * (claims.cost[known] / due[known] - 1)) / np.maximum(precision, 1e-9)
    off -= np.average(off, weights=precision + 1e-9) if off.size else 0
    if ((np.abs(off) * np.sqrt(precision) > _SURE) & (np.abs(off) > _UNEVEN)).any():
        levels = ((1 + off) * prices.index(-np.arange(off.size, dtype=float)))[precision > 400]
        rises = ", ".join(f"{rise:+.0%}" for rise in (levels[:-1] / levels[1:] - 1)[::-1][-5:])
        yield (
            f"Prices have not moved steadily{f' (year by year, {rises})' if rises else ''}. The forecast "
            f"carries them on at {np.expm1(prices.trend):+.1%} a year; --inflation sets that rate."
        )


def _lots_to_watch(model: FleetModel) -> Iterator[str]:
    records = model.records
    covered = model.lots >= month_of(np.array(records.as_of - (records.cover_days or NEVER)))
    for segment in model.segments:
        lots = segment.curve.lots
        likely = (lots.suspicion > 0.5) & ~lots.alerted & covered
        if (claims := lots.claims[likely].sum()) > (due := lots.due[likely].sum()):
            months = " to ".join(map(month_name, np.unique(model.lots[likely][[0, -1]])))
            yield (
                f"Watch {model.name(segment)}, {records.lot_kind} {months}: {counted(claims, 'claim')} "
                f"against {due:,.{1 if due > 1 else 2}f} due. That is not clear enough for an alert, but the "
                "forecast allows for a bad batch there."
            )
