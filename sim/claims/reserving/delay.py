"""The time from a repair to the receipt of its claim."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from sim.claims.reading.observations import Array
from sim.claims.records.data import Claims, Days, Records

# With fewer claims to compare it with, one very late claim would shift the whole distribution.
_FEWEST_AT_RISK = 50
_USUAL_SIGMA, _SIGMA_SPREAD = 0.8, 0.5  # of the log of a delay, and the prior error of that sigma's log
_NEGLIGIBLE, _MOST_UNSEEN = 0.001, 0.6  # shares of the claims
_OVERDUE = 5  # claims
# Claims are booked in batches if their days of receipt are this many, and all this far apart.
_FEWEST_BATCHES, _BATCH_DAYS, _ROUNDS = 4, 25, 40


@dataclass(frozen=True, eq=False)
class Delay:
    """`within[d]` is the chance that a claim is received at most d days after the repair.

    The share `unseen` takes longer than the records can show, by a lognormal law.
    """

    within: Array
    unseen: float = 0.0

    @classmethod
    def of(cls, records: Records) -> "Delay":
        """Kaplan–Meier in reverse time (Lynden-Bell): a recent repair is seen only if its delay was short."""
        claims = records.claims.only(records.claims.timed)
        booked = np.unique(claims.received)
        if booked.size >= _FEWEST_BATCHES and np.diff(booked).min() >= _BATCH_DAYS and records.grain == 1:
            return cls(_from_batches(claims, booked, records.as_of))
        delays, room = claims.received - claims.repaired, records.as_of - claims.repaired
        size = int(delays.max(initial=0)) + 1
        arriving = np.bincount(delays, claims.count, size).astype(float)
        within, at_risk = _in_reverse(arriving, room, claims.count)
        shares = _lognormal_shares(arriving, at_risk)
        if shares is None:
            return cls(within)
        overdue = claims.count @ (shares[np.clip(room, size - 1, shares.size - 1)] / shares[size - 1] - 1)
        last = np.flatnonzero(at_risk >= _FEWEST_AT_RISK).max(initial=0)
        # Where claims have a deadline, the longer delays that the law expects never come.
        if overdue > _OVERDUE or not _NEGLIGIBLE < 1 - shares[last] < _MOST_UNSEEN:
            return cls(within)
        shares[:last] = within[:last] * shares[last] / within[last]
        return cls(np.append(shares[shares < 1 - _NEGLIGIBLE], 1.0), float(1 - shares[last]))

    @property
    def exists(self) -> bool:
        return self.within.size > 1

    def received(self, days: Days) -> Array:
        """The share of claims that are in, so many days after the repair."""
        return np.where(days < 0, 0.0, self.within[np.clip(days, 0, self.within.size - 1)])

    def quantile(self, share: float) -> int:
        return int(np.searchsorted(self.within, share))

    def discounted(self, days: Days, daily_rate: float) -> Array:
        """The value today of 1 for a repair `days` ago (or ahead, if negative), unless it is in."""
        worth = np.diff(self.within, prepend=0) * np.exp(-daily_rate * np.arange(self.within.size))
        from_then_on = np.append(worth[::-1].cumsum()[::-1], 0)
        pending = from_then_on[np.clip(days + 1, 0, worth.size)]
        return np.asarray(np.exp(daily_rate * np.minimum(days, worth.size)) * pending)


def _in_reverse(arriving: Array, room: Days, count: Array) -> tuple[Array, Array]:
    """The share received within each delay, and the claims that could show it. Each had `room` days."""
    size = arriving.size
    at_risk = arriving.cumsum() - np.bincount(np.minimum(room + 1, size), count, size + 1).cumsum()[:size]
    floor = np.where(arriving.cumsum() > arriving.sum() / 2, min(_FEWEST_AT_RISK, arriving.sum() / 2), 0)
    earlier = 1 - arriving / np.maximum(at_risk, np.maximum(floor, 1))
    return np.append(np.cumprod(earlier[:0:-1])[::-1], 1.0), at_risk


def _from_batches(claims: Claims, booked: Days, as_of: int) -> Array:
    """Claims that are `booked` only now and then came in since the batch before (Turnbull's iteration).

    Each batch is moved on as far as the last is from the as-of date, as nothing has been booked since.
    """
    closing = booked + min(as_of - booked[-1], np.diff(booked).max())
    batch = np.searchsorted(booked, claims.received)
    ends = np.stack([np.append(0, closing[:-1])[batch], closing[batch]])
    low, high = np.maximum(ends + 1 - claims.repaired, 0)
    within = np.linspace(0, 1, high.max() + 1)
    for _ in range(_ROUNDS):
        weight = claims.count / np.maximum(within[high] - within[low], 1e-12)
        spanning = (np.bincount(low, weight, within.size) - np.bincount(high, weight, within.size)).cumsum()
        arriving = np.maximum(spanning[:-1] * np.diff(within), 0)
        within[1:] = _in_reverse(arriving, as_of - claims.repaired, claims.count)[0]
    return within[1:]


def _lognormal_shares(arriving: Array, at_risk: Array) -> Array | None:
    """The share received by each day, far past the longest delay, by a law fitted to the slower half."""
    median = int(np.searchsorted(arriving.cumsum(), arriving.sum() / 2))
    later, others = arriving[median + 1 :], (at_risk - arriving)[median + 1 :]
    if later.sum() < _FEWEST_AT_RISK:
        return None

    def log_shares(law: Array, days: int) -> Array:
        return np.asarray(special.log_ndtr((np.log(np.arange(days) + 1) - law[0]) / np.exp(law[1])))

    def loss(law: Array) -> float:
        earlier = np.minimum(-np.diff(log_shares(law, arriving.size)[median:]), -1e-300)
        prior = ((law[1] - np.log(_USUAL_SIGMA)) / _SIGMA_SPREAD) ** 2 / 2
        return float((prior - others @ earlier - later @ np.log(-np.expm1(earlier))) / later.sum())

    start = np.log([median + 1, _USUAL_SIGMA])
    law = optimize.minimize(loss, start, bounds=[(each - 3, each + 3) for each in start]).x
    return np.exp(log_shares(law, 4 * arriving.size))
