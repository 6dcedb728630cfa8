"""The grammar of --vary."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim import InputError
from sim.model.limits import MAX_GRID_POINTS
from sim.studies.decisions.ranges import Span, bounds, grid, read_range, spelt


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("0:1", Span(0, 1)),
        (" -1e3 : 2.5 ", Span(-1000, 2.5)),
        ((0, 1), Span(0, 1)),
        ("0..8", range(9)),
        ("-2..-2", range(-2, -1)),
        (range(1, 9, 2), range(1, 9, 2)),
        ("3, 1,2.5", [3, 1, 2.5]),
        ("7", [7]),
        ("0.5:0.5", [0.5]),
        ((1, 1), [1]),
        ([0, 1], [0, 1]),
        (np.array([0.5, 2]), [0.5, 2]),
        ("0:0.4:0.1", [0, 0.1, 0.2, 0.3, 0.4]),
        ("0:1:0.4", [0, 0.4, 0.8]),
    ],
)
def test_forms(written, expected):
    assert read_range(written) == expected


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("1:0", "write 0:1"),
        ("8..0", r"write 0\.\.8"),
        ("0..1.5", "write 0:1.5"),
        ("0...5", "not a number"),
        ("0:1:11", "the step"),
        ("0:1:0", "the step"),
        ("0:1:1e-300", "limit"),
        ("0,5:1", "decimal mark"),
        ("1,2,1", "twice"),
        ("1,,2", "not a number"),
        ("0-1", "real range"),
        ("0:inf", "finite"),
        ("-1e308:1e308", "too wide"),
        ("0..1e30", "exact only"),
        ((1, 2, 3), "in a list"),
        ([], "no values"),
        ([True], "not a number"),
        (3, "not a range"),
        (itertools.count(), "limit"),
    ],
)
def test_refusals_say_what_would_be_right(written, message):
    with pytest.raises(InputError, match=message):
        read_range(written)


def test_a_grid_holds_both_bounds_and_round_steps():
    points = grid({"p": Span(0, 1), "n": range(2)})
    assert len(points) == 22
    assert points[:2] == [{"p": 0, "n": 0}, {"p": 0, "n": 1}]
    assert [point["p"] for point in points[::2]] == [step / 10 for step in range(11)]


def test_a_grid_past_the_limit_is_refused_before_it_is_built():
    with pytest.raises(InputError, match=f"{MAX_GRID_POINTS:,}"):
        grid({"a": range(10**12), "b": range(10**12)})


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text("0123456789.:,-e ", max_size=9) | st.text(max_size=4))
def test_any_text_is_a_range_or_an_input_error(text):
    try:
        low, high = bounds(read_range(text))
    except InputError:
        return
    assert low <= high


@pytest.mark.parametrize("text", ["0:1", "0..8", "0:1:0.05", "3,1,2", "1,2,4,8", "4,3,2,1", "2.5"])
def test_a_range_is_spelt_as_it_was_written(text):
    assert spelt(read_range(text)) == text
