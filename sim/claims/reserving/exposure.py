"""How many units were at risk, at each age and on each day."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from sim.claims.reading.observations import Array, Indices
from sim.claims.records.data import NEVER, Days, Records, Units

_BANDS = 72
_KNOTS = 16
# Owners who hurry a claim in do so within these many days of the cover's end.
RUSH_WINDOWS = (15, 30, 61, 91)


@dataclass(frozen=True, eq=False)
class AgeBands:
    """Ages in days, cut at `edges`. A curve may bend at the `knots`. Few units are past `oldest`."""

    edges: Days
    knots: Array
    oldest: int
    cover_days: int | None

    @classmethod
    def of(cls, records: Records, reach: int) -> "AgeBands":
        """Bands to the end of the cover or, if that is not known, to `reach` days past the oldest age."""
        cover, oldest = records.cover_days, records.units.oldest(records.as_of)
        end = cover or records.as_of - records.first_sale + reach + 2
        span = min(cover, 2 * oldest) if cover else oldest
        if records.grain > 1:
            # Dates stand for the middle of their periods, so ages gather at whole periods.
            cuts = np.arange(0.5, span / records.grain) * records.grain
        else:
            step = max(span / _BANDS, 2)
            young = np.array([2, 5, 10, 16, 23, 32, 45, 64, 90])
            cuts = np.append(young[young < 1.8 * step], np.arange(2 * step, span - step / 2, step))
        cuts = np.append(cuts, span * 1.03 ** np.arange(np.log(max(end / span, 1)) / np.log(1.03)))
        if cover and records.grain == 1 and cover > 2 * RUSH_WINDOWS[-1]:
            cuts = np.append(
                cuts[cuts < cover - RUSH_WINDOWS[-1] - 4], cover - np.array([*RUSH_WINDOWS, 45, 76])
            )
        edges = np.unique(np.concatenate([[0, end], np.clip(np.rint(cuts), 0, end)])).astype(np.int64)
        knots = span * (np.arange(1, _KNOTS * np.sqrt(end / span)) / _KNOTS) ** 2
        return cls(edges, knots[knots > edges[1]], min(oldest, end), cover)

    @cached_property
    def middles(self) -> Array:
        # On average a unit is sold at noon, so on its day d it is d days old.
        return np.maximum((self.edges[1:] + self.edges[:-1] - 1) / 2, 0.25)

    @property
    def complete(self) -> bool:
        """Whether the oldest units have finished their cover."""
        return self.oldest == self.cover_days

    @property
    def last_seen(self) -> int:
        """The band of the oldest age."""
        return int(self.band(np.array(self.oldest - 1)))

    @property
    def has_rush_windows(self) -> bool:
        """Whether the cover is long enough to tell its last months from the rest."""
        return (self.cover_days or 0) > 2 * RUSH_WINDOWS[-1]

    @property
    def widths(self) -> Days:
        return np.diff(self.edges)

    def band(self, ages: Days) -> Indices:
        return np.minimum(np.searchsorted(self.edges, ages, "right") - 1, self.middles.size - 1)


def in_service(records: Records) -> Units:
    """The units with like rows merged, and retired on failure if they fail only once.

    A unit that leaves early is a row of negative count and a row with the earlier end.
    """
    units = records.units
    if records.first_only:
        failed, claims = records.claimants, records.claims
        units += replace(failed, count=-claims.count)
        units += replace(failed, retired=np.minimum(failed.retired, claims.repaired), count=claims.count)
    keys = {"group": units.group, "lot": units.lot, "sold": units.sold, "retired": units.retired}
    merged = pd.DataFrame(keys | {"count": units.count}).groupby(list(keys), as_index=False).sum()
    merged = merged[merged["count"] != 0]
    return Units(*(merged[name].to_numpy() for name in ("sold", "retired", "lot", "group", "count")))


def at_risk(units: Units, bands: AgeBands, first: int, days: int) -> Array:
    """The units in each band of age (rows) on each of `days` days from the day `first` (columns)."""
    edges, size = bands.edges, bands.middles.size
    if not units.sold.size:
        return np.zeros((size, days))
    start, spread = int(units.sold.min()), int(np.ptp(units.sold)) + 1
    gone = units.retired + 1
    last_band = np.searchsorted(edges, gone - units.sold, "right") - 1
    ending = np.bincount(last_band * spread + units.sold - start, units.count, (size + 1) * spread)
    reaching = ending.reshape(size + 1, spread)[::-1].cumsum(axis=0)[::-1]
    change = np.zeros((size, max(days, start - first + spread + int(edges[-1]))))
    for band, (enters, leaves) in enumerate(pairwise((edges + start - first).tolist())):
        change[band, enters : enters + spread] += reaching[band]
        change[band, leaves : leaves + spread] -= reaching[band + 1]
    early = last_band < size
    np.subtract.at(change, (last_band[early], gone[early] - first), units.count[early])
    return np.asarray(np.maximum(change[:, :days].cumsum(axis=1), 0))


def retirement_rate(records: Records) -> float:
    """The usual share of the covered units that is retired in a day.

    It is the median of the last eight quarters, so that one mass withdrawal is not taken to recur.
    """
    units = records.units
    if (units.retired == NEVER).all():
        return 0.0
    ends = np.minimum(units.retired, units.sold + (records.cover_days or NEVER) - 1)
    retires = ends == units.retired
    if records.first_only:
        alone = records.claims.count == records.claimants.count
        failed = records.claims.unit[alone]
        ends[failed], retires[failed] = records.claims.repaired[alone], False
    rates = []
    for last in range(records.as_of, max(records.as_of - 8 * 91, records.first_sale), -91):
        days = np.clip(np.minimum(ends, last) - np.maximum(units.sold - 1, last - 91), 0, None) @ units.count
        if days > 0:
            rates.append(units.count[retires & (ends > last - 91) & (ends <= last)].sum() / days)
    return float(np.median(rates)) if rates else 0.0
