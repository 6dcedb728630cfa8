"""Turns tables of runs, from either engine, into the sums and histograms of a `Tally`."""

import numpy as np

from sim.results.histogram import NOISE_BITS, Histogram, Integers
from sim.results.risk import Array
from sim.results.tally import CROSS, FIRST, FOURTH, SECOND, STRATA, THIRD
from sim.rules.compiling import kernel, rule

# A bucket is a float's exponent and its first 12 binary digits: it spans at most 1 part in 4096.
_DROPPED_BITS = 40
_EMPTY = -1
# A slot has the fields of a `Histogram`. Costs are kept as their bits, which rise with them.
_KEY, _COUNT, _LOW, _HIGH, _AT_LOW, _AT_HIGH, _FIELDS = range(7)


def _sum_blocks(
    table: Array, count: int, block: int, rows: Integers, costs: int, pivot: Array, sums: Array
) -> None:
    for start in range(0, count, block):
        end = min(start + block, count)
        lead, lead_pivot = table[0, start:end], pivot[0]
        for row in rows:
            values, centre, out = table[row, start:end], pivot[row], sums[start // block, row]
            first = second = cross = 0.0
            for run in range(end - start):
                deviation = values[run] - centre
                first += deviation
                second += deviation * deviation
                cross += deviation * (lead[run] - lead_pivot)
            out[FIRST], out[SECOND], out[CROSS] = first, second, cross
            if row < costs:
                third = fourth = 0.0
                for run in range(end - start):
                    deviation = values[run] - centre
                    third += deviation * deviation * deviation
                    fourth += deviation * deviation * (deviation * deviation)
                out[THIRD], out[FOURTH] = third, fourth


sum_blocks = kernel(_sum_blocks, fastmath={"reassoc"})


@kernel
def sum_strata(costs: Array, levels: Array, block: int, pivot: float, strata: Array) -> None:
    """Sum the costs by block and by the `levels` of the units' usage rates."""
    for run in range(len(costs)):
        out = strata[run // block, int(levels[run] * STRATA)]
        deviation = costs[run] - pivot
        out[0] += 1
        out[1] += deviation
        out[2] += deviation * deviation


class Buckets:
    """A histogram in the making, as a hash table.

    Buckets measure a cost's excess over `floor`, which every run pays. None straddles the two `edges`, so
    the runs that exceed those are counted exactly.
    """

    def __init__(self, floor: float, edges: tuple[float, float]) -> None:
        self._floor, self._edges = floor, edges
        self._slots = self._table(256)
        self._used = 0

    @staticmethod
    def _table(size: int) -> Integers:
        slots = np.zeros((size, _FIELDS), np.int64)
        slots[:, _KEY] = _EMPTY
        return slots

    def add(self, costs: Array) -> None:
        while True:
            slots = self._slots
            done, self._used = _fill(slots, self._used, costs, self._floor, *self._edges)
            if done == len(costs):
                return
            costs, self._slots = costs[done:], self._table(4 * len(slots))
            _rehash(slots, self._slots)

    def histogram(self) -> Histogram:
        slots = self._slots[self._slots[:, _KEY] != _EMPTY]
        key, count, low, high, at_low, at_high = slots[np.argsort(slots[:, _KEY])].T
        return Histogram(key, count, low.view(np.float64), high.view(np.float64), at_low, at_high)


@rule
def _slot(slots: Integers, key: int) -> int:
    mask = len(slots) - 1
    slot = (key * 0x2545F4914F6CDD1D >> 36) & mask
    while slots[slot, _KEY] != key and slots[slot, _KEY] != _EMPTY:
        slot = (slot + 1) & mask
    return slot


@rule
def _without_noise(bits: int) -> int:
    return (bits + (1 << NOISE_BITS - 1)) >> NOISE_BITS


@kernel
def _fill(
    slots: Integers, used: int, costs: Array, floor: float, edge: float, other: float
) -> tuple[int, int]:
    """Count costs until the table is half full. Returns how many were counted, and the slots in use."""
    for run in range(len(costs)):
        cost = costs[run]
        excess = np.float64(cost - floor if cost > floor else 0.0).view(np.int64)
        key = int(excess >> _DROPPED_BITS) * 4 + (cost > edge) + (cost > other)
        slot, bits = slots[_slot(slots, key)], int(np.float64(cost + 0.0).view(np.int64))
        if slot[_KEY] == _EMPTY:
            if 2 * used >= len(slots):
                return run, used
            used += 1
            slot[_KEY], slot[_LOW], slot[_HIGH] = key, bits, bits
        value, low, high = _without_noise(bits), _without_noise(slot[_LOW]), _without_noise(slot[_HIGH])
        slot[_COUNT] += 1
        slot[_AT_LOW] = 1 if value < low else slot[_AT_LOW] + (value == low)
        slot[_AT_HIGH] = 1 if value > high else slot[_AT_HIGH] + (value == high)
        slot[_LOW], slot[_HIGH] = min(slot[_LOW], bits), max(slot[_HIGH], bits)
    return len(costs), used


@kernel
def _rehash(old: Integers, new: Integers) -> None:
    for slot in range(len(old)):
        if old[slot, _KEY] != _EMPTY:
            target = _slot(new, old[slot, _KEY])
            for field in range(_FIELDS):
                new[target, field] = old[slot, field]
