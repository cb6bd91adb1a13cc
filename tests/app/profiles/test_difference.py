import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from milepost.app.profiles import difference as difference_module
from milepost.app.profiles.difference import difference
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.line import PLATFORM, Lineside
from milepost.track_profiles.profile import SpeedProfile, Stretch
from milepost.track_profiles.track import Place
from milepost.units import KMH, Units
from tests.railways import T0, junction, straight

LINE = straight(2000)
WHOLE = Stretch("main", 0, 2000, 60 * KMH)


def changes(old, new, railway=LINE, **more):
    return difference(railway, SpeedProfile(tuple(old)), SpeedProfile(tuple(new)), **more)


def works(until_s):
    return Stretch("main", 100, 300, 20 * KMH, valid_from_s=T0, valid_to_s=until_s)


def test_cutting_stretches_differently_changes_nothing():
    halves = Stretch("main", 0, 700, 60 * KMH), Stretch("main", 700, 2000, 60 * KMH, reason="Why")
    assert changes([WHOLE], halves) == []


def test_a_change_is_named_by_its_stops():
    stops = tuple(
        Lineside(PLATFORM, n, "main", m, m + 40, n) for n, m in (("Pier", 0), ("Mill", 900))
    )
    lower = Stretch("main", 300, 500, 40 * KMH)
    (change,) = changes([WHOLE], [WHOLE, lower], straight(2000, lineside=stops))
    assert not change.raised
    assert change.text == (
        "Pier → Mill (track main, from 300 m): 60 km/h → 40 km/h for 200 m, both ways"
    )


def test_a_change_over_two_tracks_is_one():
    railway = junction()
    old = railway.profile.stretches
    new = (*old, Stretch("trunk", 900, 1000, 30 * KMH), Stretch("main", 0, 150, 30 * KMH))
    (change,) = changes(old, new, railway)
    assert (change.place, round(change.length_m)) == (Place("trunk", 900, 1), 250)


def test_a_removed_limit_is_raised_and_a_first_one_is_not():
    assert [change.raised for change in changes([WHOLE], [])] == [True]
    assert [change.raised for change in changes([], [WHOLE])] == [False]


def test_a_shortened_restriction_is_raised_for_the_time_taken_off():
    (change,) = changes([WHOLE, works(T0 + 7200)], [WHOLE, works(T0 + 3600)])
    assert change.raised
    assert change.what.endswith("from 2026-03-02 08:00 until 2026-03-02 09:00 UTC")


def test_lifting_a_restriction_counts_only_until_it_has_ended():
    old = [WHOLE, works(T0 + 60)]
    assert [change.raised for change in changes(old, [WHOLE], now_s=T0)] == [True]
    assert changes(old, [WHOLE], now_s=T0 + 60) == []


@st.composite
def stretches(draw):
    start, end = sorted(draw(st.lists(st.integers(0, 5), min_size=2, max_size=2, unique=True)))
    window_s = draw(st.sampled_from([(None, None), (None, None), (10, 20), (10, None), (None, 30)]))
    way, limit_mps = draw(st.sampled_from([None, 1, -1])), draw(st.sampled_from([5, 10, 15]))
    return Stretch("main", start * 100, end * 100, limit_mps, way, "", *window_s)


@given(st.lists(stretches(), max_size=5), st.lists(stretches(), max_size=5))
def test_no_raise_at_any_place_or_time_goes_unlisted(old, new):
    raised = [change for change in changes(old, new) if change.raised]
    for time_s in (5, 15, 25, 35):
        limits = [Limits(LINE.network, SpeedProfile(tuple(s)), time_s) for s in (old, new)]
        for place in (Place("main", m, way) for m in range(50, 500, 100) for way in (1, -1)):
            before, after = (each.at(place) or math.inf for each in limits)
            assert after <= before or any(
                change.window_s[0] <= time_s < change.window_s[1]
                and (change.both_ways or change.place.direction == place.direction)
                and (place.offset_m - change.place.offset_m) * change.place.direction > 0
                and abs(place.offset_m - change.place.offset_m) < change.length_m
                for change in raised
            )


def test_each_night_is_compared_with_only_the_restrictions_then_in_force(monkeypatch):
    sizes, steps = [], difference_module.steps

    def counted(network, leg, stretches, *time_s):
        sizes.append(len(stretches))
        return steps(network, leg, stretches, *time_s)

    monkeypatch.setattr(difference_module, "steps", counted)
    starts_s = [T0 + 86_400 * night for night in range(50)]
    nights = [Stretch("main", 9, 99, 5, valid_from_s=s, valid_to_s=s + 3600) for s in starts_s]
    assert [change.window_s[0] for change in changes([WHOLE], [WHOLE, *nights])] == starts_s
    assert max(sizes) == 2


@pytest.mark.parametrize(
    ("old_kmh", "new_kmh", "raised"),
    [(None, 100, True), (None, 80, False), (None, 60, False), (60, None, True), (100, None, False)],
)
def test_track_without_a_limit_is_compared_by_the_default(old_kmh, new_kmh, raised):
    old, new = ([Stretch("main", 0, 500, kmh * KMH)] if kmh else [] for kmh in (old_kmh, new_kmh))
    (change,) = changes(old, new, default_mps=80 * KMH)
    assert change.raised == raised
    assert "80 km/h (default)" in change.what


def test_a_change_s_place_is_in_the_railway_s_units():
    (change,) = changes([], [Stretch("main", 304.8, 500, 10)], units=Units.IMPERIAL)
    assert change.where.endswith("(track main, from 0.189 mi)")
