"""Random scenarios priced both ways. The routes share no code beyond the scenario's types."""

import pytest

import sim
from tests.formulas.generating import priced_scenario

QUICK, ALL = 6, 120


@pytest.mark.parametrize(
    "seed", [*range(QUICK), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(QUICK, ALL))]
)
def test_formulas_and_compiled_engine_agree(seed):
    scenario = priced_scenario(seed)
    validation = sim.validate(scenario, runs=40_000, seed=seed, workers=1, false_alarms=0.001 / ALL)
    assert validation.verdict != "failed", validation

    exact = sim.exact(scenario)
    run = sim.run(scenario, runs=40_000, seed=seed, workers=1)
    assert_close(run.availability, exact.availability)
    # Claims too rare to happen in these runs leave no standard error, but may be worth a few claims in all.
    unseen = 500 / run.runs
    assert_close(run.customer_cost, exact.customer_cost, unseen)
    for split, parts in vars(exact.breakdown).items():
        for name, expected in parts.items():
            holds_claims = split != "by_kind" or name == "claims"
            assert_close(getattr(run.breakdown, split)[name], expected, unseen if holds_claims else 0)


def assert_close(estimate, expected, unseen=0):
    assert estimate.mean == pytest.approx(expected, abs=max(5.5 * estimate.stderr, unseen) + 1e-6 * expected)
