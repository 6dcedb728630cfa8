"""For each paper's example: is the policy with the best mean also the one with the best CVaR?"""

import argparse
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import sim
from sim.rendering import figures, numbers, terminal
from sim.rendering.document import Document, Section, Table
from sim.rendering.pages import candidates
from sim.rendering.pages.frontier import chart
from sim.studies.decisions.candidates import describe
from sim.studies.decisions.frontiers import FrontierResult

_RUNS, _SEED = 1_000_000, 1
# Twenty figures are checked, so a lower bound would raise false alarms.
_STANDARD_ERRORS = 4


@dataclass(frozen=True)
class Decision:
    """A paper's bundled `scenario`, and the ranges of what its authors choose."""

    paper: str
    scenario: str
    vary: dict[str, str]


DECISIONS = {
    "2014": Decision("Su & Wang (2014)", "dealer-profit", {"p": "0:1", "n": "0..20"}),
    "2016a": Decision("Su & Wang (2016a)", "used-car-2d", {"p": "0:1"}),
    "2016b": Decision(
        "Su & Wang (2016b)", "extended-warranty-2d", {"KE": "1..36", "LE": "1..30", "mE": "0..5"}
    ),
    "2019": Decision(
        "Wang, Xie & Li (2019)",
        "used-machine",
        {"d1": "0:1", "d2": "0:1", "d3": "0:1", "d4": "0,1", "d5": "0,1"},
    ),
    "2021": Decision("Wang et al. (2021)", "diesel-engine", {"T": "36:1080:36"}),
}


def checked(result: FrontierResult) -> tuple[Table, bool]:
    """The frontier's ends beside a simulation of each, and whether the two agree."""
    ends = (
        {"Mean": result.rows[0], "CVaR": result.rows[-1]}
        if len(result.rows) > 1
        else {"Both": result.rows[0]}
    )
    rows, agree = [], True
    for aim, end in ends.items():
        (simulated,) = sim.sweep(
            result.scenario,
            {name: [value] for name, value in end.parameters.items()},
            measures=[result.cvar.name],
            runs=_RUNS,
            seed=_SEED,
            engine="compiled",
        ).rows
        row = [aim, describe(end.parameters)]
        for measure in (result.mean, result.cvar):
            found, check = end[measure], simulated[measure]
            row += [f"{found.value:,.2f}", candidates.figure(check)]
            agree &= abs(found.value - check.value) <= _STANDARD_ERRORS * (check.stderr + found.stderr)
        rows.append(row)
    return Table(["Best for", "Policy", "Mean", "Simulated", "CVaR", "Simulated"], rows, left=(0, 1)), agree


def main(args: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments risk", description=__doc__)
    parser.add_argument(
        "papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(DECISIONS)}; default all"
    )
    parser.add_argument("--level", type=float, default=0.99, help="the CVaR's level (default 0.99)")
    parser.add_argument("--points", type=int, default=9, help="policies on each frontier (default 9)")
    parser.add_argument("--output", type=Path, default=Path("output/risk"), help="folder for the figures")
    options = parser.parse_args(args)
    if unknown := [paper for paper in options.papers if paper not in DECISIONS]:
        parser.error(f"there is no paper {unknown[0]!r}; choose from {', '.join(DECISIONS)}")
    try:
        options.output.mkdir(parents=True, exist_ok=True)
        agreements = [
            _show(key, options.level, options.points, options.output) for key in options.papers or DECISIONS
        ]
    except (sim.InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"The frontiers are drawn in {options.output}.")
    return 0 if all(agreements) else 1


def _show(key: str, level: float, points: int, folder: Path) -> bool:
    decision = DECISIONS[key]
    result = sim.frontier(decision.scenario, decision.vary, level=level, points=points, seed=_SEED)
    ends, agree = checked(result)
    answer = "One policy has both the best mean and the best CVaR."
    if len(result.rows) > 1:
        gain, price = (
            f"{candidates.size(difference, result.scenario.labels.money)} "
            f"({numbers.percent(abs(difference.mean / result.rows[0][measure].value), 2)})"
            for difference, measure in (
                (result.cvar_difference, result.cvar),
                (result.mean_difference, result.mean),
            )
        )
        answer = f"The policies differ. The safest gains {gain} of CVaR and gives up {price} of mean."
    sections = [
        Section("", [ends]),
        Section("Frontier", [candidates.table(result.rows, [result.mean, result.cvar])]),
    ]
    verdict = "" if agree else " THE SIMULATION DISAGREES."
    subtitle = f"{decision.scenario}: {candidates.words(result.mean)} and {candidates.words(result.cvar)}"
    print(
        terminal.text(Document(decision.paper, subtitle, answer + verdict, sections), 110),
        end="\n\n",
        flush=True,
    )
    figures.save(figures.draw([replace(chart(result), title=decision.paper)]), folder / f"{key}.png")
    return agree
