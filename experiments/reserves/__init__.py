"""How right, and how quick, is the reserve? `python -m experiments reserves [TABLE ...]`"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

from experiments.reserves import accuracy, speed, titan


def main(args: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments reserves")
    parser.add_argument("tables", nargs="*", help="effects, worlds, random, what-if or speed. Default: all.")
    parser.add_argument("--seeds", type=int, default=10, help="fleets for each row")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--titan", type=Path, metavar="FILE", help="forecast the GPUs in this file instead")
    chosen = parser.parse_args(args)
    seeds = range(chosen.first_seed, chosen.first_seed + chosen.seeds)
    tables: dict[str, Callable[[], Iterator[str]]] = {
        "effects": lambda: accuracy.table(accuracy.EACH_EFFECT, seeds),
        "worlds": lambda: accuracy.table(accuracy.OTHER_WORLDS, seeds),
        "random": lambda: accuracy.random_worlds(seeds),
        "what-if": lambda: accuracy.longer_warranty(seeds),
        "speed": speed.table,
    }
    for name in set(chosen.tables) - set(tables):
        parser.error(f"there is no table {name!r}; choose from {', '.join(tables)}")
    wanted = [tables[name]() for name in chosen.tables or ([] if chosen.titan else tables)]
    for lines in [*wanted, *([titan.table(chosen.titan)] if chosen.titan else [])]:
        for line in lines:
            print(line, flush=True)
        print()
    return 0
