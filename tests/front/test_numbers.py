import pytest

from sim.rendering import numbers


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (0, "0"),
        (-0.0, "0"),
        (1395.52, "1,396"),
        (1000, "1,000"),
        (12.5, "12.5"),
        (0.527123, "0.5271"),
        (-0.00012345, "-0.0001234"),
        (9.99996, "10"),
        (1e12 + 1, "1,000,000,000,001"),
        (1e-30, "1e-30"),
        (7.104993e-12, "7.105e-12"),
        (1.5e30, "1.5e+30"),
    ],
)
def test_number(value, written):
    assert numbers.number(value) == written


def test_a_column_shares_its_decimals():
    assert numbers.column([12.345, 0.5, None, -0.0001]) == ["12.35", "0.50", "", "0.00"]
    assert numbers.column([1, 20]) == ["1", "20"]
    assert numbers.column([]) == []


@pytest.mark.parametrize(
    ("share", "written"),
    [(0, "0%"), (1, "100%"), (0.99, "99%"), (0.12345, "12.3%"), (0.99999, "99.999%"), (2e-6, "0.0002%")],
)
def test_percent_never_rounds_to_certainty(share, written):
    assert numbers.percent(share) == written


def test_an_estimate_stops_at_the_digits_its_error_allows():
    assert numbers.estimate(1395.5234, 0.5, "USD") == "1,395.52 ± 0.98 USD"
    assert numbers.estimate(1395.5234, 20) == "1,396 ± 39"
    assert numbers.estimate(100.25, 0) == "100.25"
    assert numbers.estimate(0, 0) == "0"


def test_an_interval_tells_its_ends_apart():
    assert numbers.interval(1000.001, 1000.003) == "1,000.0010 to 1,000.0030"
    assert numbers.interval(2500, 2500, "USD") == "2,500 USD"
    assert numbers.interval(6.98402e-12, 7.22596e-12) == "6.98e-12 to 7.23e-12"


def test_a_small_spread_shows_beside_a_huge_mean():
    assert numbers.estimate(1e12 + 0.5, 0.01) == "1,000,000,000,000.500 ± 0.020"
