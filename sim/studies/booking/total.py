"""The distribution of a book's total cost."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from analytic.totals import total_masses
from sim.formulas.pricing import exact
from sim.model.errors import InputError
from sim.model.mistakes import shown, suggestion
from sim.model.scenario import Scenario
from sim.results.risk import Masses
from sim.running.ledgers import shares_resources
from sim.running.simulating import Execution, accrual, choose_runs, simulate

# Uncertain parameters are simulated in fleets of the first size whose units' own scatter leaves them visible.
_FLEET_SIZES = (5000, 50_000)
_MOST_SCATTER = 2 / 3  # as a share of a fleet's variance: well below 1, since that variance is an estimate
# A stage's cost is kept run by run.
_MOST_STAGE_RUNS = 20_000_000

Sharing = Literal["nothing", "workshop", "parameters"]


@dataclass(frozen=True, eq=False)
class TotalCost:
    """The cost of all the units. `stderr` is the Monte Carlo error of `mean`, and grows with the units."""

    mean: float
    stderr: float
    sd: float
    masses: Masses = field(repr=False)

    def quantile(self, level: float) -> float:
        """The smallest total whose cumulative probability reaches `level`."""
        return self.masses.quantile(level)

    def cvar(self, level: float) -> float:
        """The mean of the quantiles above `level`."""
        return self.masses.cvar(level)

    def exceedance(self, budget: float) -> float:
        """The chance that the total exceeds `budget`."""
        return self.masses.exceedance(budget)

    def times(self, factor: float) -> "TotalCost":
        masses = Masses(self.masses.values * factor, self.masses.probabilities)
        return TotalCost(self.mean * factor, self.stderr * factor, self.sd * factor, masses)

    def copies(self, count: int) -> "TotalCost":
        """The total of `count` independent costs like this one."""
        values, probabilities = self.masses.values, self.masses.probabilities
        # Bucketing moves the mean a little, and a large count would magnify that. The lowest cost stays put.
        above = float((values - values[0]) @ probabilities)
        if (
            above > 0
            and self.mean > values[0]
            and not math.isclose(values[0] + above, self.mean, rel_tol=1e-13)
        ):
            stretch = (self.mean - values[0]) / above
            if abs(stretch - 1) * above * math.sqrt(count) > 1e-4 * self.sd:
                values = values[0] + (values - values[0]) * stretch
        masses = Masses(*total_masses(values, probabilities, count))
        return TotalCost(self.mean * count, self.stderr * count, self.sd * math.sqrt(count), masses)


@dataclass
class Sampler:
    """Gives the cost of one run of a scenario, or of one `stage`, and remembers if that took a simulation.

    It is `rough` if the simulated fleets were too small to show what the uncertain parameters do.
    """

    stage: str | None
    runs: int | None
    seed: int
    execution: Execution
    simulated: bool = False
    rough: bool = False

    def cost(self, scenario: Scenario) -> TotalCost:
        whole, before = _with_and_without(scenario, self.stage)
        formula = exact(whole)
        if formula and formula.cost.infinite_variance:
            raise InputError(
                "the cost has an infinite variance, so a book's total has no spread or reserve that can be "
                "trusted; give the stage a limit in time, or the usage rate fewer values near 0"
            )
        if self.execution.engine is not None or self.execution.policy is not None:
            formula = None
        if formula and before is None and formula.cost.masses is not None:
            return TotalCost(formula.cost.mean, 0.0, formula.cost.sd or 0.0, formula.cost.masses)
        self.simulated = True
        self.runs = choose_runs(whole, self.runs, self.execution)
        if before is None:
            run = simulate(whole, self.runs, self.seed, self.execution).cost
            cost = TotalCost(run.mean, run.stderr, run.sd, run.masses)
        else:
            cost = self._difference(whole, before, self.runs, self.seed)
        if not formula:
            return cost
        if before is None:
            return replace(cost, mean=formula.cost.mean, stderr=0.0)
        earlier = exact(before)
        return replace(cost, mean=formula.cost.mean - earlier.cost.mean, stderr=0.0) if earlier else cost

    def _difference(self, whole: Scenario, before: Scenario, runs: int, seed: int) -> TotalCost:
        """Under one seed a unit has the same history up to the stage, so what differs is the stage's cost."""
        if runs > _MOST_STAGE_RUNS:
            raise InputError(f"runs: at most {_MOST_STAGE_RUNS:,} with --stage, not {runs:,}")
        with_it, without = (
            accrual(scenario, [np.inf], runs, seed, self.execution).cost[:, 0] for scenario in (whole, before)
        )
        costs = with_it - without
        values, counts = np.unique(costs, return_counts=True)
        sd = float(costs.std(ddof=1))
        return TotalCost(float(costs.mean()), sd / math.sqrt(runs), sd, Masses(values, counts / runs))


def sharing(scenario: Scenario) -> Sharing:
    """What ties the units' costs together."""
    fleet = scenario.fleet
    if shares_resources(scenario):
        return "workshop"
    return "parameters" if fleet and fleet.uncertain else "nothing"


def total_cost(scenario: Scenario, units: int, sampler: Sampler) -> TotalCost:
    fleet = scenario.fleet
    if fleet is None or sharing(scenario) == "nothing":
        return sampler.cost(_with_fleet_of(scenario, None)).copies(units)
    if sharing(scenario) == "parameters":
        return _under_shared_parameters(scenario, units, sampler)
    fleets, left = divmod(units, fleet.size)
    if left or (fleets > 1 and fleet.uncertain):
        allowed = (
            f"{fleet.size:,}" if fleet.uncertain else f"{fleet.size:,}, or a multiple for separate fleets"
        )
        raise InputError(
            f"units: the crews and spares serve a fleet of {fleet.size:,}, so the units must be {allowed}; "
            f"for {units:,}, change fleet.size"
        )
    return sampler.cost(scenario).times(fleet.size).copies(fleets)


def _under_shared_parameters(scenario: Scenario, units: int, sampler: Sampler) -> TotalCost:
    """One draw of the parameters holds for the whole book, however large."""
    if units <= _FLEET_SIZES[0]:
        return sampler.cost(_with_fleet_of(scenario, units)).times(units)
    # The average of `size` units varies with the parameters, and by the units' own variance over `size`.
    own_variance = replace(sampler, runs=None).cost(_with_fleet_of(scenario, None)).sd ** 2
    for size in (min(units, each) for each in _FLEET_SIZES):
        average = sampler.cost(_with_fleet_of(scenario, size))
        sampler.rough = size < units and own_variance / size > _MOST_SCATTER * average.sd**2
        if not sampler.rough:
            break
    if size == units or average.sd == 0:
        return average.times(units)
    variance = max(average.sd**2 - own_variance / size, 0) + own_variance / units
    values = average.mean + (average.masses.values - average.mean) * math.sqrt(variance) / average.sd
    narrowed = replace(average, sd=math.sqrt(variance), masses=replace(average.masses, values=values))
    return narrowed.times(units)


def _with_fleet_of(scenario: Scenario, size: int | None) -> Scenario:
    if scenario.fleet is None:
        return scenario
    written = scenario.to_dict()
    fleet = written.pop("fleet")
    return Scenario.from_dict(written if size is None else written | {"fleet": fleet | {"size": size}})


def _with_and_without(scenario: Scenario, stage: str | None) -> tuple[Scenario, Scenario | None]:
    """The scenario up to the end of `stage`, which every unit takes, and up to its start."""
    if stage is None:
        return scenario, None
    names = [each.name for each in scenario.cover]
    if stage not in names:
        raise InputError(
            f"stage: the cover has no stage {shown(stage)}; {suggestion(stage, names, 'stages')}"
        )
    count = names.index(stage) + 1
    return _with_stages(scenario, count), _with_stages(scenario, count - 1) if count > 1 else None


def _with_stages(scenario: Scenario, count: int) -> Scenario:
    """Every unit takes the first `count` stages, and none a later one."""
    written = scenario.to_dict()
    taken = [stage | {"take_up": 1} for stage in written["cover"][:count]]
    # Some keys, such as an uncertain parameter, are refused without the later stage that uses them.
    with suppress(InputError):
        return Scenario.from_dict(written | {"cover": taken})
    declined = [stage | {"take_up": 0} for stage in written["cover"][count:]]
    return Scenario.from_dict(written | {"cover": taken + declined})
