"""The search, on plain functions whose optima are known."""

import math

import pytest

from sim.studies.decisions.box import Axis, Score
from sim.studies.decisions.search import Search

UNIT = Axis(0, 1)


def searching(axes, function, constraints=()):
    def score(point):
        value = function(*point)
        return None if value is None else Score(value, tuple(excess(*point) for excess in constraints))

    return Search(axes, lambda points: [score(point) for point in points])


def test_follows_a_curved_valley():
    search = searching([Axis(-2, 2), Axis(-1, 3)], lambda x, y: 1 + (1.1 - x) ** 2 + 20 * (y - x * x) ** 2)
    assert search.minimise() == pytest.approx((1.1, 1.21), abs=1e-3)


def test_finds_an_isolated_optimum_on_a_bound():
    def cost(*degrees):
        gains = (9, 4, 8, 3)
        return sum(
            10 + (d > 0) * (5 - gain + 20 * (d - 0.63) ** 2) for d, gain in zip(degrees, gains, strict=True)
        )

    assert searching([UNIT] * 4, cost).minimise() == (0.63, 0, 0.63, 0)


@pytest.mark.parametrize(("setup", "best"), [(2.9, (0.5, 0.5, 0.5)), (3.1, (0, 0, 0))])
def test_a_shared_setup_cost_hides_neither_all_nor_nothing(setup, best):
    def cost(*degrees):
        return 10 + setup * any(degrees) + sum((d > 0) * (8 * (d - 0.5) ** 2 - 1) for d in degrees)

    assert searching([UNIT] * 3, cost).minimise() == best


def test_lands_on_the_good_side_of_a_jump():
    def cost(gap):
        return 10 * (math.ceil(1080 / gap) - 1) + gap / 6.5

    # Each tooth is lowest where its interval just fits: 1080 / 4 beats 1080 / 3 and 1080 / 5.
    assert searching([Axis(37, 1001)], cost).minimise() == (270,)


def test_a_whole_number_and_a_real_move_together():
    search = searching([Axis(0, 30, whole=True), Axis(0, 30)], lambda n, x: 50 * (x - n) ** 2 + abs(n - 17))
    assert search.minimise() == (17, 17)


def test_a_small_grid_is_tried_in_full():
    search = searching([Axis(0, 39, whole=True)] * 2, lambda a, b: -1 if (a, b) == (31, 7) else a + b)
    assert search.minimise() == (31, 7)
    assert search.exhaustive
    assert len(search.scores) == 1600


def test_a_huge_whole_range_is_narrowed_down():
    search = searching([Axis(0, 10**9, whole=True)], lambda n: abs(n - 123_456_789))
    assert search.minimise() == (123_456_789,)
    assert len(search.scores) < 1000


def test_slides_along_a_binding_constraint():
    search = searching([UNIT] * 2, lambda x, y: 3 * x + 4 * y, [lambda x, y: 0.12 - x * y])
    x, y = search.minimise()
    assert x * y >= 0.12
    assert (x, y) == pytest.approx((0.4, 0.3), abs=1e-3)


def test_without_a_feasible_point_the_nearest_is_returned():
    search = searching([UNIT], lambda x: x, [lambda x: 2 - x])
    assert search.minimise() == (1,)
    assert search.shortlist((1,), 3) == [(1,)]


def test_undefined_points_are_remembered_and_avoided():
    search = searching([UNIT] * 2, lambda x, y: None if x < 0.3137 else x + (y - 0.5) ** 2)
    assert search.minimise() == pytest.approx((0.3137, 0.5), abs=1e-4)
    assert search.scores[0, 0] is None


def test_a_start_is_never_lost():
    search = searching([UNIT] * 2, lambda x, y: -1 if (x, y) == (0.123, 0.456) else x + y)
    assert search.minimise([(0.123, 0.456)]) == (0.123, 0.456)


def test_runners_up_are_real_alternatives():
    search = searching([Axis(0, 8, whole=True), UNIT], lambda n, p: 1 + (n - 3.4) ** 2 + 900 * (p - 0.7) ** 2)
    assert search.shortlist(search.minimise(), 2) == [(3, 0.7), (4, 0.7), (2, 0.7)]


def test_runners_up_on_a_slope_do_not_slide_to_the_best():
    search = searching([UNIT], lambda x: -x)
    assert search.shortlist(search.minimise(), 3) == [(1,), (0.9,), (0.8,), (0.7,)]
