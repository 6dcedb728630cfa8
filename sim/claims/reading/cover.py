"""A cover that leaves out many of the claims, as one given in the wrong unit does."""

from sim.claims.reading.roles import MEASURES
from sim.claims.reading.table import DataTable


def check_cover(table: DataTable, share: float) -> None:
    """`share` of the claims are after the end of the cover."""
    cover, unit = table.options.cover, MEASURES[(table.options.time_unit or "day").lower()]
    if cover is None or share <= 0.01:
        return
    finding = f"--cover {cover:g} is in {unit}s, and {share:.1%} of the claims come after its end"
    # Nobody covers 2 or 24 days, but some do 30 or 60.
    if table.options.time_unit is None and share > 0.5 and cover < 90 and cover % 30:
        table.refuse(f"{finding}. Give its unit: --time-unit year, month or day")
    table.caution(f"{finding}. Such claims are left out, and not forecast. Check --cover and --time-unit.")
