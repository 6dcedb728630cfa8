"""Parts whose names come and go in the records.

A part that is renamed, or left blank until its claim is settled, would look like a failure that sweeps the
fleet, and be forecast as one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import spatial, special

from sim.claims.reading.observations import Array, Indices, Mask
from sim.claims.reading.table import quoted
from sim.claims.records.data import RARE, YEAR, Days, Records, date_of, month_name, month_of
from sim.claims.records.values import numbered
from sim.claims.records.vocabulary import UNCODED

NO_PART, RENAMED = "(no part)", "Renamed parts"
_LEAST_FACTOR = 1.7  # by which the rate must change, for a name that is no part
_AGES, _STEPS_OF_AGE = 6, 24  # claims are compared within classes of age, cut at quantiles and in equal steps
_FEWEST, _NEIGHBOURS = 4, 9  # claims
_BATCH_MONTHS, _IN_BATCH = 4, 0.7  # a batch is so many adjacent lots, with this share of a part's claims


@dataclass(frozen=True)
class _Proof:
    """The `factor` by which a rate must change, and the log of the likelihood ratio that must show it."""

    factor: float
    evidence: float


# Much evidence is asked, as every part is tried at every date.
_STRICT, _LENIENT = _Proof(15, 16), _Proof(4, 5)


@dataclass(frozen=True)
class _Change:
    """From a `time` on, the `part` is named far more often (it `comes`), or far less.

    The time is a day or, `by_lot`, a lot. The `evidence` is the log of a likelihood ratio.
    """

    part: int
    comes: bool
    time: int
    evidence: float
    by_lot: bool = False


def with_steady_parts(records: Records) -> Records:
    """The records with renamed parts joined, new parts dated, and passing names shared among the others."""
    if len(records.parts) < 2 or not records.claims.count.size:
        return records
    changes = _changes(records, _STRICT)
    if catch_alls := _catch_alls(records, changes):
        records = _shared_out(records, catch_alls)
        changes = _changes(records, _STRICT)
    if len({each.comes for each in changes}) == 2:
        # Where many names change, less proof is needed of more.
        return _joined(records, _changes(records, _LENIENT) if len(changes) > 2 else changes)
    if new := [each for each in changes if each.comes and each.by_lot]:
        first_lots = {records.parts[each.part]: each.time for each in new}
        records = _cautioned(
            replace(records, first_lots=first_lots), new, "Earlier units are taken not to have them."
        )
    if changes and not changes[0].comes:
        return _cautioned(records, changes, "The forecast may hold more of them than will come.")
    passing = [each for each in changes if not each.by_lot]
    return _shared_out(records, passing) if passing else records


def _catch_alls(records: Records, changes: list[_Change]) -> list[_Change]:
    """Names that are no part, or the one name that sets in as several others die out."""
    coming = [each for each in changes if each.comes]
    if blank := [each for each in changes if UNCODED.fullmatch(records.parts[each.part])]:
        return blank
    return coming if len(coming) == 1 and len(changes) > 2 and not coming[0].by_lot else []


def _changes(records: Records, proof: _Proof) -> list[_Change]:
    """The clearest change of each part that has one. A part whose claims are a few lots' is a bad batch."""
    found = sorted(
        [*_changes_by_date(records, proof), *_changes_by_lot(records, proof)], key=lambda each: each.evidence
    )
    claims, lots = records.claims, records.claimants.lot - records.claimants.lot.min()

    def is_batch(change: _Change) -> bool:
        counts = np.bincount(lots, claims.count * (claims.part == change.part))
        return bool(np.convolve(counts, np.ones(_BATCH_MONTHS)).max() > _IN_BATCH * counts.sum())

    clearest = sorted({each.part: each for each in found}.values(), key=lambda each: -each.evidence)
    return [each for each in clearest if proof is _LENIENT or not is_batch(each)]


def _ages(records: Records) -> tuple[Days, Indices]:
    """The edges of the classes of age at receipt, and each claim's class."""
    ages = np.maximum(records.claims.received - records.claimants.sold, 0)
    young = np.quantile(ages, np.arange(1, _AGES) / _AGES)
    edges = np.unique(np.append(young, np.linspace(0, ages.max() + 1, _STEPS_OF_AGE + 1)).astype(int))
    return edges, np.searchsorted(edges, ages, "right") - 1


def _changes_by_date(records: Records, proof: _Proof) -> list[_Change]:
    """Week by week, among claims of like age and month of the year."""
    units, (edges, age) = records.units, _ages(records)
    start = min(records.first_sale, int(records.claims.received.min()))
    days = np.arange(start, records.as_of + 1)
    week, season = (days - start) // 7, month_of(days) % 12
    sold = np.append(0, np.bincount(units.sold - start, units.count, days.size).cumsum())
    at_risk = -np.diff(sold[np.maximum(days - start + 1 - edges[:, None], 0)], axis=0)
    exposure = np.zeros((week[-1] + 1, len(at_risk), 12))
    np.add.at(exposure, (week, np.arange(len(at_risk))[:, None], season), at_risk)
    day = np.minimum(records.claims.received, records.as_of) - start
    steps = _steps(records, proof, week[day], age * 12 + season[day], exposure.reshape(len(exposure), -1))
    return [replace(each, time=start + 7 * each.time) for each in steps]


def _changes_by_lot(records: Records, proof: _Proof) -> list[_Change]:
    """Lot by lot, among claims of like age and group."""
    units, (edges, age), groups = records.units, _ages(records), len(records.groups)
    lots, lot = np.unique(units.lot, return_inverse=True)
    lived, cell = records.as_of + 1 - units.sold, lot * groups + units.group
    exposure = np.column_stack(
        [
            np.bincount(cell, units.count * np.clip(lived - low, 0, width), lots.size * groups)
            for low, width in zip(edges[:-1], np.diff(edges), strict=True)
        ]
    )
    kind = records.claimants.group * (edges.size - 1) + age
    steps = _steps(
        records, proof, lot[records.claims.unit], kind, exposure.reshape(lots.size, -1).astype(float)
    )
    return [replace(each, time=int(lots[each.time]), by_lot=True) for each in steps]


def _steps(
    records: Records, proof: _Proof, time: Indices, kind: Indices, exposure: Array
) -> Iterator[_Change]:
    """Each part whose claims rise or fall in one step, beside both the units at risk and all claims."""
    claims, cell = records.claims, time * exposure.shape[1] + kind

    def table(rows: Mask | slice) -> Array:
        return (
            np.bincount(cell[rows], claims.count[rows], exposure.size).reshape(exposure.shape).astype(float)
        )

    of_units, of_claims = _shares_before(exposure), _shares_before(table(slice(None)))
    for part in np.flatnonzero(np.bincount(claims.part, claims.count) >= _FEWEST).tolist():
        counts = table(claims.part == part)
        rise, evidence = _step(counts, of_units)
        share, in_share = _step(counts, of_claims)
        factor = _LEAST_FACTOR if UNCODED.fullmatch(records.parts[part]) else proof.factor
        large = (np.abs(rise) > np.log(factor)) & (np.sign(rise) * share > np.log(_LEAST_FACTOR))
        if (evidence := np.minimum(evidence, in_share) * large).max(initial=0) > proof.evidence:
            step = int(evidence.argmax())
            comes = bool(rise[step] > 0)
            # The months of the year blur the time of a rise: it is that of the next claim.
            first = step + 1 + comes * int(counts[step + 1 :].any(axis=1).argmax())
            yield _Change(part, comes, first, float(evidence[step]))


def _shares_before(exposure: Array) -> Array:
    """The share of each kind's exposure that has passed, after each time but the last."""
    return np.asarray(exposure.cumsum(axis=0)[:-1] / np.maximum(exposure.sum(axis=0), 1e-300))


def _step(counts: Array, before: Array) -> tuple[Array, Array]:
    """After each time (row) but the last: the log of the rate's ratio to that before, over all kinds
    (columns) by Mantel and Haenszel's rule, and the log of the likelihood ratio against no change.
    """
    early = counts.cumsum(axis=0)[:-1]
    compared = (before > 1e-9) & (before < 1 - 1e-9)
    early, late, after = early * compared, (counts.sum(axis=0) - early) * compared, np.maximum(1 - before, 0)
    ratio = ((late * before).sum(axis=1) + 1e-9) / ((early * after).sum(axis=1) + 1e-9)
    evidence = sum(
        special.kl_div(seen.sum(axis=1), ((early + late) * due).sum(axis=1) + 1e-9)
        for seen, due in ((early, before), (late, after))
    )
    return np.log(ratio), np.asarray(evidence)


def _joined(records: Records, changes: list[_Change]) -> Records:
    parts = [each.part for each in changes]
    if len(parts) > 2:  # Some of the new names will have too few claims to show their start.
        parts += np.flatnonzero(np.bincount(records.claims.part, records.claims.count) < RARE).tolist()
    name = " or ".join(records.parts[part] for part in parts) if len(parts) == 2 else RENAMED
    names = [name if part in parts else own for part, own in enumerate(records.parts)]
    told = f"They are taken to be renamed, and have one curve, {quoted(name)}."
    return _with_parts(_cautioned(records, changes, told), names, records.claims.part)


def _shared_out(records: Records, changes: list[_Change]) -> Records:
    """Each of their claims goes to the part of one of the claims nearest in age, season, lot and cost."""
    claims, passing = records.claims, np.isin(records.claims.part, [each.part for each in changes])
    if passing.all():
        return records
    angle, costed = 2 * np.pi * claims.repaired / YEAR, claims.cost > 0
    # Scaled so that a year of production counts as much as a cost e times higher.
    traits = [
        3 * np.sqrt(np.maximum(records.ages, 0) / max(records.ages.max(), 1)),
        np.cos(angle) / 3,
        np.sin(angle) / 3,
        records.claimants.lot / 12,
    ]
    points, part = np.column_stack([*traits, np.log(np.where(costed, claims.cost, 1))]), claims.part.copy()
    for rows, others, width in ((passing, ~passing, -1), (passing & costed, ~passing & costed, None)):
        if rows.any() and others.any():
            ranks = np.arange(min(_NEIGHBOURS, others.sum()))
            tree = spatial.KDTree(points[others, :width])
            nearest = np.asarray(tree.query(points[rows, :width], (ranks + 1).tolist())[1])
            part[rows] = claims.part[others][nearest[np.arange(rows.sum()), np.resize(ranks, rows.sum())]]
    told = (
        f"These {claims.count[passing].sum():,.0f} claims are counted with the parts whose claims they most "
        "resemble, which makes the parts' figures and alerts unsure; --column part= gives a check."
    )
    if changes[0].comes:
        told += " If they are a new kind of failure, the forecast is too low."
    return _with_parts(_cautioned(records, changes, told), list(records.parts), part)


def _with_parts(records: Records, names: list[str], part: Indices) -> Records:
    """`names[part]` is each claim's part. Names that no claim has are dropped."""
    number, parts = numbered(np.array(names, dtype=object)[part], NO_PART)
    return replace(records, parts=parts, claims=replace(records.claims, part=number))


def _cautioned(records: Records, changes: list[_Change], consequence: str) -> Records:
    def told_of(change: _Change) -> str:
        when = (
            f"with {records.lot_kind} {month_name(change.time)}"
            if change.by_lot
            else f"around {date_of(change.time)}"
        )
        return f"{quoted(records.parts[change.part])} {'set in' if change.comes else 'die out'} {when}"

    told = list(map(told_of, changes))
    listed = "; of ".join(told[:4]) + (f"; and so on for {len(told) - 4} more" if len(told) > 4 else "")
    caution = f"In {records.name}, the claims of {listed}. {consequence}"
    return replace(records, cautions=(*records.cautions, caution))
