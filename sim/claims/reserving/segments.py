"""The curves of each group of units: one for each part, and one for its rare parts together."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sim.claims.reading.observations import Array, Indices
from sim.claims.records.data import RARE, Records, Units, month_of
from sim.claims.reserving.curves import NO_SEASON, Curve, Observed, fit_curve, shared_season
from sim.claims.reserving.delay import Delay
from sim.claims.reserving.drift import ByLot, Drift, fit_drifts
from sim.claims.reserving.exposure import AgeBands, at_risk
from sim.claims.reserving.faults import Batch, suspect_batches
from sim.claims.reserving.usage import Usage

POOLED = "Other parts"
_ROUNDS, _SETTLED = 3, 0.04  # of fitting the curves and the drift in turn, and the change that ends them

Tick = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Segment:
    """The claims of one `part`, or of the rare parts together, on the units of one `group`.

    With a `drift`, the curve is that of the latest lots.
    """

    part: str
    group: int
    curve: Curve
    covered: Array
    drift: Drift | None


@dataclass(frozen=True, eq=False)
class GroupFit:
    """`exposure` is the group's unit-days by lot and age."""

    segments: list[Segment]
    batches: list[Batch]
    exposure: Array


class Fitter:
    """What the curves of all groups share. `segment_of` and `names` are those of `segments_of`."""

    def __init__(
        self,
        records: Records,
        segment_of: Indices,
        names: list[tuple[int, str]],
        units: Units,
        bands: AgeBands,
        usage: Usage | None,
        delay: Delay,
    ) -> None:
        self.records, self.names = records, names
        self.rows = [np.flatnonzero(segment_of == number) for number in range(len(names))]
        self.bands, self.usage, self.sold = bands, usage, units.only(units.sold <= records.as_of)
        days = np.arange(records.first_sale, records.as_of + 1)
        self.months, self.starts = np.unique(month_of(days), return_index=True)
        self.seen, self.lots = (
            delay.received(records.as_of - days),
            np.union1d(self.sold.lot, records.claimants.lot),
        )
        self.band_of, self.lot_of = (
            bands.band(records.ages),
            np.searchsorted(self.lots, records.claimants.lot),
        )
        self.month_of = month_of(records.claims.repaired) - self.months[0]
        unit_days = np.clip(records.as_of + 1 - self.sold.sold, 0, bands.edges[-1]) @ self.sold.count
        self.usual_rate = records.claims.count.sum() / unit_days * len(records.groups) / len(names)

    def fit(self, group: int, family: str | None, tick: Tick | None) -> GroupFit:
        """The curves are fitted in turn with what they share: drifts and a season."""
        members = self.sold.only(self.sold.group == group)
        numbers = [number for number, name in enumerate(self.names) if name[0] == group]
        exposure, season = self._exposure(members), NO_SEASON
        units = np.bincount(np.searchsorted(self.lots, members.lot), members.count, self.lots.size)
        unseen = np.maximum(np.outer(units, self.bands.widths) - exposure.sum(axis=2), 0)
        drifts: list[Drift | None] = [None] * len(numbers)
        for turn in range(_ROUNDS):
            weighted = {drift: exposure * self._levels(drift)[:, None, None] for drift in set(drifts)}
            fits = []
            for number, drift in zip(numbers, drifts, strict=True):
                fits.append((number, *self._curve(number, members, weighted[drift], season, family)))
                if tick and not turn:
                    tick(1 / len(self.names))
            if family or turn == _ROUNDS - 1:
                break
            found = fit_drifts(self.lots, [self._by_lot(*each, exposure, unseen) for each in fits])
            shared = shared_season([curve for _, curve, _ in fits]) if not turn else season
            new, old = ([self._levels(drift) for drift in each] for each in (found, drifts))
            if np.allclose(new, old, rtol=_SETTLED) and np.array_equal(shared, season):
                break
            drifts, season = found, shared
        segments, batches = [], list[Batch]()
        for (number, curve, observed), drift in zip(fits, drifts, strict=True):
            segments.append(Segment(self.names[number][1], group, curve, observed.covered, drift))
            batches += suspect_batches(number, curve, observed, self.rows[number], self.lot_of)
        return GroupFit(segments, batches, exposure.sum(axis=2))

    def _levels(self, drift: Drift | None) -> Array:
        return drift.levels if drift else np.ones(self.lots.size)

    def _exposure(self, members: Units) -> Array:
        """Unit-days by lot, age and month, as far as a claim would have been received by now."""
        exposure = np.zeros((self.lots.size, self.bands.middles.size, self.months.size))
        for lot in np.unique(members.lot):
            daily = at_risk(
                members.only(members.lot == lot), self.bands, self.records.first_sale, self.seen.size
            )
            exposure[np.searchsorted(self.lots, lot)] = np.add.reduceat(
                daily * self.seen, self.starts, axis=1
            )
        return exposure

    def _curve(
        self, number: int, members: Units, exposure: Array, season: Array, family: str | None
    ) -> tuple[Curve, Observed]:
        records, bands, lots, usage, rows = self.records, self.bands, self.lots, self.usage, self.rows[number]
        covered = usage.under_limit(number, bands.middles) if usage else np.ones(bands.middles.size)
        counts, count = np.zeros(exposure.shape[1:]), records.claims.count[rows]
        np.add.at(counts, (self.band_of[rows], self.month_of[rows]), count)
        by_lot = np.bincount(self.lot_of[rows], count, lots.size).astype(float)
        first_lot = records.first_lots.get(self.names[number][1], lots[0])
        first_lot = first_lot if first_lot <= members.lot.max(initial=0) else lots[0]
        oldest = members.only(members.lot >= first_lot).oldest(records.as_of)
        observed = Observed(lots, self.months, exposure, covered, counts, by_lot, lots >= first_lot)
        wear = (usage.power(number), usage.power_error(number)) if usage else None
        wear = wear if wear and wear[0] > 3 * wear[1] else None
        own = replace(bands, oldest=min(bands.oldest, oldest))
        return fit_curve(
            observed, own, self.usual_rate, season, wear, family, lots.size * len(self.names)
        ), observed

    def _by_lot(self, number: int, curve: Curve, observed: Observed, exposure: Array, unseen: Array) -> ByLot:
        """`unseen` are the unit-days, by lot and age, whose claims are still to come."""
        rows, counts = self.rows[number], np.zeros(unseen.shape)
        np.add.at(counts, (self.lot_of[rows], self.band_of[rows]), self.records.claims.count[rows])
        rates = np.outer(observed.fitted, curve.rates * observed.covered)
        due = np.einsum("lam,am->la", exposure, curve.seasons_by_age[:, self.months % 12]) * rates
        ordinary = ((curve.lots.suspicion < 0.5) & observed.fitted)[:, None]
        return ByLot(curve, counts * ordinary, due * ordinary, unseen * rates)


def segments_of(records: Records) -> tuple[Indices, list[tuple[int, str]]]:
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
