"""A long run's progress on disk, so that it can resume and give the result it would have given."""

import hashlib
import json
import logging
import os
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from sim.engines.ledger import COST
from sim.engines.reference.policies import Policy
from sim.engines.uncertainty import drawn_scenario
from sim.model.base import changed_keys
from sim.model.errors import InputError
from sim.model.expressions.state import StateExpression
from sim.model.files.writing import FilePath, replacing
from sim.model.notices import no_notices
from sim.model.scenario import Scenario
from sim.results.histogram import Histogram
from sim.results.tally import Tally
from sim.running.fingerprint import fingerprint
from sim.running.jobs import Listing, Summing
from sim.running.ledgers import Ledgers, no_halt

_FORMAT = 1
_SAMPLED_UNITS, _SAMPLED_FLEETS = 256, 8


@dataclass(frozen=True)
class Checkpoint:
    """The `tally` so far, on the way to `goal` runs. `job` is a digest of what was asked."""

    job: str
    seed: int
    goal: int
    tally: Tally

    def save(self, path: FilePath) -> None:
        """Write a NumPy archive: a JSON header and the tally's arrays."""
        tally = self.tally
        header = {
            "format": _FORMAT,
            "job": self.job,
            "seed": self.seed,
            "goal": self.goal,
            "runs": tally.runs,
        }
        arrays = {field.name: getattr(tally.histograms[0], field.name) for field in fields(Histogram)}
        with replacing(path) as file:
            np.savez(
                file,
                header=json.dumps(header),
                pivot=tally.pivot,
                sums=tally.sums,
                strata=tally.strata,
                **arrays,
            )

    @classmethod
    def load(cls, path: FilePath) -> "Checkpoint | None":
        """The checkpoint at `path`, or None if there is no such file yet."""
        file = Path(path).expanduser()
        if not os.path.exists(file):
            return None
        try:
            with file.open("rb") as stream, np.lib.npyio.NpzFile(stream) as stored:
                header = json.loads(str(stored["header"]))
                if header["format"] != _FORMAT:
                    raise InputError(
                        f"checkpoint: {path} was written by a later warrantysim; upgrade to resume it"
                    )
                histogram = Histogram(*(stored[field.name] for field in fields(Histogram)))
                tally = Tally(stored["pivot"], header["runs"], stored["sums"], stored["strata"], (histogram,))
                return cls(header["job"], header["seed"], header["goal"], tally)
        except (OSError, ValueError, KeyError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile):
            raise InputError(
                f"checkpoint: {path} cannot be read as a checkpoint, and is left as it is; name a new file"
            ) from None


@dataclass(frozen=True)
class CheckpointFile:
    """Where one job keeps its progress, and the checkpoint that it resumes from, if any."""

    path: FilePath
    job: str
    saved: Checkpoint | None

    @classmethod
    def of(cls, job: Summing, path: FilePath, saved: Checkpoint | None) -> "CheckpointFile":
        """Refuses another job's checkpoint. Call it before a policy has run and changed its own state."""
        doubt = _doubt_about_version_1_0(job)
        more = [_behaviour(each) for each in job.sources] if doubt else []
        draws = [_first_fleets(each) for each in job.sources if _is_uncertain(each.scenario)]
        digest = next(_digests(job, *more, *draws))
        # Version 1.0 did not record the draws.
        if saved is None or saved.job in chain(_digests(job, *more, *draws), _digests(job, *more)):
            return cls(path, digest, saved)
        if saved.job not in _digests(job):
            raise InputError(
                f"checkpoint: {path} belongs to a run with another scenario, seed, engine, policy or "
                "options; repeat that run, or name a new file"
            )
        old = Path(path).expanduser()
        copy = old.with_name(f"{old.name}.old")
        with replacing(copy) as file:
            file.write(old.read_bytes())
        logging.getLogger("sim").warning(
            "Starting afresh: %s was written by warrantysim 1.0, which %s. It is kept as %s.",
            path,
            doubt,
            copy,
        )
        return cls(path, digest, None)


def _doubt_about_version_1_0(job: Summing) -> str | None:
    """Why runs of this job that version 1.0 saved cannot be trusted. Such jobs now have a longer digest."""
    if any(_order_in_a_breakdown_matters(each.scenario) for each in job.sources):
        return "priced failures at one instant wrongly"
    if any(each.policy is not None for each in job.sources):
        return "did not record a policy's code"
    return None


def _order_in_a_breakdown_matters(scenario: Scenario) -> bool:
    """Whether one failure of a breakdown can change the cover, or a part, under another."""
    links = [link for link in scenario.interactions if link.type != "rate"]
    if links and any(stage.renewing or stage.lemon for stage in scenario.cover):
        return True
    return len(links) > 1 and any(link.type == "shock" for link in links)


def _behaviour(ledgers: Ledgers) -> list[str]:
    """A policy's code and what it is given, and its first costs, which also show a changed file it reads."""
    if ledgers.policy is None:
        return []
    code = fingerprint(ledgers.policy, dict(ledgers.scenario.parameters))
    runs = max(1, _SAMPLED_UNITS // ledgers.units_per_run)
    (costs,) = Listing([ledgers], [COST])(0, runs, no_halt())
    return [code, *(f"{cost:.9g}" for cost in costs)]


def _is_uncertain(scenario: Scenario) -> bool:
    return bool(scenario.fleet and scenario.fleet.uncertain)


def _first_fleets(ledgers: Ledgers) -> object:
    """Their numbers, to 9 digits: the nominal ones do not show which follow an uncertain parameter."""
    with no_notices():
        fleets = [drawn_scenario(ledgers.scenario, ledgers.seed, run) for run in range(_SAMPLED_FLEETS)]
    text = json.dumps([_keys(each, parameters=0) for each in fleets], default=_described)
    return json.loads(text, parse_float=lambda number: f"{float(number):.9g}")


def _digests(job: Summing, *more: object) -> Iterator[str]:
    """The job's digest, which tells apart jobs whose runs must not be added together; then others that match.

    Giving one of a scenario's numbers a name, as a new last parameter, changes none of its runs.
    """
    for parameters in range(len(job.sources[0].scenario.parameters), -1, -1):
        asked = [
            (_keys(each.scenario, parameters), each.seed, each.engine, None if more else each.policy)
            for each in job.sources
        ]
        text = json.dumps([asked, job.budget, *more], sort_keys=True, default=_described)
        yield hashlib.sha256(text.encode()).hexdigest()


def _keys(scenario: Scenario, parameters: int) -> object:
    keys = changed_keys(scenario)
    if kept := list(keys.pop("parameters", {}).items())[:parameters]:
        keys["parameters"] = dict(kept)
    return [type(scenario).__name__, keys]


def _described(thing: Any) -> object:
    if isinstance(thing, BaseModel):  # keys at their defaults do not count, so that keys can be added
        return [type(thing).__name__, changed_keys(thing)]
    if isinstance(thing, StateExpression):
        return [thing.text, thing.parameters]
    if isinstance(thing, Mapping):
        return dict(thing)
    if isinstance(thing, Policy):
        return [type(thing).__name__, repr(vars(thing))]
    return [f"{quantile:.9g}" for quantile in thing.ppf(np.linspace(0.05, 0.95, 19))]  # a scipy.stats life
