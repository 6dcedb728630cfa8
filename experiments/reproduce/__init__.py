"""Every numerical table and data figure of the five papers, recomputed and simulated.

A paper's module has a `CITATION` and `exhibits(simulate: Simulator) -> Iterator[Table | Chart]`.
"""

from experiments.reproduce.command import main

__all__ = ["main"]
