"""Fitting the whole model to a set of records."""

from dataclasses import dataclass

import numpy as np

from sim.claims.reading.observations import Array, Indices
from sim.claims.records.data import RARE, Days, Records, Units, date_of
from sim.claims.reserving.assumptions import Assumptions
from sim.claims.reserving.delay import Delay
from sim.claims.reserving.drift import Drift
from sim.claims.reserving.exposure import AgeBands, in_service, retirement_rate
from sim.claims.reserving.faults import Batch, Excess, has_own_fault, own_excess
from sim.claims.reserving.prices import Prices, fit_prices
from sim.claims.reserving.segments import POOLED, Fitter, Segment, Tick, segments_of
from sim.claims.reserving.usage import FEWEST_READINGS, Usage, fit_usage
from sim.model.errors import InputError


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

    @property
    def drifts(self) -> list[Drift]:
        """Each one once, however many segments share it."""
        return list(dict.fromkeys(segment.drift for segment in self.segments if segment.drift))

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
    segment_of, names = segments_of(records)
    bands, delay, units = AgeBands.of(records, reach), Delay.of(records), in_service(records)
    usage = fit_usage(records, segment_of, len(names))
    if records.usage_limit and usage is None:
        raise InputError(
            f"--usage-limit needs the odometer at {FEWEST_READINGS} claims or more under the limit, and "
            f"{records.name} has fewer up to {date_of(records.as_of)}. Check that the limit is in the "
            "odometer's unit, or name the column with --column usage=NAME"
        )
    fitter = Fitter(records, segment_of, names, units, bands, usage, delay)
    groups = [fitter.fit(group, assumptions.family, tick) for group in sorted({group for group, _ in names})]
    segments = [segment for each in groups for segment in each.segments]
    batches = [batch for each in groups for batch in each.batches]
    prices, faults = _prices_and_faults(records, segments, segment_of, batches, assumptions.inflation)
    retirement = retirement_rate(records)
    return FleetModel(
        records,
        units,
        bands,
        fitter.lots,
        np.sum([each.exposure for each in groups], axis=0),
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
