"""A limit on the work of one exact value. It counts operations, so the outcome is the same on any machine."""

from analytic.quadrature import NotConvergedError

# Each unit is about a microsecond.
_ALLOWED = 8e6


class Effort:
    def __init__(self) -> None:
        self._spent = 0.0

    def spend(self, units: float) -> None:
        self._spent += units
        if self._spent > _ALLOWED:
            raise NotConvergedError("the formula has too many terms to sum in a few seconds")
