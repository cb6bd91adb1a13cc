import pytest
from hypothesis import given
from hypothesis import strategies as st

from milepost.track_profiles.braking import Braking
from milepost.units import KMH

# Metres at 1.3 m/s² without reaction time, from each speed down to 0, 10, 20... km/h.
PUBLISHED_M = {
    10: [3],
    20: [12, 9],
    30: [27, 24, 15],
    40: [47, 45, 36, 21],
    50: [74, 71, 62, 47, 27],
    60: [107, 104, 95, 80, 59, 33],
    70: [145, 142, 134, 119, 98, 71, 39],
    80: [190, 187, 178, 163, 142, 116, 83, 45],
}


@pytest.mark.parametrize(("kmh", "distances_m"), PUBLISHED_M.items())
def test_the_published_table(kmh, distances_m):
    worked_out = [Braking(1.3).distance_m(kmh * KMH, to * KMH) for to in range(0, kmh, 10)]
    assert list(map(round, worked_out)) == distances_m


def test_reaction_is_run_at_full_speed_and_only_if_braking_is_needed():
    assert Braking(1, 2).distance_m(20, 10) == 40 + 150
    assert Braking(1, 2).distance_m(10, 10) == 0


@given(st.floats(0.1, 3), st.floats(0, 5), st.floats(0, 50), st.floats(0.1, 50))
def test_speed_is_the_inverse_of_distance(rate_mps2, reaction_s, target_mps, excess_mps):
    braking, speed_mps = Braking(rate_mps2, reaction_s), target_mps + excess_mps
    distance_m = braking.distance_m(speed_mps, target_mps)
    assert braking.speed_mps(distance_m, target_mps) == pytest.approx(speed_mps)


def test_the_target_speed_is_allowed_up_to_and_past_the_target():
    assert [Braking(1, 2).speed_mps(m, 10) for m in (5, 0, -5)] == [10, 10, 10]


@pytest.mark.parametrize("values", [(0, 0), (1, -1), (float("nan"), 0)])
def test_impossible_braking_is_refused(values):
    with pytest.raises(ValueError, match="braking needs"):
        Braking(*values)
