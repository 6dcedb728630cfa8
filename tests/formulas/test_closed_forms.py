"""Exact means and variances against results worked out by other means."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import sim
from tests.formulas.building import exponential, part, priced, weibull

WEARING = weibull(2, 2)  # The cumulative hazard is t² / 4.
ERLANG = {"model": "gamma", "shape": 2, "scale": 1}  # The renewal density is (1 − exp(−2t)) / 2.
UNIFORM_USAGE = {"model": "uniform", "low": 0.5, "high": 3.5}


def quad(function, low, high, **keys):
    return integrate.quad(function, low, high, epsabs=1e-11, epsrel=1e-11, limit=200, **keys)[0]


def assert_cost(result, mean, variance, rel=1e-7):
    assert (result.cost.mean, result.cost.sd**2) == pytest.approx((mean, variance), rel=rel)


def test_an_infinite_hazard_at_age_zero_with_discounting():
    result = priced(part(weibull(1, 0.5)), discount_rate=0.3)
    discounted = [math.sqrt(math.pi / rate) * math.erf(math.sqrt(2 * rate)) / 2 for rate in (0.3, 0.6)]
    assert_cost(result, 100 * discounted[0], 100**2 * discounted[1])


def test_a_part_whose_survival_underflows():
    assert_cost(priced(part(WEARING, age=200)), 100 * 201, 100**2 * 201)


def test_a_short_cover_is_not_lost_in_a_huge_age():
    result = priced(part(weibull(1e6, 1.5), age=1e14), part(ERLANG, age=1e14), cover=[{"time": 0.3}])
    assert result.claims.by_component == pytest.approx({"a": 0.3 * 1.5e-2, "b": 0.3})


def test_a_large_fixed_cost_keeps_a_small_variance():
    used = part(exponential(1), cost=1, age=1, upgrade={"degree": 0.5, "cost": 1e12})
    result = priced(used, cover=[{"usage": 1}], usage_rate={"model": "uniform", "low": 1, "high": 2})
    assert result.cost.sd**2 == pytest.approx(math.log(2) + 0.5 - math.log(2) ** 2, rel=1e-4)


@pytest.mark.parametrize(("time", "services"), [(0.9, 2), (0.9 + 1e-10, 2), (0.900001, 3)])
def test_a_service_due_at_expiry_does_not_happen(time, services):
    maintenance = {"every": {"time": 0.3}, "cost": 1, "removes": {"age": 0.1}}
    assert (
        priced(part(WEARING), cover=[{"time": time, "maintenance": maintenance}]).breakdown.by_kind[
            "services"
        ]
        == services
    )


@pytest.mark.parametrize(("rate", "services"), [(1, 2), (1.5, 2), (1.5000001, 3), (2, 3), (0, 2)])
def test_a_usage_rate_exactly_at_a_jump(rate, services):
    maintenance = {"every": {"time": 1, "usage": 1.5}, "cost": 1, "removes": {"age": 0.1}}
    usage = {"model": "empirical", "values": [0.7, rate, 1.7]}
    result = priced(part(WEARING), cover=[{"time": 3, "maintenance": maintenance}], usage_rate=usage)
    assert result.breakdown.by_kind["services"] == pytest.approx((2 + services + 3) / 3)


@pytest.mark.parametrize(("sigma", "accuracy"), [(0.3, 1e-7), (0.9, 1e-4)])
def test_cost_jumps_in_an_unbounded_usage_rate(sigma, accuracy):
    maintenance = {"every": {"usage": 0.8}, "cost": 10, "removes": {"age": 0.1}}
    usage = {"model": "lognormal", "mu": 0, "sigma": sigma}
    result = priced(part(WEARING, cost=0), cover=[{"time": 2, "maintenance": maintenance}], usage_rate=usage)
    counts = np.arange(1, 20_000)
    at_least = stats.lognorm(sigma).sf(0.4 * counts)
    assert_cost(
        result, 10 * at_least.sum(), 100 * ((2 * counts - 1) @ at_least - at_least.sum() ** 2), accuracy
    )


@pytest.mark.parametrize(("shape", "finite_variance"), [(2.3, False), (4, False), (4.5, True)])
def test_an_l_shape_with_usage_rates_near_zero(shape, finite_variance):
    cover = [{"time": 2, "usage": 2, "shape": "l_shape"}]
    result = priced(part(WEARING), cover=cover, usage_rate={"model": "gamma", "shape": shape, "scale": 1})

    def moment(k):
        below = special.gammainc(shape - k, 1) * math.gamma(shape - k) / math.gamma(shape)
        return below + special.gammaincc(shape, 1)

    assert result.cost.mean == pytest.approx(100 * moment(2), rel=1e-6)
    if finite_variance:
        assert_cost(result, 100 * moment(2), 100**2 * (moment(2) + moment(4) - moment(2) ** 2), 1e-6)
    else:
        assert result.cost.sd is None
        assert result.to_dict()["cost"]["quantiles"] is None


def test_first_service_and_count():
    maintenance = {
        "first": {"time": 1},
        "every": {"time": 0.5},
        "count": 2,
        "cost": 7,
        "removes": {"age": 0.5},
    }
    result = priced(part(WEARING), cover=[{"time": 3, "maintenance": maintenance}])
    failures = (1 + (1 - 0.25) + (4 - 0.25)) / 4
    assert_cost(result, 14 + 100 * failures, 100**2 * failures)


def test_usage_classes():
    service = {"every": {"time": 1}, "removes": {"age": 1}}
    light, heavy = {"usage_class": {"up_to": 1.5}, "cost": 3}, {"usage_class": {"above": 1.5}, "cost": 9}
    cover = [{"time": 2, "maintenance": [service | light, service | heavy]}]
    assert_cost(priced(part(WEARING), cover=cover, usage_rate=UNIFORM_USAGE), 7 + 50, 8 + 5000)


def test_a_service_stops_the_product_and_serves_only_its_components():
    maintenance = {"every": {"time": 1}, "duration": 0.5, "replace": True, "components": ["a"]}
    result = priced(
        part(WEARING), part(WEARING), cover=[{"time": 2, "maintenance": maintenance}], downtime_cost=8
    )
    assert result.claims.by_component == pytest.approx({"a": (1 + 0.25) / 4, "b": 1.5**2 / 4})
    assert (result.availability, result.breakdown.by_kind["downtime"]) == pytest.approx((0.75, 4))


def test_own_cover_and_unclaimed_failures_fall_to_the_customer():
    cover = [{"time": 2, "components": {"a": {"time": 1}}}]
    result = priced(part(WEARING, on_failure={"unclaimed": 0.2}), cover=cover)
    assert_cost(result, 20, 2000)
    assert (result.claims.total, result.customer_cost) == pytest.approx((0.2, 80))


def test_two_out_of_three():
    life = {"model": "k_out_of_n", "k": 2, "members": {name: {"life": exponential(2)} for name in "xyz"}}
    assert priced(part(life)).claims.total == pytest.approx(-math.log(3 * math.exp(-2) - 2 * math.exp(-3)))


def test_deductible_and_claim_cap():
    result = priced(
        part(WEARING, cost=exponential(100)), cover=[{"time": 2, "deductible": 50, "claim_cap": 200}]
    )
    over = math.exp(-0.5)
    assert_cost(result, over * 100 * (1 - math.exp(-2)), over * 2e4 * (1 - 3 * math.exp(-2)))
    assert result.customer_cost == pytest.approx(100 - result.cost.mean)


def test_pro_rata():
    assert_cost(priced(part(WEARING), cover=[{"time": 2, "pro_rata": True}]), 100 / 3, 100**2 / 6)


def test_total_cap():
    result = priced(part(WEARING), cover=[{"time": 2, "total_cap": 150}])
    one, more = math.exp(-1), 1 - 2 * math.exp(-1)
    mean = 100 * one + 150 * more
    assert_cost(result, mean, 100**2 * one + 150**2 * more - mean**2)
    assert (result.customer_cost, result.breakdown.by_component["a"]) == pytest.approx((100 - mean, mean))


def test_frailty_is_shared_by_the_components():
    assert_cost(
        priced(part(WEARING), part(WEARING, cost=50), frailty=0.4), 150, 100**2 + 50**2 + 0.4 * 150**2
    )


def test_a_random_starting_age_is_one_draw_for_all_components():
    ages = [{"model": "uniform", "low": 0, "high": high} for high in (2, 4)]
    result = priced(part(WEARING, cost=1, age=ages[0]), part(WEARING, cost=1, age=ages[1]))
    assert_cost(result, 2 + 3, 5 + 6**2 / 12)


def test_random_age_and_usage_together():
    life = {"model": "weibull_usage", "scale": 2, "shape": 2}
    result = priced(part(life, age=exponential(1)), usage_rate=UNIFORM_USAGE)
    assert result.claims.total == pytest.approx((4 + 0.75) * 2, rel=1e-6)


def test_a_used_part_is_less_likely_to_be_from_the_weak_batch():
    batches = [{"share": 0.5, "life": exponential(1)}, {"share": 0.5, "life": exponential(4)}]
    result = priced(part({"model": "mixture", "batches": batches}, cost=1, age=2))
    weak = 1 / (1 + math.exp(1.5))
    assert_cost(result, 0.5 + 1.5 * weak, 0.5 + 1.5 * weak + 1.5**2 * weak * (1 - weak))


def test_competing_risks_and_scipy_lives():
    lives = [WEARING, {"model": "scipy", "distribution": stats.fisk(3, scale=2)}]
    assert priced(part({"model": "competing_risks", "lives": lives})).claims.total == pytest.approx(
        1 + math.log(2)
    )


def test_take_up_and_a_later_upgrade():
    later = {"time": 2, "take_up": 0.25, "components": {"a": {"upgrade": {"degree": 0.5, "cost": 30}}}}
    result = priced(part(WEARING), cover=[{"time": 2}, later], upgrade_setup_cost=10)
    assert_cost(result, 100 + 0.25 * 240, 100**2 * 1.5 + 0.25 * 0.75 * 240**2)
    assert result.breakdown.by_stage == pytest.approx({"stage 0": 100, "stage 1": 60})


def test_induced_failures():
    link = {"type": "induce", "from": "a", "to": "b", "probability": 0.3}
    result = priced(part(WEARING), part(WEARING, cost=50), interactions=[link])
    assert_cost(result, 165, 0.7 * 100**2 + 0.3 * 150**2 + 50**2)


def test_a_chain_of_rate_interactions():
    links = [{"type": "rate", "from": one, "to": other, "coefficient": 0.5} for one, other in ("ab", "bc")]
    result = priced(*[part(weibull(0.5, 0.5))] * 3, interactions=links)
    assert result.claims.by_component == pytest.approx({"a": 2, "b": 3, "c": 3 + 0.25 * 8 / 6}, rel=1e-7)


def test_a_cycle_of_rate_interactions_is_a_birth_process_with_immigration():
    links = [{"type": "rate", "from": one, "to": other, "coefficient": 0.7} for one, other in ("ab", "ba")]
    result = priced(*[part(exponential(0.5), cost=1)] * 2, interactions=links)
    growth = math.exp(0.7 * 4)
    assert_cost(result, 2 / 0.7 * (growth - 1), 2 / 0.7 * growth * (growth - 1))


def test_discounted_renewals_over_two_stages():
    cover = [{"time": 0.7}, {"time": 2.3, "deductible": 40}]
    result = priced(part(ERLANG, "replace"), cover=cover, discount_rate=0.2)
    nodes, weights = np.polynomial.legendre.leggauss(30)

    def ahead(start, reward):
        """The expected reward of the failures that follow one at `start`."""
        total = 0.0
        for low, high in [(start, max(start, 0.7)), (max(start, 0.7), 3)]:
            times = low + (high - low) * (nodes + 1) / 2
            total += (
                (high - low) / 2 * weights @ [reward(t) * -math.expm1(2 * (start - t)) / 2 for t in times]
            )
        return total

    def paid(time):
        return (100 if time < 0.7 else 60) * math.exp(-0.2 * time)

    mean = ahead(0, paid)
    assert_cost(result, mean, ahead(0, lambda t: paid(t) * (paid(t) + 2 * ahead(t, paid))) - mean**2, 3e-6)


def test_block_replacement_restarts_the_renewal_process():
    maintenance = {"every": {"time": 1.5}, "replace": True, "cost": 20}
    result = priced(part(ERLANG, "replace"), cover=[{"time": 4, "maintenance": maintenance}])
    failures = sum(t / 2 + math.expm1(-2 * t) / 4 for t in (1.5, 1.5, 1))
    assert result.cost.mean == pytest.approx(40 + 100 * failures, rel=1e-7)


def test_renewals_over_a_random_usage_rate():
    result = priced(part(ERLANG, "replace"), cover=[{"time": 2, "usage": 3}], usage_rate=UNIFORM_USAGE)
    expected = (
        quad(lambda r: min(2, 3 / r) / 2 + math.expm1(-2 * min(2, 3 / r)) / 4, 0.5, 3.5, points=[1.5]) / 3
    )
    assert result.claims.total == pytest.approx(expected, rel=1e-6)


def test_a_renewing_cover_of_a_used_part():
    result = priced(part(WEARING, "replace", age=1), cover=[{"time": 2, "renewing": True}])
    first, later = 1 - math.exp(-2), 1 - math.exp(-1)
    mean = first / (1 - later)
    assert_cost(result, 100 * mean, 100**2 * (first * (1 + later) / (1 - later) ** 2 - mean**2))


def test_a_renewing_pro_rata_cover_with_discounting():
    cover = [{"time": 2, "renewing": True, "pro_rata": True}]
    result = priced(part(exponential(1), "replace"), cover=cover, discount_rate=0.5)
    paid = quad(lambda t: 100 * (1 - t / 2) * math.exp(-1.5 * t), 0, 2)
    assert result.cost.mean == pytest.approx(paid / (1 + math.expm1(-3) / 1.5), rel=1e-9)


def test_a_stage_after_a_renewing_one_starts_with_the_part_that_outlasted_it():
    result = priced(part(ERLANG, "replace"), cover=[{"time": 1, "renewing": True}, {"time": 2}])
    # Given that it reached age 1, the part is as likely to be in its second phase as in its first.
    assert result.breakdown.by_stage == pytest.approx({"stage 0": 100 * (math.e / 2 - 1), "stage 1": 100})


def test_age_replacement_has_its_long_run_rate():
    worn = part(weibull(1000, 2.5), "replace", cost=5, replace_at={"age": 493.047, "cost": 1})
    short, long = (priced(worn, cover=[{"time": time}]).cost.mean for time in (20_000, 40_000))
    assert (long - short) / 20_000 == pytest.approx(0.0034620, abs=5e-7)


def test_age_replacement_of_a_memoryless_part_counts_its_long_gaps():
    # A planned replacement needs a gap of 1 without failure, and a cover of 2 has room for one only.
    result = priced(part(exponential(1), "replace", cost=0, replace_at={"age": 1, "cost": 1}))
    chance = 2 / math.e
    assert_cost(result, chance, chance * (1 - chance), 1e-5)
    assert result.claims.total == pytest.approx(2)


def test_age_replacement_with_minimal_repair_is_periodic():
    result = priced(part(WEARING, age=0.5, replace_at={"age": 1, "cost": 7}), cover=[{"time": 2.5}])
    assert_cost(result, 14 + 100 * 2.75 / 4, 100**2 * 2.75 / 4)


def test_a_renewing_cover_with_frailty():
    result = priced(part(WEARING, "replace"), cover=[{"time": 2, "renewing": True}], frailty=0.25)
    assert result.claims.total == pytest.approx(0.75**-4 - 1, rel=1e-5)


@pytest.mark.parametrize(
    ("action", "q", "alike"), [("kijima1", 1, "minimal_repair"), ("kijima2", 0, "replace")]
)
def test_imperfect_repair_at_its_limits(action, q, alike):
    assert priced(part(WEARING, action, on_failure={"q": q})).cost == priced(part(WEARING, alike)).cost


def test_the_name_of_a_scenario_plays_no_part():
    assert (
        sim.exact(sim.Scenario.from_dict(sim.load("imperfect-repair").to_dict() | {"name": "used-machine"}))
        is None
    )
