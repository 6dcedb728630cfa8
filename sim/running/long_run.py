"""The long-run cost rate by simulation.

Each run is one long history, and only what it costs within a late window counts, which leaves the start-up
out. Runs are independent, so their scatter gives the error. Regular services make the cost come in a rhythm
that all runs share, so a window's ends matter too. Hence there are several windows, with ends drawn at
random, and the scatter between them adds to the error. An earlier stretch shows whether the rate has settled.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sim.engines.ledger import EVENTS, Columns
from sim.formulas.long_run.existence import (
    ages_for_ever,
    check_rate_exists,
    has_constant_hazards,
    lasting_programmes,
    refuse,
)
from sim.formulas.long_run.settling import settling_time
from sim.model.errors import InputError
from sim.model.limits import MAX_EVENTS_PER_UNIT
from sim.model.notices import no_notices
from sim.model.scenario import Scenario, bare_cause
from sim.results.estimates import CONFIDENCE, Estimate, normal_score
from sim.results.risk import Array
from sim.results.tally import Tally
from sim.running.jobs import Summing
from sim.running.ledgers import Engine
from sim.running.simulating import Execution, choose_runs, source, summed

_WINDOWS = 16
_CYCLES = 60  # the first length tried, in settling times
# As shares of the length: where the early stretches start, where the windows start, and where they end.
_MARKS = np.array([[0.05, 0.15], [0.2, 0.35], [0.82, 0.97]])
_PILOT_RUNS, _LONGER, _MOST_TRIES = 40, 3, 5
_DRIFT = 3.0  # standard errors; a false alarm only makes the histories longer


@dataclass(frozen=True)
class SimulatedRates:
    """From `runs` histories, each of this `length`, of which at least the first `warm_up` is left out."""

    cost_rate: Estimate
    claim_rate: Estimate
    engine: Engine
    runs: int
    length: float
    warm_up: float


class _Attempt(NamedTuple):
    rates: SimulatedRates
    drift: Estimate  # the windows' cost rate less that of the earlier stretches
    events: float

    @property
    def settled(self) -> bool:
        return abs(self.drift.mean) <= _DRIFT * self.drift.stderr + 1e-9 * self.rates.cost_rate.mean


# These keys of a stage say when it starts or ends, and what happens then.
_ABOUT_THE_END = ("usage", "shape", "renewing", "renews_to", "extends", "at_end", "take_up")


def lengthened(scenario: Scenario, length: float) -> Scenario:
    """The last stage alone, undiscounted and of this length, without all that happens only once."""
    data = scenario.to_dict()
    stage = data["cover"][-1]
    written = stage.get("maintenance") or []
    pairs = zip(
        written if isinstance(written, list) else [written], scenario.cover[-1].maintenance, strict=True
    )
    own = {name: terms.copy() for name, terms in (stage.get("components") or {}).items()}
    for terms in own.values():
        terms.pop("upgrade", None)
    endless = {key: value for key, value in stage.items() if key not in _ABOUT_THE_END} | {
        "time": length,
        "components": own,
        "maintenance": [each for each, programme in pairs if programme.count is None],
    }
    policies = [part.on_failure for part in scenario.components.values()]
    durations = [programme.duration for programme in lasting_programmes(scenario)]
    stops = any(durations) or any(
        each.duration or any(rule.duration for rule in each.rules) for each in policies
    )
    if not (stops or (scenario.fleet and scenario.fleet.spares)):
        data.pop("downtime_cost", None)
    with no_notices():
        return Scenario.from_dict(data | {"cover": [endless], "discount_rate": 0})


def _first_length(scenario: Scenario, execution: Execution) -> float:
    as_written = execution.policy is None
    check_rate_exists(scenario, repairs_as_written=as_written)
    if (fleet := scenario.fleet) and (
        fleet.crew_cost or any(each.holding_cost for each in fleet.spares.values())
    ):
        raise InputError("the long-run cost rate leaves out crew_cost and holding_cost; set them to 0")
    for name, part in sorted(scenario.components.items()) if as_written else ():
        if ages_for_ever(scenario, name) and not has_constant_hazards(part.life):
            raise InputError(
                f"the long-run cost rate cannot be simulated: {name} gets ever older, so its hazard only "
                "creeps towards a limit; `exact --long-run` may have that limit"
            )
    return _CYCLES * (settling_time(scenario) or 1.0)


def default_runs(scenario: Scenario, execution: Execution) -> int:
    """A round number that suits the length of the histories."""
    length = _first_length(scenario, execution)
    try:
        return choose_runs(lengthened(scenario, length), None, execution)
    except InputError as error:
        raise _too_long(scenario, length, error) from None


def simulate_rates(scenario: Scenario, runs: int, seed: int, execution: Execution) -> SimulatedRates:
    """Lengthen the histories until the rate has settled: first in a few runs, and then in all."""
    length, count, last = _first_length(scenario, execution), min(runs, _PILOT_RUNS), None
    for _ in range(_MOST_TRIES):
        try:
            last = _attempt(scenario, length, count, seed, replace(execution, progress=None))
            if last.settled and count < runs:
                last = _attempt(scenario, length, runs, seed, execution)
        except InputError as error:
            if last is None or last.settled:
                raise _too_long(scenario, length, error) from None
            break
        if last.settled:
            return last.rates
        if last.events * _LONGER**2 > MAX_EVENTS_PER_UNIT:
            break
        length *= _LONGER
    assert last is not None
    trend = "rising, as if it grows without end" if last.drift.mean > 0 else "falling"
    return refuse(
        f"after a time of {last.rates.length:.3g} it is still {trend}; look for a part that is never made new"
    )


def _too_long(scenario: Scenario, length: float, error: InputError) -> InputError:
    cause = bare_cause(scenario, error)
    if f"{MAX_EVENTS_PER_UNIT:,}" in cause:
        cause = (
            f"they would pass the limit of {MAX_EVENTS_PER_UNIT:,} events. Look for a life that is far "
            "longer than the others or has a very long tail, or try `exact --long-run`"
        )
    return InputError(f"the long-run cost rate needs histories of length {length:.3g} to settle: {cause}")


def _marks(scenario: Scenario, length: float, seed: int) -> Array:
    """Three rows of times. Windows hold whole periods of the slowest regular work, where that is known."""
    shares = np.random.default_rng(seed).uniform(_MARKS[:, 0], _MARKS[:, 1], size=(_WINDOWS, 3)).T
    early, start, end = shares * length
    periods = [
        each.every.time + each.duration
        for each in lasting_programmes(scenario)
        if isinstance(each.every.time, float) and isinstance(each.duration, float)
    ]
    periods += [part.replace_at.age for part in scenario.components.values() if part.replace_at]
    if period := max((each for each in periods if each <= length / _CYCLES * (1 + 1e-9)), default=0):
        early, end = (start + np.round((mark - start) / period) * period for mark in (early, end))
    return np.array([early, start, end])


def _window_rates(tables: list[Array], first: int, weights: Array) -> Array:
    """The mean over the windows and then each one's value, for the cost rate, the drift and the claims."""
    (table,) = tables
    costs, claims = (table[first + row : first + 2 * weights.shape[-1] : 2] for row in (0, 1))
    return np.concatenate([weights[0] @ costs, weights[1] @ costs, weights[0] @ claims, table[[EVENTS]]])


def _attempt(scenario: Scenario, length: float, runs: int, seed: int, execution: Execution) -> _Attempt:
    marks = _marks(scenario, length, seed)
    times = np.unique(marks)
    inside = (times > marks[:-1, :, None]) & (times <= marks[1:, :, None])
    early, window = inside / np.diff(marks, axis=0)[..., None]
    weights = np.array([np.vstack([each.mean(axis=0), each]) for each in (window, window - early)])
    ledgers = replace(source(lengthened(scenario, length), seed, execution), times=tuple(times.tolist()))
    combine = partial(_window_rates, first=Columns.of(ledgers.scenario).timeline, weights=weights)
    tally = summed(Summing([ledgers], combine, costs=0), runs, execution)
    cost, drift, claims = (_estimate(tally, k * (_WINDOWS + 1)) for k in range(3))
    rates = SimulatedRates(cost, claims, ledgers.engine, runs, length, float(marks[1].min()))
    return _Attempt(rates, drift, tally.estimate(3 * (_WINDOWS + 1)).mean)


def _estimate(tally: Tally, row: int) -> Estimate:
    """Each part of the error is widened so that the usual normal interval is Student's."""
    from scipy.special import stdtrit

    overall = tally.estimate(row)
    windows = [tally.estimate(row + 1 + k).mean for k in range(_WINDOWS)]
    errors = np.array([overall.stderr, np.std(windows, ddof=1) / math.sqrt(_WINDOWS)])
    widening = stdtrit([tally.runs - 1, _WINDOWS - 1], (1 + CONFIDENCE) / 2) / normal_score(CONFIDENCE)
    return Estimate(overall.mean, math.hypot(*errors * widening))
