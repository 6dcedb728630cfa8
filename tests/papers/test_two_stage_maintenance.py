"""Su & Wang (2016b): printed and recomputed tables, brute force, the general formulas and simulation."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import sim
from analytic.papers.two_stage_maintenance import (
    EVERYONE,
    Grid,
    Level,
    Programme,
    TwoStageWarranty,
    exponential_levels,
    total,
)
from analytic.usage import Region
from experiments.reproduce.exhibits import Table, Verdict
from experiments.reproduce.simulator import Simulator
from experiments.reproduce.su_wang_2016b import exhibits, tables
from experiments.reproduce.su_wang_2016b.optima import EXAMPLE, Search, programme
from experiments.reproduce.su_wang_2016b.scenarios import scenario
from tests.papers.su_wang import (
    SIMULATIONS,
    equally_likely_rates,
    faults_and_cells,
    random_intensity,
    random_usage_rate,
    weibull_intensity,
)

BASIC = programme((8, 10, 3))


def random_warranty(seed):
    """A warranty, a basic programme and an extended programme for each usage class."""
    rng = np.random.default_rng(seed)
    warranty = TwoStageWarranty(
        intensity=random_intensity(rng),
        usage_rate=random_usage_rate(rng, seed),
        basic=Region(*rng.uniform(2, 4, 2)),
        extended=Region(*rng.uniform(2, 5, 2)),
        repair_cost=rng.uniform(100, 400),
        levels=exponential_levels(np.cumsum([0, *rng.uniform(5, 40, 3)]).tolist()),
    )
    basic, *extended = (Programme(*rng.uniform(0.4, 1.6, 2), int(rng.integers(1, 4))) for _ in range(4))
    return warranty, basic, dict(zip(warranty.usage_classes(), extended, strict=True))


def customised_cost(warranty, basic, extended):
    parts = (warranty.extended_cost(each, after=basic, customers=group) for group, each in extended.items())
    return warranty.basic_cost(basic) + sum(parts)


def walk(warranty, rates, *programmes):
    """Each stage's cost at each usage rate, following equation 2 from one service to the next."""
    life, age, costs = warranty.intensity(rates), 0 * rates, []
    for cover, (time, usage, level) in zip((warranty.basic, warranty.extended), programmes, strict=False):
        left, gap = np.minimum(cover.time, cover.usage / rates), np.minimum(time, usage / rates)
        price, keeps = warranty.levels[level]
        costs.append(0 * rates)
        while left.any():
            serviced = left > gap + 1e-9
            step = np.where(serviced, gap, left)
            costs[-1] += warranty.repair_cost * life.expected_failures(age, step) + price * serviced
            age, left = age + np.where(serviced, keeps, 1) * step, left - step
    return costs


def test_tables_1_to_5():
    near_the_optima = Search(months=range(7, 18), distances=range(8, 16))
    found = [*tables.cases(near_the_optima, Simulator()), tables.single_stage(near_the_optima, Simulator())]
    assert faults_and_cells([tables.usage_classes(), *found])[0] == []
    theirs = [cell for t in found for place, cell in t.cells() if place.endswith((", (K,L,m)", ", cost"))]
    assert len(theirs) == 3 * 14 + 30
    assert [cell.printed for cell in theirs if cell.verdict is not Verdict.AGREES] == [(11, 8, 3)]


@pytest.mark.slow
def test_every_table_on_the_whole_grid():
    found = [each for each in exhibits(Simulator()) if isinstance(each, Table)]
    assert faults_and_cells(found)[0] == []
    theirs = [cell for place, cell in found[-1].cells() if place.endswith("arithmetic")]
    assert len(theirs) == 45
    assert [cell.printed for cell in theirs if cell.verdict is not Verdict.AGREES] == [1152.8, 3762.4]


def test_optima_that_are_better_than_the_printed_ones():
    assert EXAMPLE.basic_cost(programme((9, 10, 3))) == pytest.approx(650.03, abs=0.005)
    for cover, months, cost in [((3, 3), 9, 1568.87), ((3, 6), 9, 2214.82), ((6, 3), 10, 1721.47)]:
        whole = replace(EXAMPLE, extended=Region(*cover)).bought_at_sale()
        assert whole.basic_cost(programme((months, 15, 4))) == pytest.approx(cost, abs=0.005)


def test_a_month_of_0_0833_year_slips_in_a_service():
    assert EXAMPLE.basic_cost(Programme(9 * 0.0833, 1, 3)) == pytest.approx(660.00, abs=0.005)
    basic, extended = Programme(12 * 0.0833, 1.4, 4), Programme(8 * 0.0833, 1, 3)
    assert EXAMPLE.basic_cost(basic) == pytest.approx(737.26, abs=0.005)
    assert EXAMPLE.extended_cost(extended, after=basic) == pytest.approx(895.80, abs=0.005)


def test_a_service_due_at_expiry_does_not_happen():
    services = replace(EXAMPLE, basic=Region(0.9, 100), repair_cost=0, levels=(Level(1, 0),))
    assert services.basic_cost(Programme(0.3, 100, 0)) == pytest.approx(2)
    assert services.basic_cost(Programme(0.2999, 100, 0)) == pytest.approx(3)


@pytest.mark.parametrize("seed", range(5))
def test_the_integrals_agree_with_a_fine_sum_over_customers(seed):
    warranty, basic, extended = random_warranty(seed)
    rates = equally_likely_rates(warranty.usage_rate)
    for group, each in extended.items():
        first, second = walk(warranty, rates, basic, each)
        within = (group.above < rates) & (rates <= group.up_to)
        cost = warranty.extended_cost(each, after=basic, customers=group)
        assert cost == pytest.approx(np.mean(second * within), rel=2e-4)
    assert warranty.basic_cost(basic) == pytest.approx(first.mean(), rel=1e-4)


@pytest.mark.parametrize("usage_rate", [1.5, (0.0, 0.0, 1.0), (1.0, 2.0, 2.0, 3.0), EXAMPLE.usage_rate])
def test_the_classes_share_out_all_customers(usage_rate):
    warranty = replace(EXAMPLE, usage_rate=usage_rate)
    parts = [warranty.extended_cost(BASIC, after=BASIC, customers=each) for each in warranty.usage_classes()]
    assert sum(parts) == pytest.approx(warranty.extended_cost(BASIC, after=BASIC))


@pytest.mark.parametrize("seed", range(6))
def test_the_optimisers_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    rates = rng.uniform(0.4, 3, 8)
    warranty = replace(random_warranty(seed)[0], usage_rate=tuple(rates))
    if seed % 2:
        warranty = replace(warranty, intensity=weibull_intensity, repair_cost=40)
    grid = Grid(rng.uniform(0.4, 2, 3), rng.uniform(0.5, 2.5, 2))
    programmes = [Programme(*each) for each in itertools.product(*grid, range(4))]
    # The axes are basic programme, extended programme, stage and customer.
    costs = np.array([[walk(warranty, rates, b, e) for e in programmes] for b in programmes]) / rates.size

    classes = [EVERYONE, *warranty.usage_classes()]
    basic, *extended = warranty.best_two_stage(grid, classes)
    assert basic.cost == pytest.approx(costs[:, 0, 0].sum(axis=-1).min())
    assert basic.cost == pytest.approx(warranty.basic_cost(basic.programme))
    for (above, up_to), plan in zip(classes, extended, strict=True):
        later = costs[programmes.index(basic.programme), :, 1] @ ((above < rates) & (rates <= up_to))
        assert plan.cost == pytest.approx(later.min())
        assert plan.cost == pytest.approx(later[programmes.index(plan.programme)])

    plans, totals = warranty.best_single_stage(grid), costs.sum(axis=(2, 3))
    assert total(plans) == pytest.approx(totals.min())
    assert total(plans) == pytest.approx(totals[*(programmes.index(plan.programme) for plan in plans)])


def test_the_bundled_scenario_is_table_2s_unified_programme():
    cost = customised_cost(EXAMPLE, BASIC, {EVERYONE: BASIC})
    assert sim.exact("extended-warranty-2d").cost.mean == pytest.approx(cost)


@pytest.mark.parametrize("seed", range(5))
def test_costs_agree_with_the_general_formulas(seed):
    warranty, basic, extended = random_warranty(seed)
    whole, cost = warranty.bought_at_sale(), customised_cost(warranty, basic, extended)
    for matching, expected in [
        (scenario(whole, basic), whole.basic_cost(basic)),
        (scenario(warranty, basic, extended), cost),
        (scenario(warranty, basic, extended, basic_is_free=True), cost - warranty.basic_cost(basic)),
    ]:
        assert sim.exact(matching).cost.mean == pytest.approx(expected, rel=1e-7)


def test_another_intensity_agrees_with_the_general_formulas():
    warranty, basic, extended = random_warranty(0)
    document = scenario(warranty, basic, extended).to_dict()
    document["components"]["part"]["life"] = {
        "model": "weibull_usage",
        "scale": 2,
        "shape": 3,
        "exponent": 0.5,
    }
    cost = customised_cost(replace(warranty, intensity=weibull_intensity), basic, extended)
    assert sim.exact(sim.Scenario.from_dict(document)).cost.mean == pytest.approx(cost, rel=1e-7)


@pytest.mark.parametrize(("engine", "runs", "seed"), SIMULATIONS)
def test_costs_agree_with_simulation(engine, runs, seed):
    case = random_warranty(seed)
    cost = sim.run(scenario(*case), runs=runs, seed=seed, engine=engine, workers=1).cost
    assert abs(cost.mean - customised_cost(*case)) < 4 * cost.stderr


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: EXAMPLE.basic_cost(Programme(1, 1, 6)), "level must"),
        (lambda: EXAMPLE.basic_cost(Programme(0, 1, 1)), "intervals must"),
        (lambda: EXAMPLE.basic_cost(Programme(1e-9, 1, 1)), "more than 500 services"),
        (lambda: EXAMPLE.best_basic(Grid([], [1])), "grid needs"),
        (lambda: EXAMPLE.usage_classes([25, 75]), "shares must"),
        (lambda: replace(EXAMPLE, basic=Region(3, 3, "l_shape")), "rectangle"),
        (lambda: replace(EXAMPLE, levels=(Level(10, 1.5),)), "levels need"),
    ],
)
def test_mistakes_are_refused(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
