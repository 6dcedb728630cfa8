"""The page of `fit` on a manufacturer's records, and the sections that `forecast` shares with it."""

from typing import TYPE_CHECKING

import numpy as np

from sim.claims.reading.options import DAYS
from sim.claims.records.data import Records, date_of, month_name
from sim.claims.reserving.findings import findings
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.result import RecordsFit
from sim.claims.reserving.unit_cost import unit_cost_error
from sim.rendering import numbers, style
from sim.rendering.document import Caution, Chart, Document, Facts, Highlight, Paragraph, Section, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES, _MOST_ROWS = 6, 30
_AGE_STEPS = 18


def page(result: RecordsFit) -> Document:
    records, fleet, table = result.data, result.fleet, result.table
    shares = np.bincount(fleet.units.group, fleet.units.count) / fleet.units.count.sum()
    each = table["claims_per_unit"] * shares[[segment.group for segment in fleet.segments]]
    span = "over its cover" if records.cover else "up to the oldest age"
    answer = f"A unit of an ordinary {records.lot_kind} has {numbers.number(each.sum(), 3)} claims {span}"
    highlights = [Highlight("Claims a unit", numbers.number(each.sum(), 3), span)]
    shown = table.sort_values("claims", ascending=False).head(_MOST_ROWS)
    columns = {
        "Part": shown["part"].tolist(),
        "Claims": [numbers.count(count) for count in shown["claims"].tolist()],
        "A unit": numbers.column(shown["claims_per_unit"], 3),
    }
    text = f"A unit's claims are {span}, with late reports allowed for."
    if records.priced:
        cost = numbers.number(float(each @ table["cost_per_claim"]))
        answer += f", which cost {cost} at today's prices (standard error {unit_cost_error(fleet):.0%})"
        highlights.append(Highlight("Cost a unit", cost, "at today's prices"))
        columns["Cost of one"] = numbers.column(shown["cost_per_claim"])
    if fleet.usage:
        columns["Usage power"] = [f"{power:.1f}" for power in shown["usage_power"]]
        text += " A part's claims grow as the usage rate to its usage power: 0 is wear by time alone."
    if fleet.records.by:
        text += (
            f" A scenario written from this fit is of all units together, whatever their {fleet.records.by}."
        )
    if len(shown) < len(table):
        text += f" These are the most frequent of {len(table)}; --json lists all."
    return Document(
        title=f"Age curves of {records.name}",
        subtitle=f"{numbers.count(records.units_sold, 'unit')}, as of {date_of(records.as_of)}",
        answer=f"{answer}.",
        highlights=highlights,
        sections=[
            Section("", [*map(Caution, result.cautions)]),
            Section(
                "By part",
                [
                    Table(list(columns), list(zip(*columns.values(), strict=True))),
                    Paragraph(text, quiet=True),
                ],
            ),
            *sections(fleet),
            Section(
                "Basis", [Facts(list(findings(fleet))), *(Paragraph(n, quiet=True) for n in records.notes)]
            ),
        ],
    )


def sections(fleet: FleetModel) -> list[Section]:
    return [Section("Claims by age", [_curves(fleet), _heat_map(fleet)], detail=True), _totals(fleet.records)]


def _totals(records: Records) -> Section:
    priced = records.totals[0].amount is not None
    rows = [
        [total.label, numbers.count(total.rows), *([f"{total.amount:,.2f}"] if priced else [])]
        for total in records.totals
    ]
    counted = [place for place, total in enumerate(records.totals) if total.label.startswith("Counted")]
    return Section(
        f"Totals of {records.name}", [Table(["", "Lines", "Amount"][: 2 + priced], rows, strong=counted)]
    )


def _coarse_bands(fleet: FleetModel) -> np.ndarray:
    """The first band of each step of age in a chart, then the number of the bands seen."""
    edges, oldest = fleet.bands.edges, fleet.bands.oldest
    wanted = np.linspace(0, oldest, _AGE_STEPS + 1)
    return np.unique(
        np.abs(edges[:, None] - wanted).argmin(axis=0).tolist() + [0, 1][: 1 + (oldest < edges[1])]
    )


def _curves(fleet: FleetModel) -> Chart:
    def draw(axes: "Axes") -> None:
        bands, days, cuts = fleet.bands, DAYS[fleet.records.time_unit], _coarse_bands(fleet)
        monthly = 1000 * DAYS["month"]
        ages = (bands.edges[cuts[1:]] + bands.edges[cuts[:-1]]) / 2 / days
        highest = 0.0
        largest = sorted(fleet.segments, key=lambda segment: -segment.curve.counts.sum())[:_MOST_CURVES]
        for segment, colour in zip(largest, style.SERIES, strict=False):
            curve = segment.curve
            seen = bands.edges[:-1] < curve.terms.bands.oldest
            level = curve.seasons_by_age.mean(axis=1) * segment.covered * monthly
            counts, exposure = (
                np.add.reduceat(each[: cuts[-1]], cuts[:-1])
                for each in (curve.counts, curve.exposure / level)
            )
            enough = exposure > exposure.max() / 50
            rates, name = (
                curve.rates * level,
                style.short(fleet.name(segment), 18 if style.is_narrow(axes) or len(largest) > 3 else 30),
            )
            axes.plot(ages[enough], counts[enough] / exposure[enough], ".", color=colour)
            axes.plot(bands.middles[seen] / days, rates[seen], color=colour, label=name)
            axes.plot(bands.middles[seen.sum() - 1 :] / days, rates[seen.sum() - 1 :], "--", color=colour)
            highest = max(highest, *rates[cuts[1] // 2 :], *(counts[enough] / exposure[enough]))
        axes.set_xlim(left=0)
        axes.set_ylim(0, 1.1 * highest or 1)
        axes.set_xlabel(numbers.titled("Age", fleet.records.time_unit))
        axes.set_ylabel("Claims a month per 1,000 units")
        style.legend(axes)

    caption = (
        "Dots are the data, adjusted for late reports, seasons and bad months. Dashes are beyond the data."
    )
    return Chart("Claim rate by age", draw, caption)


def _heat_map(fleet: FleetModel) -> Chart:
    records = fleet.records

    def draw(axes: "Axes") -> None:
        cuts, lots = _coarse_bands(fleet), fleet.lots
        counts = np.zeros_like(fleet.exposure)
        where = np.searchsorted(lots, records.claimants.lot), fleet.bands.band(records.ages)
        np.add.at(counts, where, records.claims.count)
        counts, exposure = (
            np.add.reduceat(each[:, : cuts[-1]], cuts[:-1], axis=1) for each in (counts, fleet.exposure)
        )
        enough = exposure > min(2 * exposure.sum() / max(counts.sum(), 1), exposure.max() / 10)
        shown = np.flatnonzero(enough.any(axis=1))
        first, months = lots[shown[0]], lots[shown[-1]] - lots[shown[0]] + 1
        rates = np.full((months, cuts.size - 1), np.nan)
        rates[lots[shown] - first] = (1000 * DAYS["month"] * counts / np.where(enough, exposure, np.nan))[
            shown
        ]
        ages = fleet.bands.edges[cuts] / DAYS[records.time_unit]
        mesh = axes.pcolormesh(ages, np.arange(months + 1) - 0.5, rates, vmin=0, rasterized=False)
        axes.figure.colorbar(mesh, ax=axes, label="Claims a month per 1,000 units").outline.set_visible(False)
        ticks = range(0, months, -(-months // 10))
        axes.set_yticks(ticks, [month_name(first + tick) for tick in ticks])
        alerted = np.any([segment.curve.lots.alerted for segment in fleet.segments], axis=0)
        if alerted.any():
            rows = lots[alerted] - first
            axes.plot(0 * rows, rows, ">", color=style.ORANGE, clip_on=False, label="Alert")
            style.legend(axes)
        axes.set_ylim(months - 0.5, -0.5)
        axes.grid(visible=False)
        axes.set_xlabel(numbers.titled("Age", records.time_unit))
        axes.set_ylabel(records.lot_kind.capitalize())

    caption = "All parts, with late reports allowed for. Cells with too few units are blank."
    return Chart(f"Claims by {records.lot_kind} and age", draw, caption, height=4.2)
