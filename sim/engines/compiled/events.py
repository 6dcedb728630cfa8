"""The compiled event loop, for any scenario. It orders events as the SimPy engine does, without a queue."""

import math

import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled.arena import Arena, unpack
from sim.model.limits import MAX_EVENTS_PER_UNIT
from sim.results.risk import Array
from sim.rules.ageing import wear_out
from sim.rules.clock import move_to, stop
from sim.rules.compiling import kernel, rule
from sim.rules.cover import buys, close, sell, start_stage
from sim.rules.failures import next_casualty, plan_repair, repair
from sim.rules.maintenance import fits, miss_service, next_service, replace_for_age, service
from sim.rules.schedule import next_event
from sim.rules.state import Part, Unit


@kernel
def simulate_units(arena: Arena, first: int, count: int, table: Array, halt: NDArray[np.bool_]) -> int:
    """Write each unit's ledger into a column of `table`, and return how many were completed."""
    unit = unpack(arena)
    for done in range(count):
        sell(unit, first + done)
        for stage in unit.stages:
            if not buys(unit, stage):
                break
            start_stage(unit, stage)
            _run_stage(unit)
        close(unit)
        if unit.events > MAX_EVENTS_PER_UNIT or halt[0]:
            return done
        for column in range(len(unit.ledger)):
            table[column, done] = unit.ledger[column]
    return count


@rule
def _run_stage(unit: Unit) -> None:
    # Independent parts take turns to run up to the next service, so the time taken is linear in parts.
    turn = 0
    while unit.covered:
        boundary, due = next_service(unit)
        earliest, part, fails = math.inf, unit.parts[0], False
        for number in range(turn, len(unit.parts)):
            time, by_failure = next_event(unit, unit.parts[number], boundary)
            if time < earliest:
                earliest, part, fails = time, unit.parts[number], by_failure
                if not unit.coupled:
                    turn = number
                    break
        move_to(unit, min(earliest, boundary))
        if earliest < math.inf:
            if fails:
                _fail(unit, part)
            else:
                replace_for_age(unit, part)
        elif due < 0:
            return
        else:
            turn = 0
            programme = unit.stage.programmes[due]
            if fits(unit, programme.work):
                service(unit, programme, programme.work)
            else:
                miss_service(unit, programme)


@rule
def _fail(unit: Unit, part: Part) -> None:
    wear_out(unit, part)
    induced = False
    while True:
        plan_repair(unit, part)
        repair(unit, part, induced)
        stop(unit, unit.repair.duration)
        if not (unit.casualties and unit.covered):
            return
        part, induced = next_casualty(unit)
