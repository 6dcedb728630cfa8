"""The built wheel works by itself, in a fresh environment outside the checkout."""

import json
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_wheel(tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)  # the wheel is built from the sdist
    (wheel,) = tmp_path.glob("*.whl")
    files = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in files if "dist-info" not in name} == {"sim", "analytic"}
    assert {"sim/py.typed", "analytic/py.typed"} <= set(files)

    venv.create(tmp_path / "environment", with_pip=True)
    scripts = tmp_path / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
    run(scripts / "python", "-m", "pip", "install", wheel)
    result = json.loads(run(scripts / "warrantysim", "run", "used-machine", "--seed", "1", "--json"))
    assert abs(result["cost"]["mean"] - 1395.5195) < 4 * result["cost"]["stderr"]
    run(scripts / "warrantysim", "report", "dealer-profit", "-n", "1e4", "--output", "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "components" in json.loads(run(scripts / "warrantysim", "schema"))["properties"]
