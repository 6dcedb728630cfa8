"""How large a rush in the cover's last month could be, for all that the records show."""

import numpy as np
from scipy import special, stats

from sim.claims.reading.observations import Array
from sim.claims.reserving.exposure import RUSH_WINDOWS
from sim.claims.reserving.model import FleetModel
from sim.claims.reserving.segments import Segment

# The prior, as a share of all claims: under 2% for half of all products, and over 20% for one in eight.
_SIZES = stats.gamma.ppf((np.arange(200) + 0.5) / 200, 0.3, scale=0.08 / 0.3)


def rush_pattern(segment: Segment) -> Array:
    """The extra rates of a rush as large as all the segment's claims; none if it has a rush of its own."""
    curve, bands = segment.curve, segment.curve.terms.bands
    if curve.form.rush or curve.terms.family or not bands.has_rush_windows:
        return np.zeros(bands.middles.size)
    last = bands.middles > bands.edges[-1] - RUSH_WINDOWS[1]
    return np.asarray(last * (curve.rates * segment.covered @ bands.widths) / (last @ bands.widths))


def hidden_rush(model: FleetModel) -> tuple[Array, Array]:
    """Sizes of a rush that all parts share, and the chance of each."""
    claims = due = extra = 0.0
    for segment in model.segments:
        pattern, curve = rush_pattern(segment), segment.curve
        claims += float(curve.counts @ (pattern > 0))
        due += float(curve.rates * curve.exposure @ (pattern > 0))
        extra += float(pattern @ curve.exposure)
    means = due + _SIZES * extra + 1e-9
    return _SIZES, special.softmax(claims * np.log(means) - means)


def largest_hidden_rush(model: FleetModel) -> float:
    """The share of all claims that such a rush is 95% sure not to add."""
    sizes, chances = hidden_rush(model)
    claims = [segment.curve.counts.sum() for segment in model.segments]
    affected = np.average([rush_pattern(segment).any() for segment in model.segments], weights=claims)
    return float(affected * sizes[np.searchsorted(chances.cumsum(), 0.95)])
