"""Random scenarios priced both ways. The routes share no code beyond the scenario's types."""

import pytest

import sim
from tests.formulas.generating import priced_scenario

QUICK, ALL = 8, 120


@pytest.mark.parametrize(
    "seed", [*range(QUICK), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(QUICK, ALL))]
)
def test_formulas_and_compiled_engine_agree(seed):
    scenario = priced_scenario(seed)
    validation = sim.validate(scenario, runs=40_000, seed=seed, workers=1, false_alarms=0.001 / ALL)
    assert validation.verdict != "failed", validation

    exact = sim.exact(scenario)
    run = sim.run(scenario, runs=40_000, seed=seed, workers=1)
    pairs = [(run.customer_cost, exact.customer_cost), (run.availability, exact.availability)]
    for split, parts in vars(exact.breakdown).items():
        pairs += [(getattr(run.breakdown, split)[name], expected) for name, expected in parts.items()]
    for estimate, expected in pairs:
        # What never happened in these runs has no standard error, but may be worth a few claims in all.
        unseen = 0 if estimate.stderr or estimate.mean else 1000 / run.runs
        assert estimate.mean == pytest.approx(expected, abs=5.5 * estimate.stderr + 1e-6 * expected + unseen)
