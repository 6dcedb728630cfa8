"""`python -m experiments reproduce`: print the exhibits, save them, and fail on an unrecorded difference."""

import argparse
import importlib
import math
from collections import Counter
from pathlib import Path

from experiments.reproduce.exhibits import Chart, Table, Verdict
from experiments.reproduce.output import save_chart, table_text
from experiments.reproduce.simulator import MIN_RUNS, Simulator

PAPERS = {
    "2014": "su_wang_2014",
    "2016a": "su_wang_2016a",
    "2016b": "su_wang_2016b",
    "2019": "wang_xie_li_2019",
    "2021": "wang_et_al_2021",
}


def main(args: list[str]) -> int:
    options = _parse(args)
    tables = {}
    for paper in options.papers or PAPERS:
        simulate = Simulator(options.runs, seed=options.seed, engine=options.engine)
        tables[paper] = _reproduce(paper, simulate, options.output / paper)
    print("# Summary\n")
    faults = []
    for paper, found in tables.items():
        print(f"- {paper}: {_tally(found)}")
        faults += [f"{paper}, {fault}" for table in found for fault in table.faults()]
    for fault in faults:
        print(f"- DIFFERS: {fault}")
    print(f"\nTables and figures are in {options.output}")
    return 1 if faults else 0


def _reproduce(paper: str, simulate: Simulator, folder: Path) -> list[Table]:
    module = importlib.import_module(f"experiments.reproduce.{PAPERS[paper]}")
    folder.mkdir(exist_ok=True)
    sections = [f"# {module.CITATION}"]
    if simulate.runs:
        sections.append("Simulated values are means ± one standard error.")
    print(*sections, sep="\n\n", end="\n\n", flush=True)
    tables = []
    for exhibit in module.exhibits(simulate):
        if isinstance(exhibit, Chart):
            picture = save_chart(exhibit, folder)
            sections.append(f"## {exhibit.label}: {exhibit.title}\n\n![{exhibit.label}]({picture.name})")
        else:
            tables.append(exhibit)
            sections.append(table_text(exhibit))
        print(sections[-1], end="\n\n", flush=True)
    (folder / "report.md").write_text("\n\n".join(sections) + "\n", encoding="utf-8")
    return tables


def _tally(tables: list[Table]) -> str:
    cells = [cell for table in tables for _, cell in table.cells()]
    verdicts = Counter(cell.verdict for cell in cells)
    counts = ", ".join(f"{verdicts[verdict]} {verdict.value}" for verdict in Verdict)
    return f"of {len(cells)} cells, {counts}; {sum(cell.simulated is not None for cell in cells)} simulated"


def _runs(text: str) -> int:
    try:
        runs = float(text)
    except ValueError:
        runs = math.nan
    if not runs.is_integer() or (runs < MIN_RUNS and runs != 0):
        raise argparse.ArgumentTypeError(f"give 0 or a whole number of at least {MIN_RUNS}, not {text}")
    return int(runs)


def _parse(args: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m experiments reproduce",
        description="Recompute the papers. Exits 1 on a difference that is not a recorded erratum.",
    )
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)} (default: all)")
    add(
        "-n", "--runs", type=_runs, default=200_000, help="units per simulated cell, 0 for none (%(default)s)"
    )
    add("--seed", type=int, default=1, help="seed of each paper's first simulated cell (%(default)s)")
    add("--engine", choices=["compiled", "simpy"], help="simpy needs far fewer runs")
    add("-o", "--output", type=Path, default=Path("output/reproduce"), help="folder to write (%(default)s)")
    options = parser.parse_args(args)
    for paper in options.papers:
        if paper not in PAPERS:
            parser.error(f"no paper is called {paper!r}: choose from {', '.join(PAPERS)}")
    if options.seed < 0:
        parser.error(f"--seed must be 0 or more, not {options.seed}")
    try:
        options.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot write to {options.output}: {error.strerror}")
    return options
