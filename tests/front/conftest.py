import json
from dataclasses import dataclass

import pytest

from sim.cli import main

AWKWARD_NAMES = ["<script>alert(1)</script>", "$x_1$", "=1+1", "[bold]", "Öl 泵"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def words(self):
        """The output without its line breaks and padding."""
        assert self.status == 0, self.err
        return " ".join(self.out.split())


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command line in an empty folder, on 80 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    return lambda line: Outcome(main(line.split()), *capsys.readouterr())


@pytest.fixture(scope="session")
def awkward():
    """A scenario whose every name is markup, a formula or another script somewhere."""
    part = {"life": {"model": "exponential", "mean": 1}, "on_failure": {"action": "replace", "cost": 10}}
    return {
        "format": 1,
        "name": "</title><img src=x onerror=alert(1)>",
        "labels": {"time": "$t$", "money": r"$\oops{$"},
        "components": dict.fromkeys(AWKWARD_NAMES, part),
        "cover": [{"name": "=cmd", "time": 1}, {"name": "<b>later</b>", "time": 1}],
    }
