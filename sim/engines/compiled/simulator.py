"""From a scenario to a program, and from that to the ledgers of its runs."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sim.engines.compiled import (
    interpreter,
    summing,  # noqa: F401 (so that its kernels are compiled along with the interpreter)
)
from sim.engines.compiled.arithmetic import floor
from sim.engines.compiled.assembly import assemble
from sim.engines.compiled.draws import Draws
from sim.engines.compiled.history import history
from sim.engines.compiled.player import Player
from sim.engines.compiled.tape import Value, VariesError, effect, recording
from sim.engines.compiled.uncertainty import drawn_parameters, with_drawn
from sim.engines.errors import too_many_events
from sim.engines.ledger import Columns
from sim.engines.reference.simulator import Simulator as ReferenceSimulator
from sim.engines.uncertainty import drawn_scenario
from sim.model.scenario import Scenario
from sim.results.risk import Array

Halt = NDArray[np.bool_]
Filler = Callable[[int, int], Array]

_FLEET_BATCH = 4096  # units


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A tape is many small objects. Python would search all memory for garbage several times meanwhile."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _Recording:
    """A program, and the rows of the ledger that are the same for every unit."""

    @_collector_paused()
    def __init__(
        self, scenario: Scenario, seed: int, times: Sequence[float], tilt: float, draws: bool
    ) -> None:
        columns, fleet = Columns.of(scenario), scenario.fleet
        with recording() as tape:
            if draws and fleet and fleet.uncertain:
                number = floor((tape.unit + 0.5) / fleet.size) if fleet.size > 1 else tape.unit
                scenario = with_drawn(scenario, drawn_parameters(fleet, Draws(seed, number)))
            rows = history(scenario, Draws(seed, tape.unit), times, tilt)
            for row, value in enumerate(rows):
                if isinstance(value, Value):
                    effect(interpreter.OUTPUT, (value,), row)
        self.program, self.timeline, self.height = assemble(tape), columns.timeline, columns.width(times)
        self.fixed = {row: float(value) for row, value in enumerate(rows) if not isinstance(value, Value)}
        # Each row that varies, and the first that has the same values.
        first_with: dict[object, int] = {}
        self.originals = {
            row: first_with.setdefault(rows[row] if row < self.timeline else row, row)
            for row in range(self.height)
            if row not in self.fixed
        }

    def table(self, capacity: int) -> Array:
        table = np.zeros((self.height, capacity + 8))  # rows a power of two apart would compete for the cache
        for row, value in self.fixed.items():
            if value:
                table[row] = value
        return table


class Simulator:
    """Simulates any run of a scenario without shared crews or spares. A run is one unit, or a whole fleet."""

    def __init__(self, scenario: Scenario, seed: int, times: Sequence[float] = (), tilt: float = 1.0) -> None:
        self.scenario, self.seed, self.times, self.tilt = scenario, seed, times, tilt
        self.size = scenario.fleet.size if scenario.fleet else 1
        self.recording: _Recording | None
        try:
            self.recording = _Recording(scenario, seed, times, tilt, draws=True)
        except VariesError:  # an uncertain parameter changes the product's structure, such as k out of n
            if not (scenario.fleet and scenario.fleet.uncertain):
                raise
            self.recording = None

    @property
    def originals(self) -> dict[int, int] | None:
        """The rows that can differ between runs, each with the first that is equal to it; None if unknown."""
        return self.recording.originals if self.recording else None

    def filler(self, capacity: int, halt: Halt) -> Filler:
        """A function from the first run and a count to a table, with each run's ledger in a column."""
        if self.recording:
            return self._filler(self.recording, capacity, halt)
        table = np.zeros((Columns.of(self.scenario).width(self.times), capacity + 8))

        def fleet_by_fleet(first: int, count: int) -> Array:
            for run in range(first, first + count):
                scenario = drawn_scenario(self.scenario, self.seed, run)
                own = _Recording(scenario, self.seed, self.times, self.tilt, draws=False)
                table[:, run - first] = self._filler(own, 1, halt)(run, 1)[:, 0]
            return table

        return fleet_by_fleet

    def _filler(self, recording: _Recording, capacity: int, halt: Halt) -> Filler:
        table, player = recording.table(capacity), Player(recording.program, halt)
        if self.size == 1:
            return partial(self._units, recording, player, table)
        size, rows = self.size, list(recording.originals)
        batch = min(size, _FLEET_BATCH)
        together = min(_FLEET_BATCH // batch, capacity)
        units = partial(self._units, recording, player, recording.table(together * batch))

        def fleets(first: int, count: int) -> Array:
            """A fleet's ledger is the average of its units', added up alike whatever runs beside it."""
            for done in range(0, count, together):
                runs = min(together, count - done)
                total = np.zeros((len(rows), runs))
                for member in range(0, size, batch):
                    members = min(batch, size - member)
                    ledgers = units((first + done) * size + member, runs * members)[:, : runs * members]
                    total += ledgers.reshape(-1, runs, members).sum(axis=2)[rows]
                table[rows, done : done + runs] = total / size
            return table

        return fleets

    def _units(self, recording: _Recording, player: Player, table: Array, first: int, count: int) -> Array:
        table[recording.timeline :, :count] = 0.0
        if (done := player.play(first, count, table)) < count:
            if not player.endless:  # the SimPy engine knows the unit's whole state, so it words the error
                reference = ReferenceSimulator(self.scenario, self.seed, None, tuple(self.times), self.tilt)
                reference.replay_unit(first + done)
            raise too_many_events(first + done)
        return table
