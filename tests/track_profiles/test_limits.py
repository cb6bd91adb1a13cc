import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from milepost.track_profiles.limits import Limits
from milepost.track_profiles.profile import SpeedProfile, Stretch
from milepost.track_profiles.track import Leg, Place
from tests.railways import straight

NETWORK = straight(1000).network
WAYS = st.sampled_from([1, -1])


def limits(*stretches, time_s=0, default_mps=None):
    return Limits(NETWORK, SpeedProfile(stretches), time_s, default_mps)


@st.composite
def stretches(draw):
    from_m, to_m = sorted(draw(st.sets(st.integers(0, 1100), min_size=2, max_size=2)))
    return Stretch("main", from_m, to_m, draw(st.integers(0, 4)), draw(st.none() | WAYS))


@given(st.lists(stretches(), max_size=8), WAYS)
def test_the_lowest_limit_that_covers_a_place_holds(given_stretches, direction):
    worked_out = limits(*given_stretches, default_mps=9)
    applying = [s for s in given_stretches if s.direction in (None, direction)]
    for offset_m in (m + 0.5 for m in range(0, 1000, 7)):
        lowest = min((s.limit_mps for s in applying if s.from_m < offset_m < s.to_m), default=9)
        assert worked_out.at(Place("main", offset_m, direction)) == lowest


def test_steps_come_in_running_order_with_like_neighbours_joined():
    worked_out = limits(Stretch("main", 0, 100, 5), Stretch("main", 100, 300, 5))
    assert worked_out.steps(Leg("main", -1)) == (
        (0, pytest.approx(700), None),
        (pytest.approx(700), pytest.approx(1000), 5),
    )


def test_a_rounded_end_leaves_no_gap():
    assert limits(Stretch("main", 0, 999.6, 5)).at(Place("main", 999.9)) == 5
    assert limits(Stretch("main", 0, 999.0, 5)).at(Place("main", 999.9)) is None


@pytest.mark.parametrize(
    ("time_s", "limit_mps", "span_s"),
    [(99, 20, (-math.inf, 100)), (100, 5, (100, 200)), (200, 20, (200, math.inf))],
)
def test_a_restriction_holds_from_its_start_until_just_before_its_end(time_s, limit_mps, span_s):
    works = Stretch("main", 0, 500, 5, valid_from_s=100, valid_to_s=200)
    worked_out = limits(Stretch("main", 0, 1000, 20), works, time_s=time_s)
    assert worked_out.at(Place("main", 10)) == limit_mps
    assert (worked_out.from_s, worked_out.until_s) == span_s
    assert worked_out.restrictions == ((works,) if limit_mps == 5 else ())


@pytest.mark.parametrize(
    "values", [(5, 5, 1), (-1, 5, 1), (0, 5, -1), (0, 5, math.nan), (0, 5, 1, None, "", 9, 9)]
)
def test_an_impossible_stretch_is_refused(values):
    with pytest.raises(ValueError, match="must"):
        Stretch("main", *values)
