"""From a claims file to a fitted model and a scenario."""

from sim.studies.fitting.result import FitResult
from sim.studies.fitting.study import fit

__all__ = ["FitResult", "fit"]
