"""The reproduction must be able to say no."""

import sys
from types import SimpleNamespace

import pytest

from experiments.__main__ import main
from experiments.reproduce.command import PAPERS
from experiments.reproduce.exhibits import Cell, Chart, Erratum, Table, Verdict
from sim.results.estimates import Estimate

TYPO = Erratum(12.0, "Two digits are swapped.")


@pytest.mark.parametrize(
    ("cell", "verdict"),
    [
        (Cell(1.23, 1.2349), Verdict.AGREES),
        (Cell(1.23, 1.2351), Verdict.DIFFERS),
        (Cell(1.23, 1.3, tolerance=0.1), Verdict.AGREES),
        (Cell(1.23, float("nan")), Verdict.DIFFERS),
        (Cell((1, 1), (1,)), Verdict.DIFFERS),
        (Cell("101", "100"), Verdict.DIFFERS),
        (Cell(None, 5.0), Verdict.NOT_PRINTED),
        (Cell(21.0, 12.0, erratum=TYPO), Verdict.ERRATUM),
        (Cell(21.0, 12.1, erratum=TYPO), Verdict.DIFFERS),
        (Cell(21.0, 12.1, tolerance=0.5, erratum=TYPO), Verdict.DIFFERS),
        (Cell(21.0, 21.0, erratum=TYPO), Verdict.DIFFERS),
        (Cell(5.0, 5.0, simulated=Estimate(5.4, 0.1)), Verdict.AGREES),
        (Cell(5.0, 5.0, simulated=Estimate(5.6, 0.1)), Verdict.DIFFERS),
        (Cell(None, 5.0, simulated=Estimate(4.4, 0.1)), Verdict.DIFFERS),
        (Cell(21.0, 12.0, simulated=Estimate(21.0, 0.1), erratum=TYPO), Verdict.DIFFERS),
    ],
)
def test_verdicts(cell, verdict):
    assert cell.verdict is verdict


@pytest.mark.parametrize(
    ("erratum", "status", "says"), [(TYPO, 0, TYPO.cause), (None, 1, "DIFFERS: Table 1, w 3")]
)
def test_only_an_unrecorded_difference_fails(erratum, status, says, tmp_path, monkeypatch, capsys):
    cell = Cell(21.0, 12.0, simulated=Estimate(12.1, 0.2), erratum=erratum)
    exhibits = [
        Table("Table 1", "Costs", ["w", "cost"], [["3", cell]]),
        Chart("Figure 1", "A line", lambda figure: figure.subplots().plot([0, 1])),
    ]
    paper = SimpleNamespace(CITATION="A paper", exhibits=lambda simulate: exhibits)
    monkeypatch.setitem(sys.modules, f"experiments.reproduce.{PAPERS['2019']}", paper)
    assert main(["reproduce", "2019", "-o", str(tmp_path)]) == status
    for text in (capsys.readouterr().out, (tmp_path / "2019/report.md").read_text(encoding="utf-8")):
        assert all(part in text for part in ("21.00", "12.00", "12.10 ± 0.20", says))
    assert (tmp_path / "2019/figure-1.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("args", "says"),
    [
        (["2020"], "choose from 2014"),
        (["-n", "10"], "at least 1000"),
        (["-n", "many"], "at least 1000"),
        (["--seed", "-1"], "--seed"),
        (["-o", __file__], "cannot write"),
    ],
)
def test_bad_arguments_exit_2(args, says, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["reproduce", *args])
    assert says in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("paper", PAPERS)
def test_each_paper_is_reproduced(paper, tmp_path):
    assert main(["reproduce", paper, "-n", "2e4", "-o", str(tmp_path)]) == 0
    assert list((tmp_path / paper).glob("*.png"))
