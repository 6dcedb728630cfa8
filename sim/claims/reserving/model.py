"""Fitting the whole model to a set of records."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sim.claims.reading.observations import Array, Indices
from sim.claims.records.data import Days, Records, Units, date_of, month_of
from sim.claims.reserving.assumptions import Assumptions
from sim.claims.reserving.curves import Curve, Observed, fit_curve
from sim.claims.reserving.delay import Delay
from sim.claims.reserving.exposure import AgeBands, at_risk, in_service, retirement_rate
from sim.claims.reserving.faults import Batch, Excess, has_own_fault, own_excess, suspect_batches
from sim.claims.reserving.prices import Prices, fit_prices
from sim.claims.reserving.usage import FEWEST_READINGS, Usage, fit_usage
from sim.model.errors import InputError

# A part with fewer claims has no curve of its own.
RARE = 30
POOLED = "Other parts"

Tick = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Segment:
    """The claims of one `part`, or of the rare parts together, on the units of one `group`."""

    part: str
    group: int
    curve: Curve
    covered: Array


@dataclass(frozen=True, eq=False)
class FleetModel:
    """`segments[k]` has the usage and the prices of number k, and `segment_of` numbers each claim.

    `units` are those of the records, merged. `exposure` is their unit-days by lot and age, as far as a claim
    would have been received by now. `retirement` is the share of units retired in a day. `faults` has, by
    segment and lot, the excess of the bad batches whose claims are unlike the usual ones.
    """

    records: Records
    units: Units
    bands: AgeBands
    lots: Days
    exposure: Array
    delay: Delay
    usage: Usage | None
    prices: Prices
    retirement: float
    segments: tuple[Segment, ...]
    segment_of: Indices
    faults: dict[tuple[int, int], Excess]

    def name(self, segment: Segment) -> str:
        """Its part and, if the units are split, its group."""
        records = self.records
        if records.by is None:
            return segment.part
        group = f"{records.by} {records.groups[segment.group]}"
        return f"{segment.part}, {group}" if len(records.parts) > 1 else group


def fit_model(records: Records, reach: int, assumptions: Assumptions, tick: Tick | None = None) -> FleetModel:
    """`reach` is how many days ahead the model must serve. `tick` is told each share of the work done."""
    claims = records.claims
    if not claims.count.size:
        within = f" within a --cover of {records.cover_days:,} days" if records.cover_days else ""
        raise InputError(
            f"{records.name} has no claim{within} up to {date_of(records.as_of)}, so nothing can be fitted"
        )
    if assumptions.family == "weibull" and not records.first_only:
        raise InputError(f"units in {records.name} claim again and again; give --model power_law")
    segment_of, names = _segments(records)
    bands, delay, units = AgeBands.of(records, reach), Delay.of(records), in_service(records)
    usage = fit_usage(records, segment_of, len(names))
    if records.usage_limit and usage is None:
        raise InputError(
            f"--usage-limit needs the odometer at {FEWEST_READINGS} claims or more under the limit, and "
            f"{records.name} has fewer up to {date_of(records.as_of)}. Check that the limit is in the "
            "odometer's unit, or name the column with --column usage=NAME"
        )
    days = np.arange(records.first_sale, records.as_of + 1)
    months, starts = np.unique(month_of(days), return_index=True)
    seen, sold = delay.received(records.as_of - days), units.only(units.sold <= records.as_of)
    lots = np.union1d(sold.lot, records.claimants.lot)
    cells = bands.band(records.ages) * months.size + month_of(claims.repaired) - months[0]
    lot_of = np.searchsorted(lots, records.claimants.lot)
    shape = bands.middles.size, months.size
    unit_days = np.clip(records.as_of + 1 - sold.sold, 0, bands.edges[-1]) @ sold.count
    usual_rate = claims.count.sum() / unit_days * len(records.groups) / len(names)

    segments, batches, all_exposure = [], list[Batch](), np.zeros((lots.size, shape[0]))
    for group in sorted({group for group, _ in names}):
        members, exposure = sold.only(sold.group == group), np.zeros((lots.size, *shape))
        for lot in np.unique(members.lot):
            daily = at_risk(members.only(members.lot == lot), bands, int(days[0]), days.size)
            exposure[np.searchsorted(lots, lot)] = np.add.reduceat(daily * seen, starts, axis=1)
        all_exposure += exposure.sum(axis=2)
        for number in (number for number, name in enumerate(names) if name[0] == group):
            rows = np.flatnonzero(segment_of == number)
            covered = usage.under_limit(number, bands.middles) if usage else np.ones(shape[0])
            counts = np.bincount(cells[rows], claims.count[rows], shape[0] * shape[1]).reshape(shape)
            by_lot = np.bincount(lot_of[rows], claims.count[rows], lots.size)
            first_lot = records.first_lots.get(names[number][1], lots[0])
            first_lot = first_lot if first_lot <= members.lot.max(initial=0) else lots[0]
            oldest = members.only(members.lot >= first_lot).oldest(records.as_of)
            own = replace(bands, oldest=min(bands.oldest, oldest))
            observed = Observed(
                lots, months, exposure, covered, counts.astype(float), by_lot.astype(float), lots >= first_lot
            )
            wear = (usage.power(number), usage.power_error(number)) if usage else None
            wear = wear if wear and wear[0] > 3 * wear[1] else None
            curve = fit_curve(observed, own, usual_rate, wear, assumptions.family, lots.size * len(names))
            segments.append(Segment(names[number][1], group, curve, covered))
            batches += suspect_batches(number, curve, observed, rows, lot_of)
            if tick:
                tick(1 / len(names))
    prices, faults = _prices_and_faults(records, segments, segment_of, batches, assumptions.inflation)
    retirement = retirement_rate(records)
    return FleetModel(
        records,
        units,
        bands,
        lots,
        all_exposure,
        delay,
        usage,
        prices,
        retirement,
        tuple(segments),
        segment_of,
        faults,
    )


def _prices_and_faults(
    records: Records,
    segments: list[Segment],
    segment_of: Indices,
    batches: list[Batch],
    inflation: float | None,
) -> tuple[Prices, dict[tuple[int, int], Excess]]:
    """The claims of a batch with a fault of its own are kept out of the usual prices."""
    curves, usual, faulty = [each.curve for each in segments], np.ones(segment_of.size, bool), []
    prices = fit_prices(records, segment_of, curves, inflation, usual)
    weights = records.claims.count * (records.claims.cost > 0)
    priced = np.bincount(segment_of, weights, len(segments))
    for batch in batches:
        mixed = len(records.parts) == 1 or segments[batch.segment].part == POOLED
        left = priced[batch.segment] - weights[batch.rows].sum()
        if left >= RARE and has_own_fault(batch, records, prices, mixed):
            usual[batch.rows], priced[batch.segment] = False, left
            faulty.append(batch)
    if faulty:
        prices = fit_prices(records, segment_of, curves, inflation, usual)
    faults: dict[tuple[int, int], Excess] = {}
    for batch in faulty:
        excess = own_excess(batch, records, prices)
        faults |= {(batch.segment, lot): excess for lot in np.flatnonzero(batch.lots).tolist()}
    return prices, faults


def _segments(records: Records) -> tuple[Indices, list[tuple[int, str]]]:
    """Each claim's segment, and each segment's group and part, in the order of the groups."""
    claims, parts = records.claims, records.parts
    pairs = records.claimants.group * len(parts) + claims.part
    counts = np.bincount(pairs, claims.count, len(records.groups) * len(parts)).reshape(-1, len(parts))
    numbers, names = np.zeros(counts.shape, np.intp), list[tuple[int, str]]()
    for group in np.unique(records.units.group).tolist():
        for part in np.flatnonzero(counts[group] >= RARE):
            numbers[group, part] = len(names)
            names.append((group, parts[part]))
        rare = np.flatnonzero((counts[group] < RARE) & (counts[group] > 0))
        if rare.size or not counts[group].any():
            numbers[group, rare] = len(names)
            alone = parts[rare[0]] if rare.size == 1 else parts[0] if len(parts) == 1 else None
            names.append((group, alone or POOLED))
    return numbers.ravel()[pairs], names
