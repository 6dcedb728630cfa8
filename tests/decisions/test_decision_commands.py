"""The five commands: their JSON, their files and their refusals."""

import html
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import sim
from sim.cli import main


def test_compare(cli):
    data = cli("compare dealer-profit --case n=3 --case n=4,p=0.5 -n 1e3 --seed 1 --json").json
    assert [case["name"] for case in data["cases"]] == ["n=3 p=0.76", "n=4 p=0.5"]
    for key, subject in (("differences", "cost"), ("profit_differences", "profit")):
        first, second = (case[subject]["mean"] for case in data["cases"])
        assert data[key][0]["mean"] == pytest.approx(second - first)
        assert data[key][0]["stderr"] > 0


def test_sweep(cli):
    rows = cli("sweep dealer-profit --set w=1 --vary p=0:1 --vary n=1,3 --json --csv grid.csv").json["rows"]
    exact = sim.exact(sim.load("dealer-profit").with_parameters(w=1, p=0.1, n=3))
    assert rows[3]["parameters"] == {"p": 0.1, "n": 3}
    assert rows[3]["value"] == rows[3]["profit"]["mean"] == exact.profit.mean
    assert list(pd.read_csv("grid.csv")["cost.mean"]) == pytest.approx([row["cost"]["mean"] for row in rows])


def test_optimize(cli):
    best = cli("optimize dealer-profit --vary n=0..8 --objective cvar:0.99 --json").json["best"]
    cases = (sim.load("dealer-profit").with_parameters(n=n) for n in range(9))
    tails = [sim.exact(case).profit.cvar(0.99) for case in cases]
    assert (best["parameters"], best["value"]) == ({"n": tails.index(max(tails))}, max(tails))


def test_json_holds_no_path(cli, poisson):
    Path("secret.yaml").write_text(poisson().to_yaml())
    outcome = cli("sweep secret.yaml --vary p=0,1 --json")
    assert outcome.json["rows"][1]["error"].startswith("components.part")
    assert "secret" not in outcome.out


@pytest.mark.parametrize(
    "line",
    [
        "sweep --vary p=0:1:0.25 --vary repair=50,60,70 --measure exceedance:300",
        "tornado --engine compiled -n 100",
        "optimize --vary p=0.5,0.8,0.9 --constraint claims<=1 --engine compiled -n 200",
        "frontier --vary p=0:0.9:0.1 --level 90%",
    ],
)
def test_a_report_keeps_names_as_text_and_repeats_itself(cli, capsys, poisson, line):
    scenario = poisson(name="<script>alert(1)</script>", labels={"money": r"$\oops{$"})
    Path("scenario.yaml").write_text(scenario.to_yaml())
    command, flags = line.split(" ", 1)
    first = cli(f"{command} scenario.yaml {flags} --report report.html --csv table.csv --json")
    page = Path("report.html").read_text()
    assert "<script>alert" not in page
    assert "<svg" in page
    again = shlex.split(html.unescape(re.search(rf"warrantysim ({command} [^<]*)", page)[1]))
    assert main([*again, "--json"]) == 0
    assert capsys.readouterr().out == first.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "the parameters are level_cost, KB"),
        ("--vary kb=1..3", "did you mean 'KB'"),
        ("--vary level_cost=0:1", "is a list"),
        ("--vary KB=1..3 --vary KB=4", "twice"),
        ("--vary KB=3..1", "write 1..3"),
        ("--vary KB=1..1000 --vary LB=1..1000", "limit is 100,000"),
        ("--vary KB=8 --objective cvar", "write cvar:0.99"),
        ("--vary KB=8 --objective cvar:99", "between 0 and 1"),
        ("--vary KB=8 --objective meen", "did you mean 'mean'"),
        ("--vary KB=8 --objective claims.cvar:0.9", "not of claims"),
        ("--vary KB=8 --measure loss_chance", "without a `sale`"),
        ("--vary KB=8 -n 1", "runs"),
    ],
)
def test_refusals(cli, flags, message):
    outcome = cli(f"sweep extended-warranty-2d {flags}")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("availability", "needs those quotes"),
        ("availability>=99", "from 0 to 1"),
        ("mean<=x", "not a number"),
    ],
)
def test_bad_constraints(cli, constraint, message):
    outcome = cli(f"optimize used-car-2d --vary p=0:1 --constraint {constraint}")
    assert outcome.status == 2
    assert message in outcome.err
