import pytest

import sim
from tests.front.conftest import cli  # noqa: F401


@pytest.fixture(scope="session")
def poisson():
    """Builds a scenario with closed forms: a Poisson(4 (1 − p)) number of claims of 100, plus 400 p²."""

    def build(parameters=None, stage=None, **keys):
        part = {
            "life": {"model": "exponential", "mean": "0.25 / (1 - p)"},
            "on_failure": {"action": "minimal_repair", "cost": "repair"},
            "age": 1,
            "upgrade": {"degree": 1, "cost": "400 * p ** 2"},
        }
        return sim.Scenario.from_dict(
            {
                "parameters": {"p": 0.2, "repair": 100, **(parameters or {})},
                "components": {"part": part},
                "cover": [{"name": "year", "time": 1, **(stage or {})}],
                **keys,
            }
        )

    return build
