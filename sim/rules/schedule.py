"""When a part next needs attention."""

import math

from sim.rules.ageing import time_to_failure
from sim.rules.clock import before, clock_time
from sim.rules.compiling import rule
from sim.rules.state import Part, Unit


@rule
def next_event(unit: Unit, part: Part, boundary: float) -> tuple[float, bool]:
    """The time of the part's failure (True) or age replacement (False); infinite unless before `boundary`.

    The boundary is the next service or the stage's end. It wins a tie with an age replacement.
    """
    if part.outdated:
        part.fails_at = part.aged_to + time_to_failure(unit, part, boundary)
        part.outdated = part.fails_at == math.inf  # the boundary may move
    retires_at = part.aged_to + (part.replacement_age - part.virtual_age)
    if part.fails_at < retires_at:
        time = clock_time(unit, part.fails_at)
        return time if time < boundary else math.inf, True
    time = clock_time(unit, max(retires_at, part.aged_to))
    return time if before(time, boundary) else math.inf, False
