"""Each build month against the rest: alerts for the far worse, and credibility for the others."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from sim.claims.reading.observations import Array, Mask
from sim.claims.records.data import Days

# The chance of any alert at all, in a fleet with no bad month.
FALSE_ALARM_RATE = 0.05
# A month must be shown to claim more than this many times what is due.
TOLERATED = 1.2
_FEWEST_LOTS = 4
_LONGEST_RUN = 3  # of adjacent months that are tested together
_ALIKE = 15  # the weight of a run's level in each of its months, in claims
_MEMORY = 12  # months over which the quality of production drifts
# Bad batches, before the claims are seen: the chance that one starts in a month, and that it goes on for
# another, and how many times the due claims it brings.
_STARTS, _GOES_ON = 0.003, 0.65
_BAD_LEVELS = np.geomspace(2, 16, 10)
_SUSPECT = 0.03  # a lower chance of being bad is not allowed for


@dataclass(frozen=True, eq=False)
class LotLevels:
    """Each lot had `claims` where `due` were to be expected, and is taken to claim at `levels` times the
    curve, with this `covariance`. `chances` are those of an alerted run's claims in ordinary lots.
    `suspicion` is the chance that a lot is bad, as far as its level allows for it: 1 if it is `alerted`.
    """

    claims: Array
    due: Array
    levels: Array
    covariance: Array
    alerted: Mask
    chances: Array
    suspicion: Array


def judge_lots(months: Days, claims: Array, due: Array, tests: int) -> LotLevels:
    """`tests` is the number of lots of all curves, among which the false-alarm rate is shared."""
    levels, covariance = np.ones(due.size), np.zeros((due.size, due.size))
    seen, threshold = due > 1e-6, FALSE_ALARM_RATE / tests / _LONGEST_RUN
    alerted, chances = np.zeros(due.size, bool), np.ones(due.size)
    if seen.sum() < _FEWEST_LOTS:
        return LotLevels(claims, due, levels, covariance, alerted, chances, np.zeros(due.size))
    runs = _bad_runs(claims, due, 0.0, threshold)
    variance = _variance_between(claims, due, seen & ~np.any([alerted, *(run for run, _ in runs)], axis=0))
    runs = _bad_runs(claims, due, variance, threshold) if variance else runs
    for run, chance in runs:
        alerted |= run & seen
        chances[run] = chance
    if variance:
        # Half of the variation is a month's own, and half is shared with its neighbours.
        prior = variance * (np.eye(due.size) + np.exp(-np.abs(months[:, None] - months) / _MEMORY)) / 2
        rest = seen & ~alerted
        gain = np.linalg.solve(prior[np.ix_(rest, rest)] + np.diag(1 / due[rest]), prior[rest]).T
        levels = np.maximum(1 + gain @ (claims[rest] / due[rest] - 1), 0.02)
        covariance = (prior - gain @ prior[rest]) * np.outer(~alerted, ~alerted)
    # A young batch may be bad long before it has the claims for an alert.
    bad = _chances_of_bad_levels(claims, due, variance)
    bad *= ((bad.sum(axis=1) > _SUSPECT) & ~alerted)[:, None]
    excess = _BAD_LEVELS - levels[:, None]
    added = (bad * excess).sum(axis=1)
    errors = np.sqrt(np.maximum((bad * excess**2).sum(axis=1) - added**2, 0))
    levels = levels + added
    covariance += np.outer(errors, errors) * np.sqrt(_GOES_ON) ** np.abs(months[:, None] - months)
    for run in (run & seen for run, _ in runs):
        # A month with few claims yet is taken to be as bad as its run.
        together = claims[run].sum() / due[run].sum()
        levels[run] = (claims[run] + _ALIKE) / (due[run] + _ALIKE / together)
        covariance[np.ix_(run, run)] = np.outer(levels[run], levels[run]) / claims[run].sum()
    return LotLevels(claims, due, levels, covariance, alerted, chances, bad.sum(axis=1) + alerted)


def _chances_of_bad_levels(claims: Array, due: Array, variance: float) -> Array:
    """Each lot's chance of each bad level, by the forward and backward passes of a hidden Markov chain."""
    levels = np.append(1, _BAD_LEVELS)
    means, size = np.outer(np.maximum(due, 1e-6), levels), 1 / max(variance, 1e-3)
    logs = claims[:, None] * np.log(means) - (claims[:, None] + size) * np.log(means + size)
    likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-100
    # A bad level is the rarer the higher it is.
    entering = np.append(1 - _STARTS, _STARTS * _BAD_LEVELS**-0.5 / np.sum(_BAD_LEVELS**-0.5))
    staying = np.where(levels > 1, _GOES_ON, 0)
    steps = np.diag(staying) + np.outer(1 - staying, entering)
    joint, ahead, behind = np.empty_like(likelihoods), entering, np.ones(levels.size)
    for lot, likelihood in enumerate(likelihoods):
        joint[lot] = ahead * likelihood / (ahead @ likelihood)
        ahead = joint[lot] @ steps
    for lot in range(due.size - 1, 0, -1):
        behind = steps @ (behind * likelihoods[lot])
        behind /= behind[0]
        joint[lot - 1] *= behind
    return np.asarray(joint[:, 1:] / joint.sum(axis=1, keepdims=True))


def _bad_runs(claims: Array, due: Array, variance: float, threshold: float) -> list[tuple[Mask, float]]:
    """The runs of adjacent lots with too many claims for chance, the worst first, each with that chance."""
    places, sizes = np.arange(due.size), np.arange(1, _LONGEST_RUN + 1)
    after = places - places[:, None]
    windows = ((after >= 0) & (after < sizes[:, None, None])).reshape(-1, due.size)
    counts, usual = windows @ claims, TOLERATED * np.maximum(windows @ due, 1e-6)
    if variance:
        chances = np.asarray(stats.nbinom.sf(counts - 1, 1 / variance, 1 / (1 + variance * usual)))
    else:
        chances = special.gammainc(np.maximum(counts, 1e-300), usual)
    # The likelihood ratio ranks them even where the chances underflow.
    surprise = special.xlogy(counts, counts / usual) - counts + usual
    significant = np.flatnonzero((chances < threshold) & (windows @ due > 1e-6))
    # A run begins and ends with a month that has itself claimed too much.
    over = np.append(claims > due, np.zeros(_LONGEST_RUN, bool))
    ends = over[places] & over[places + sizes[:, None] - 1]
    significant = significant[ends.ravel()[significant]]
    runs, taken = [], np.zeros(due.size, bool)
    for window in significant[np.argsort(-surprise[significant], kind="stable")]:
        if not (windows[window] & taken).any():
            runs.append((windows[window], float(chances[window])))
            taken |= windows[window]
    return runs


def _variance_between(claims: Array, due: Array, ordinary: Mask) -> float:
    """The variance of the lots' true levels, or 0 if chance explains their differences."""
    counted, sizeable = ordinary & (due >= 3), due >= 3
    if counted.sum() < _FEWEST_LOTS:
        return 0.0
    observed = claims[counted]
    expected = due[counted] * max(observed.sum(), 1) / due[counted].sum()
    pearson = float(((observed - expected) ** 2 / expected).sum())
    # Units that claim again and again scatter the counts a little more than Poisson's law does.
    if stats.chi2.sf(pearson / TOLERATED, counted.sum() - 1) > 0.002:
        return 0.0
    # The ordinary lots lack the upper tail, which a robust spread of all lots restores.
    logs = np.log((claims[sizeable] + 0.5) / due[sizeable])
    robust = stats.median_abs_deviation(logs, scale="normal") ** 2 - np.median(1 / due[sizeable])
    return float(min(max((pearson - counted.sum() + 1) / expected.sum(), robust), 2.0))
