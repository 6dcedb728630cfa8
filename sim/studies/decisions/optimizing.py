"""The parameter values with the best mean, quantile or CVaR."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sim.engines.reference.policies import Policy
from sim.formulas.long_run.pricing import BestAge, exact_long_run
from sim.loading import ScenarioSource, as_scenario
from sim.model.notices import no_notices
from sim.model.scenario import Scenario
from sim.results.base import Result
from sim.results.estimates import Estimate
from sim.running.ledgers import Engine
from sim.running.simulating import Execution
from sim.studies.decisions import candidates, confirmation
from sim.studies.decisions.appraisal import Appraiser, Simulation, by_one_method, method
from sim.studies.decisions.candidates import Candidate
from sim.studies.decisions.measures import (
    COST_RATE,
    Constraint,
    Measure,
    basics,
    read_constraints,
    read_objective,
)
from sim.studies.decisions.ranges import Range, Vary, read_ranges
from sim.studies.decisions.space import Space, Tried

if TYPE_CHECKING:
    import pandas as pd

_RUNNERS_UP = 4
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Rival(Candidate):
    """A candidate set against the best: its objective's `difference` from it, and whether they are `tied`."""

    difference: Estimate
    tied: bool

    @classmethod
    def of(cls, candidate: Candidate, difference: Estimate) -> "Rival":
        low, high = difference.interval()
        slack = _ROUNDING * abs(candidate.value or 0)
        tied = low - slack <= 0 <= high + slack
        return cls(candidate.parameters, candidate.measures, difference=difference, tied=tied)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"difference": self.difference.to_dict(), "tied": self.tied}


@dataclass(frozen=True, eq=False)
class OptimizeResult(Result):
    """The `best` candidate, its `runners_up`, and the scenario with its `given` values (`baseline`).

    If the search was a `simulation`, all three were priced again by the `confirmation`'s fresh runs.
    `profiles` holds the search's own values along each parameter through the best point, and `cliffs`
    its values just across any jump beside that point. For the long-run cost rate, `best_ages` has the best
    of all replacement ages for each part whose age was varied, where a formula gives it.
    """

    scenario: Scenario = field(repr=False)
    ranges: dict[str, Range] = field(repr=False)
    given: dict[str, float] = field(repr=False)
    objective: Measure
    constraints: list[Constraint]
    simulation: Simulation | None
    confirmation: Simulation | None
    best: Candidate
    runners_up: list[Rival] = field(repr=False)
    baseline: Rival | None = field(repr=False)
    cliffs: list[Candidate] = field(repr=False)
    profiles: dict[str, list[Candidate]] = field(repr=False)
    tried: Tried = field(repr=False)
    best_ages: dict[str, BestAge] = field(repr=False, default_factory=dict)

    @property
    def table(self) -> "pd.DataFrame":
        """The best candidate, then the runners-up."""
        rows = [Rival.of(self.best, Estimate(0.0, 0.0)), *self.runners_up]
        return candidates.table(
            rows, difference=[row.difference.mean for row in rows], tied=[row.tied for row in rows]
        )

    def to_dict(self) -> dict[str, Any]:
        fresh = self.confirmation
        return method(self.simulation) | {
            "objective": self.objective.name,
            "best": self.best.to_dict(),
            "runners_up": [rival.to_dict() for rival in self.runners_up],
            "baseline": self.baseline and self.baseline.to_dict(),
            "constraints": {each.name: standing(each, self.best) for each in self.constraints},
            "cliffs": [each.to_dict() for each in self.cliffs],
            "confirmation": fresh and {"runs": fresh.runs, "seed": fresh.seed},
            "best_ages": {name: best._asdict() for name, best in self.best_ages.items()},
            "tried": self.tried.to_dict(),
        }


def standing(constraint: Constraint, candidate: Candidate) -> str:
    """`met`, `broken`, or `borderline` if the bound lies within the measure's interval."""
    reading = candidate[constraint.measure]
    met = [constraint.excess(end) <= 0 for end in reading.interval or [reading.value]]
    return "met" if all(met) else "borderline" if any(met) else "broken"


def optimize(
    scenario: ScenarioSource,
    vary: Vary,
    *,
    objective: str = "mean",
    constraints: Iterable[str] = (),
    runs: int | None = None,
    seed: int | None = None,
    engine: Engine | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    policy: Policy | None = None,
) -> OptimizeResult:
    """Find the parameter values with the best mean, quantile or CVaR.

    Values are exact if every point has a formula and there is no `engine` or `policy`. Otherwise all points
    share `runs` simulated runs, and the finalists are priced again on ten times as many fresh ones.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or the name of a bundled example.
    vary : mapping
        The ranges to search: real, whole or listed, as in ``{"p": (0, 1), "n": range(9), "m": [1, 2, 3]}``.
    objective : str
        ``"mean"``, ``"cvar:0.99"``, ``"quantile:0.95"``, …: the profit's, made highest, if there is a sale,
        and otherwise the cost's, made lowest. ``"cost_rate"`` is the long-run cost per unit of time.
    constraints : iterable of str
        Bounds such as ``"availability>=0.99"``.
    policy, runs, seed, engine, workers, executor, progress
        As in `run`.

    Returns
    -------
    OptimizeResult
        The `best` candidate, its `runners_up`, and the scenario as it was given (`baseline`).

    Examples
    --------
    >>> import sim
    >>> result = sim.optimize("dealer-profit", {"n": range(6)})
    >>> result.best.value >= result.baseline.value
    True
    """
    scenario = as_scenario(scenario)
    ranges = read_ranges(scenario, vary)
    aim, bounds = read_objective(objective, scenario), read_constraints(constraints, scenario)
    wanted = [aim, *(each.measure for each in bounds), *basics(scenario, aim)]
    execution = Execution(engine, workers, executor, progress, policy)
    return by_one_method(
        lambda appraiser: _optimize(appraiser, ranges, bounds), scenario, wanted, execution, runs, seed, 50
    )


def _optimize(
    appraiser: Appraiser, ranges: dict[str, Range], constraints: list[Constraint]
) -> OptimizeResult:
    objective, space = appraiser.measures[0], Space(ranges, appraiser)
    search, point = space.optimum(objective, constraints)
    point, *rest = search.shortlist(point, _RUNNERS_UP)
    shortlist = space.candidates([point, *rest])
    profiles = {name: space.candidates(search.line(point, index)) for index, name in enumerate(ranges)}
    cliffs = space.candidates(search.cliffs(point))
    tried = space.tried(search, constraints)

    judge = confirmation.fresh(appraiser)
    finalists = confirmation.finalists(judge, [each.parameters for each in shortlist])
    given = [each for each in judge.appraise([space.own_values()]) if not each.error]
    best, *others = everyone = finalists + given
    rivals = list(map(Rival.of, others, confirmation.differences(judge, objective, everyone)))
    baseline = rivals.pop() if given else None
    rivals.sort(key=lambda rival: objective.sign * rival.difference.mean)
    return OptimizeResult(
        scenario=appraiser.scenario,
        ranges=ranges,
        given=space.own_values(),
        objective=objective,
        constraints=constraints,
        simulation=appraiser.simulation,
        confirmation=judge.simulation,
        best=best,
        runners_up=rivals,
        baseline=baseline,
        cliffs=cliffs,
        profiles=profiles,
        tried=tried,
        best_ages=_best_ages(appraiser, best) if objective == COST_RATE and not constraints else {},
    )


def _best_ages(appraiser: Appraiser, best: Candidate) -> dict[str, BestAge]:
    """A search sees only its range, and cannot tell whether any finite age is best."""
    if appraiser.execution.policy is not None:
        return {}
    with no_notices():
        valid = [each for each in appraiser.tried if not each.error]
        ends = [
            end(valid, key=lambda each: each.parameters[name])
            for name in best.parameters
            for end in (min, max)
        ]
        chosen, *others = (appraiser.scenario.with_parameters(**each.parameters) for each in (best, *ends))
    if isinstance(rates := exact_long_run(chosen), str):
        return {}
    return {
        name: age
        for name, age in rates.best_ages.items()
        if any(other.components[name].replace_at != chosen.components[name].replace_at for other in others)
    }
