"""A checkpoint resumes only the job that wrote it, down to the code of a Python policy."""

import subprocess
import sys
from pathlib import Path

import pytest

import sim
from sim.running.fingerprint import fingerprint
from tests.engines.tools import part, scenario

STORED = Path(__file__).parents[1] / "stored"
# Each 11 is a different place in which a policy can keep a number.
SCRIPT = """
import dataclasses, enum, functools, logging, threading, types
import numpy as np
import sim
from scipy import stats

LIMIT = 11
TABLE = {"pump": [1, {11, "a", "b"}]}
ARRAY = np.append(np.zeros(5000), [11] + [0] * 5000)
LAW = stats.weibull_min(11)
settings = types.ModuleType("settings")
settings.price = 11

class Level(enum.Enum):
    HIGH = 11

@dataclasses.dataclass(slots=True)
class Prices:
    new: float

@functools.cache
def helper(age, power=11, *, scale=11):
    return helper(age - 1) if age > 11 else [LIMIT for _ in TABLE]

def make(threshold):
    class Base(sim.Policy):
        inherited = 11

        def on_service(self, unit, planned):
            return None if unit.time > 11 + threshold else planned

    return Base

class Policy(make(11)):
    attribute = 11

    def __init__(self):
        self.prices, self.lock, self.log = Prices(11), threading.Lock(), logging.getLogger("mine")
        self.test, self.bound, self.me = lambda age: age > 11, functools.partial(max, 11), self

    @property
    def limit(self):
        return 11

    @functools.cached_property
    def kept(self):
        return 11

    @staticmethod
    def static():
        return 11

    @classmethod
    def of_class(cls):
        return 11

    def on_failure(self, unit, component, planned):
        if unit.time > 11:
            return helper(ARRAY.sum() + LAW.mean() + settings.price + Level.HIGH.value)
        return super().on_failure(unit, component, planned)
"""


def policy(script=SCRIPT):
    names = {"__name__": "__main__"}
    exec(compile(script, "script.py", "exec"), names)
    return names["Policy"]()


def test_every_change_to_a_policy_changes_its_fingerprint():
    pieces = SCRIPT.split("11")
    changed = ["11".join(pieces[:at]) + "12" + "11".join(pieces[at:]) for at in range(1, len(pieces))]
    scripts = [SCRIPT, SCRIPT.replace("unit.time > 11:", "unit.time < 11:"), *changed]
    assert len({fingerprint(policy(script)) for script in scripts}) == len(scripts) > 20


def test_comments_and_use_leave_the_fingerprint_alone():
    used = policy("# A comment\n\n" + SCRIPT)
    sim.run(scenario(), runs=20, seed=1, policy=used)
    assert fingerprint(used) == fingerprint(policy())


@pytest.mark.slow
def test_another_process_finds_the_same_fingerprint():
    program = f"{SCRIPT}\nfrom sim.running.fingerprint import fingerprint\nprint(fingerprint(Policy()))"
    assert len({subprocess.check_output([sys.executable, "-c", program]) for _ in range(2)}) == 1


def test_a_module_imported_inside_a_method_counts(tmp_path, monkeypatch):
    class Importing(sim.Policy):
        def on_failure(self, unit, component, planned):
            from my_prices import NEW

            return sim.Repair("replace", NEW)

    monkeypatch.syspath_prepend(tmp_path)
    found = set()
    for price in (1, 2):
        (tmp_path / "my_prices.py").write_text(f"NEW = {price}")
        found.add(fingerprint(Importing()))
    assert len(found) == 2


def test_only_the_same_policy_resumes(tmp_path, caplog):
    def run(script):
        return sim.run(scenario(), runs=1024, seed=1, policy=policy(script), checkpoint=tmp_path / "run.npz")

    assert run(SCRIPT).cost.mean == run(SCRIPT).cost.mean
    assert "Resuming after 1,024" in caplog.text
    with pytest.raises(sim.InputError, match="belongs to a run with another"):
        run(SCRIPT.replace("attribute = 11", "attribute = 12"))


def test_a_change_in_a_file_that_the_policy_reads_is_refused(tmp_path):
    class Reading(sim.Policy):
        def on_failure(self, unit, component, planned):
            return sim.Repair("replace", float((tmp_path / "price").read_text()))

    def run(price):
        (tmp_path / "price").write_text(price)
        product = scenario(part(), {"time": 0.3})
        sim.run(product, runs=1024, seed=1, policy=Reading(), checkpoint=tmp_path / "run.npz")

    run("1")
    with pytest.raises(sim.InputError, match="belongs to a run with another"):
        run("2")


def uncertain(cost, size=1024):
    fleet = {"size": size, "uncertain": {"x": {"model": "uniform", "low": 1, "high": 3}}}
    life = {"model": "exponential", "mean": "x"}
    return scenario(part(life, cost=cost), parameters={"x": 1}, fleet=fleet)


def test_a_number_that_now_follows_an_uncertain_parameter_is_refused(tmp_path, caplog):
    job = {"runs": 4, "seed": 1, "checkpoint": tmp_path / "run.npz"}
    sim.run(uncertain("100"), **job)
    sim.run(uncertain("50 + 50"), **job)
    assert "Resuming after 4" in caplog.text
    with pytest.raises(sim.InputError, match="belongs to a run with another"):
        sim.run(uncertain("100 * x"), **job)


def linked(**stage):
    link = {"type": "induce", "from": "a", "to": "b", "probability": 0.5}
    return scenario({"a": part(), "b": part(cost=9)}, {"time": 0.5, **stage}, interactions=[link])


# The jobs of tests/stored/checkpoint-1-*.npz, which version 1.0 wrote after 1,024 runs.
OLD_JOBS = {
    "induced": lambda: {"scenario": linked()},
    "induced-lemon": lambda: {"scenario": linked(lemon={"claims": 1, "refund": 0})},
    "uncertain": lambda: {"scenario": uncertain("100 * x", size=1)},
    "policy": lambda: {"scenario": linked(), "policy": sim.Policy()},
}


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("induced", "Resuming after 1,024"),
        ("induced-lemon", "at one instant"),
        ("uncertain", "Resuming after 1,024"),
        ("policy", "policy's code"),
    ],
)
def test_a_checkpoint_of_version_1_0_resumes_only_if_it_can_be_trusted(tmp_path, caplog, name, notice):
    checkpoint, old = tmp_path / "run.npz", (STORED / f"checkpoint-1-{name}.npz").read_bytes()
    checkpoint.write_bytes(old)
    job = OLD_JOBS[name]() | {"runs": 2048}
    resumed = sim.run(**job, checkpoint=checkpoint)
    assert resumed.cost.mean == pytest.approx(sim.run(**job, seed=1).cost.mean, rel=1e-12)
    assert notice in caplog.text
    if "Resuming" not in notice:
        assert "Starting afresh" in caplog.text
        assert (tmp_path / "run.npz.old").read_bytes() == old
    sim.run(**job, checkpoint=checkpoint)
    assert "Resuming after 2,048" in caplog.text


@pytest.mark.parametrize(("name", "done"), [("what-if-rules", 1024), ("fitted-age-curves", 1020)])
def test_a_checkpoint_of_version_1_1_resumes(tmp_path, caplog, name, done):
    checkpoint, path = tmp_path / "run.npz", STORED / f"{name}.yaml"
    checkpoint.write_bytes((STORED / f"checkpoint-1-{name}.npz").read_bytes())
    resumed = sim.run(path, runs=1100, checkpoint=checkpoint)
    assert f"Resuming after {done:,}" in caplog.text
    assert resumed.cost.mean == pytest.approx(sim.run(path, runs=1100, seed=1).cost.mean, rel=1e-12)
