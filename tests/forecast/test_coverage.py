"""90 % prediction intervals over 2,000 simulated fleets, each fitted and then forecast."""

import pytest

from experiments.forecast_coverage import CASES, coverage

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", CASES)
def test_intervals_hold_as_often_as_they_say(case):
    shares, large = coverage(CASES[case]), "large" in case
    assert (shares.pop("claims in the quietest month") >= 200) == large
    assert shares.pop("no fit", 0) < 0.01
    for name, share in shares.items():
        stated = 0.95 if name.endswith("reserve") else 0.9
        # Intervals of small counts have whole ends, so they may hold more often.
        assert stated - 0.03 <= share <= (stated + 0.03 if large else 1), name
