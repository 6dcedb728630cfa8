"""Turns tables of runs, from either engine, into the sums and histograms of a `Tally`."""

import math

import numpy as np
from numpy.typing import NDArray

from sim.results.histogram import Histogram
from sim.results.risk import Array
from sim.results.tally import CROSS, FIRST, FOURTH, SECOND, STRATA, THIRD
from sim.rules.compiling import kernel

Integers = NDArray[np.int64]

# A bucket is a float's exponent and its first 12 binary digits: it spans at most 1 part in 4096.
_DROPPED_BITS = 40
_EMPTY = -1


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
        slots = np.zeros((size, 4), np.int64)  # key, count, and the bits of the lowest and highest cost
        slots[:, 0] = _EMPTY
        return slots

    def add(self, costs: Array) -> None:
        while True:
            slots = self._slots
            done, self._used = _fill(
                slots, slots.view(np.float64), self._used, costs, self._floor, *self._edges
            )
            if done == len(costs):
                return
            costs, self._slots = costs[done:], self._table(8 * len(slots))
            _rehash(slots, self._slots)

    def histogram(self) -> Histogram:
        slots = self._slots[self._slots[:, 0] != _EMPTY]
        slots = slots[np.argsort(slots[:, 0])]
        return Histogram(slots[:, 0], slots[:, 1], slots[:, 2].view(np.float64), slots[:, 3].view(np.float64))


@kernel
def _slot(slots: Integers, key: int) -> int:
    mask = len(slots) - 1
    slot = (key * 0x2545F4914F6CDD1D >> 36) & mask
    while slots[slot, 0] != key and slots[slot, 0] != _EMPTY:
        slot = (slot + 1) & mask
    return slot


@kernel
def _fill(
    slots: Integers, floats: Array, used: int, costs: Array, floor: float, edge: float, other_edge: float
) -> tuple[int, int]:
    """Count costs until the table is half full. Returns how many were counted, and the slots in use."""
    for run in range(len(costs)):
        cost = costs[run]
        bits = np.float64(cost - floor if cost > floor else 0.0).view(np.int64)
        key = int(bits >> _DROPPED_BITS) * 4 + (cost > edge) + (cost > other_edge)
        slot = _slot(slots, key)
        if slots[slot, 0] == _EMPTY:
            if 2 * used >= len(slots):
                return run, used
            used += 1
            slots[slot, 0], floats[slot, 2], floats[slot, 3] = key, math.inf, -math.inf
        slots[slot, 1] += 1
        floats[slot, 2] = min(floats[slot, 2], cost)
        floats[slot, 3] = max(floats[slot, 3], cost)
    return len(costs), used


@kernel
def _rehash(old: Integers, new: Integers) -> None:
    for slot in range(len(old)):
        if old[slot, 0] != _EMPTY:
            target = _slot(new, old[slot, 0])
            for field in range(4):
                new[target, field] = old[slot, field]
