"""Drawing costs, durations, ages and usage rates."""

from sim.rules.compiling import rule
from sim.rules.draws import uniform
from sim.rules.families import CONSTANT, TABLE, quantile
from sim.rules.state import Variate


@rule
def draw(variate: Variate, unit_number: int, index: int) -> float:
    """The unit's draw `index`. It is by inversion, so scenarios under one seed share their luck."""
    if variate.family == CONSTANT:
        return variate.a
    return at_level(variate, uniform(variate.key, unit_number, index))


@rule
def at_level(variate: Variate, level: float) -> float:
    """The value that a share `level` of draws fall below."""
    if variate.family == CONSTANT:
        return variate.a
    if variate.family == TABLE:
        return variate.observed[int(level * len(variate.observed))]
    return quantile(variate.family, variate.a, variate.b, level)
