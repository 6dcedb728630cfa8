"""A claim's cost by age, where no straight line fits: as when the mix of failures changes with age."""

import numpy as np

from sim.claims.reading.observations import Array
from sim.claims.reserving.curves import Curve
from sim.claims.reserving.regression import Posterior, regress

# Prior standard deviations of the terms of an age curve.
_LEVEL, _SLOPE, _FIRST_DAYS, _RUSH = 1.0, 0.3, 0.2, 0.3
_BENDS = (0.15, 0.05, 0.4)
_CLEAR = 4.0  # the log of the odds by which the data must favour the bends


def bent_costs(curve: Curve, claims: Array, costs: Array, sloped: bool) -> tuple[Array, float] | None:
    """The factor on the cost in each band of age, and the relative error of the cost of the claims to come.

    `claims` and their `costs`, as multiples of the mean, are summed by band and divided by the scatter. They
    then vary like Poisson counts. The result is None if a level or, if `sloped`, a line does as well.
    """
    terms, bands = curve.terms, curve.terms.bands
    # Past the oldest age, costs stay as they were.
    design = terms.by_age[np.minimum(np.arange(claims.size), bands.last_seen)]
    line = np.column_stack([np.ones(claims.size), bands.middles / bands.oldest])

    def fit(bend: float) -> Posterior:
        spread = np.array([_LEVEL, _SLOPE, _FIRST_DAYS, *[bend] * bands.knots.size])
        spread = np.append(spread, np.full(terms.rush.shape[1], _RUSH))
        return regress(design, costs, claims, np.zeros(spread.size), spread)

    plain, bent = regress(line, costs, claims, np.zeros(2), np.array([_LEVEL, sloped])), fit(_BENDS[0])
    if bent.evidence < plain.evidence + _CLEAR:
        return None
    bent = max([bent, *map(fit, _BENDS[1:])], key=lambda each: each.evidence)
    factors = np.exp(design @ bent.coefficients)
    # The older an age, the more units have yet to pass it.
    mean = np.average(design, axis=0, weights=curve.rates * bands.widths * bands.middles * factors)
    return factors, float(np.sqrt(mean @ bent.covariance @ mean))
