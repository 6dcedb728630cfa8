"""Files in format 1 must load for ever, with nothing dropped, and editors must accept them."""

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML
from scipy import stats

import sim
from sim.bundled import example_names, example_path
from sim.model.files.json_schema import schema
from tests.model.builders import PUMP, STORED

SCHEMA = schema()


def read(source):
    """With a reader other than ours."""
    return YAML(typ="safe").load(source)


def assert_holds(loaded, written):
    if isinstance(written, dict):
        loaded = loaded[0] if isinstance(loaded, tuple) else loaded  # one programme
        for key, value in written.items():
            found = loaded[key] if isinstance(loaded, dict) else getattr(loaded, key.replace("from", "from_"))
            assert_holds(found, value)
    elif isinstance(written, list):
        for pair in zip(loaded, written, strict=True):
            assert_holds(*pair)
    elif isinstance(written, str) and not isinstance(loaded, str):
        assert isinstance(loaded, float | tuple) or loaded.text == written  # an expression
    else:
        assert loaded == written


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_every_written_value_is_in_the_scenario(path):
    assert_holds(sim.load(path), read(path))


def test_a_scenario_that_version_1_0_fitted_keeps_its_mean():
    # Renewals of a Weibull life over about half its scale, counted by the first terms of their series.
    fitted = sim.load(STORED[0].with_name("fitted-weibull.yaml"))
    ages = np.linspace(0, 24, 2001)
    failed = stats.weibull_min(1.5038666, scale=47.3511147).cdf(ages)
    term, renewals = failed, 0.0
    for _ in range(8):
        renewals += term[-1]
        term = np.append(0, np.convolve((term[1:] + term[:-1]) / 2, np.diff(failed))[:2000])
    claim = stats.lognorm(0.591241591, scale=np.exp(5.6106274)).mean()
    assert sim.exact(fitted).to_dict()["cost"]["mean"] == pytest.approx(renewals * claim, rel=1e-5)


def test_a_scenario_fitted_to_age_curves_keeps_its_mean():
    # Each power law's claims times their mean cost, and the rush, averaged over the usage rates.
    path = STORED[0].with_name("fitted-age-curves.yaml")
    rates = stats.lognorm(0.513285, scale=np.exp(7.34919)).ppf((np.arange(20_000) + 0.5) / 20_000)
    ends = np.minimum(36, 60_000 / rates)
    mean = 13.5234 * np.mean(ends == 36)
    for component in read(path)["components"].values():
        life, cost = component["life"], component["on_failure"]["cost"]
        scale, mu = (float(text.split()[0]) for text in (life["scale"], cost["mu"]))
        claims = (ends / scale * (rates / life["nominal_rate"]) ** life["exponent"]) ** life["shape"]
        mean += claims.mean() * np.exp(mu + cost["sigma"] ** 2 / 2)
    certain = sim.load(path).with_parameters(inflation=0).to_dict()
    del certain["fleet"]
    cost = sim.run(sim.Scenario.from_dict(certain), runs=400_000, seed=1).cost
    assert abs(cost.mean - mean) <= 4 * cost.stderr


def test_the_stored_files_use_every_key_of_the_format():
    used = set()

    def visit(value):
        if hasattr(value, "model_fields_set"):
            used.update((type(value).__name__, key.rstrip("_")) for key in value.model_fields_set)
            value = dict(value)
        for item in value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else ():
            visit(item)

    for path in STORED:
        visit(sim.load(path))
    parts = SCHEMA["$defs"] | {"Scenario": SCHEMA}
    assert {(name, key) for name, part in parts.items() for key in part["properties"]} - used == {
        ("Scenario", "format")
    }


@pytest.mark.parametrize("path", [*STORED, *map(example_path, example_names())], ids=lambda path: path.stem)
def test_the_schema_accepts(path):
    assert not list(Draft202012Validator(SCHEMA).iter_errors(read(path)))


@pytest.mark.parametrize(
    ("clean", "slip"),
    [
        ("shape:", "shap:"),
        ("model: weibull, ", ""),
        ("1.5", "-1"),
        ("100", "true"),
        ("minimal_repair", "mend"),
        ("every", "evry"),
    ],
)
def test_the_schema_rejects(clean, slip):
    Draft202012Validator.check_schema(SCHEMA)
    validator = Draft202012Validator(SCHEMA)
    assert validator.is_valid(read(PUMP))
    assert not validator.is_valid(read(PUMP.replace(clean, slip)))
