"""The estimate of place, speed and acceleration, and whether its doubt is honest."""

import random
from statistics import mean

import numpy as np
import pytest
from msgspec.structs import replace

from milepost.app.engine.positioning.location import Location, Quality
from milepost.app.engine.positioning.motion import MotionFilter
from milepost.app.engine.positioning.positioner import FROZEN
from tests.app.engine.positioning.runs import bare, changed, locate, noisy, shifted
from tests.railways import at_speeds, double_track, drive, fix, standing, straight


def matrix(motion):
    full = np.zeros((4, 4))
    full[np.triu_indices(4)] = motion.covariance
    return full + np.triu(full, 1).T


def state(motion):
    return np.array([motion.place_m, motion.speed_mps, motion.acceleration_mps2, motion.drift_m])


def test_the_written_out_algebra_is_the_kalman_filter():
    motion, rng = MotionFilter(), random.Random(1)
    motion.restart(4.0, 10.0)
    kept = np.exp(-1 / 8)
    step = [[1, 1, 8 * (1 - 8 * (1 - kept)), 0], [0, 1, 8 * (1 - kept), 0], [0, 0, kept, 0]]
    step = np.array([*step, [0, 0, 0, 0.9]])
    added = np.diag([0, 0, 0, 0.8])
    added[:3, :3] = 0.25 * np.array(
        [[1 / 20, 1 / 8, 1 / 6], [1 / 8, 1 / 3, 1 / 2], [1 / 6, 1 / 2, 1]]
    )
    x, p = state(motion), matrix(motion)
    for _ in range(6):
        speed_mps, step_m = rng.gauss(10, 0.2), rng.gauss(10, 0.4)
        motion.predict(1.0, 0.9, 0.8)
        assert motion.observe_speed(speed_mps)
        assert motion.observe_step(step_m)
        x, p = step @ x, step @ p @ step.T + added
        for h, z, r in (([0, 1, 0, 0], speed_mps, 0.25**2), ([1, 0, 0, 1], step_m, 0.05)):
            gain = p @ h / (h @ p @ h + r)
            x, p = x + gain * (z - h @ x), p - np.outer(gain, h @ p)
        x[0] -= step_m
    assert state(motion) == pytest.approx(x)
    assert matrix(motion) == pytest.approx(p)


@pytest.mark.parametrize("strip", [list, bare])
def test_errors_lie_within_the_stated_doubt_and_the_doubt_is_not_vast(strip):
    runs = [locate(straight(), noisy(strip(drive("A", 100, 36, 200)), seed)) for seed in range(4)]
    found = [(t, f) for run in runs for t, f in enumerate(run) if t > 10]
    assert mean(abs(f.place.offset_m - 100 - 10 * t) < 2 * f.place_sd_m for t, f in found) > 0.9
    assert mean(abs(f.speed_mps - 10) < 2 * f.speed_sd_mps for _, f in found) > 0.9
    assert mean(f.place_sd_m for _, f in found) < 3
    assert mean(f.speed_sd_mps for _, f in found) < 1.3


def test_the_acceleration_is_estimated():
    found = locate(straight(), noisy(at_speeds(100, [15] * 10 + list(range(14, 4, -1)))))
    assert [found[9].acceleration_mps2, found[-1].acceleration_mps2] == pytest.approx(
        [0, -1], abs=0.2
    )


def test_an_estimate_is_carried_with_growing_doubt_and_never_brakes_into_reverse():
    braking = Location(Quality.GOOD, 0, 0, speed_mps=4, acceleration_mps2=-2, place_sd_m=3)
    assert braking.carried(0) == (0, 4, 3, 0)
    assert braking.carried(1)[:2] == (3, 2)
    assert braking.carried(4) == (4, 0, 5, 2)
    assert replace(braking, acceleration_mps2=1).carried(5)[:2] == (30.5, 7)
    assert replace(braking, acceleration_mps2=0).carried(-2)[:2] == (-8, 4)


@pytest.mark.parametrize("poor", [{"accuracy_m": 30.0}, {"hdop": 12.0}, {"satellites": 4}])
def test_a_fix_that_calls_itself_poor_widens_the_doubt(poor):
    usual, doubted = (locate(straight(), [fix(0, "A", 100, 36, **more)])[0] for more in ({}, poor))
    assert doubted.place_sd_m > 1.7 * usual.place_sd_m


def test_a_position_that_repeats_at_speed_is_frozen_but_not_at_a_stand():
    moving = drive("A", 100, 36, 5)
    assert locate(straight(), [*moving, fix(5, "A", 140, 36)])[-1] == FROZEN
    assert locate(straight(), standing("A", 100, 10))[-1].quality == Quality.GOOD


def test_a_polled_position_that_repeats_has_no_speed_and_the_next_step_spans_the_repeat():
    easts_m = (1000, 2200, 3400, 3400, 5800)
    found = locate(straight(20_000), bare([fix(60 * n, "A", m) for n, m in enumerate(easts_m)]))
    steady_mps = pytest.approx(20, abs=0.1)
    assert [each.speed_mps for each in found[2:]] == [steady_mps, None, steady_mps]


def test_a_speed_that_sticks_while_the_vehicle_stands_is_set_aside():
    stuck = changed(
        noisy(at_speeds(100, [10] * 20 + [7, 4, 1] + [0] * 20)), *range(43), speed_mps=10.0
    )
    last = locate(straight(), stuck)[-1]
    assert (last.quality, last.speed_mps) == (Quality.ESTIMATED, pytest.approx(0, abs=2))


@pytest.mark.parametrize("strip", [list, bare])
def test_an_echo_moves_neither_the_place_nor_the_speed(strip):
    fixes = strip(drive("A", 100, 36, 40))
    fixes[20:25] = [shifted(one, 20, 20) for one in fixes[20:25]]
    found = locate(straight(), fixes)
    assert [f.place.offset_m for f in found] == pytest.approx(range(100, 500, 10), abs=0.1)
    assert [f.speed_mps for f in found[2:]] == pytest.approx([10] * 38, abs=0.1)
    assert [i for i, f in enumerate(found) if f.quality != Quality.GOOD] == [20, 21, 22, 23, 24]


def test_after_a_leap_that_lasts_the_place_follows_and_the_speed_starts_afresh():
    found = locate(straight(), bare(drive("A", 100, 36, 20) + drive("A", 335, 36, 10, start_s=20)))
    assert found[21].place.offset_m == pytest.approx(345, abs=0.1)
    assert found[21].place_sd_m > 15
    assert [f.speed_mps for f in found[21:24]] == [None, None, pytest.approx(10, abs=0.5)]


def test_fixes_that_creep_to_the_next_track_at_a_stand_do_not_move_the_vehicle():
    creeping = [fix(t, "A", 450, 0, min(4.0, (t - 40) / 10)) for t in range(40, 200)]
    found = locate(double_track(), at_speeds(100, [10] * 30 + list(range(10, 0, -1))) + creeping)
    assert {(f.place.track, f.quality) for f in found[20:]} == {("main", Quality.GOOD)}


def test_at_a_stand_the_track_that_it_arrived_on_is_never_ruled_out():
    arrival = at_speeds(100, [4] * 8, north_m=1.9)
    last = locate(double_track(), arrival + [fix(t, "A", 130, 0, 5) for t in range(8, 600)])[-1]
    assert (last.place.track, [rival.track for rival in last.rivals]) == ("beside", ["main"])
    assert last.odds + sum(last.rival_odds) == pytest.approx(1)


@pytest.mark.parametrize(("north_m", "parked"), [(40, True), (16, True), (8, False)])
def test_a_vehicle_that_stands_well_clear_of_the_track_is_beside_the_line(north_m, parked):
    last = locate(straight(), [fix(t, "A", 500, 0, north_m) for t in range(30)])[-1]
    assert (last.beside_line, last.place is None) == (parked, parked)


def test_a_vehicle_that_stopped_on_the_track_stays_on_it_however_its_fixes_wander():
    wandering = [fix(t, "A", 500, 0, (t - 20) / 2) for t in range(20, 90)]
    assert locate(straight(), standing("A", 500, 20) + wandering)[-1].place.track == "main"
