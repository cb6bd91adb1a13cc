from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milepost.adapters.driving.paths import read_path
from milepost.adapters.driving.trains import read_train
from milepost.track_profiles.running.run import Impassable, run
from milepost.units import KMH
from tests.trains import METRO, PLAIN, light_metro_file, path


def test_time_and_energy_are_those_worked_out_by_hand():
    done = run(PLAIN, path((0, 1000, 1100)))
    assert [hop.time_s for hop in done.hops()] == pytest.approx([20 + 30 + 20, 10 + 10])
    assert [hop.top_mps for hop in done.hops()] == pytest.approx([20, 10])
    assert done.energy_kwh == pytest.approx(100_000 * (20**2 + 10**2) / 2 / 3.6e6)


def test_a_climb_costs_its_height_and_rotating_mass_does_not_weigh():
    train = replace(PLAIN, rotating_factor=1.25)
    level, hill = (run(train, path(gradients=((400, up), (600, 0)))) for up in (0, 20))
    assert hill.energy_kwh - level.energy_kwh == pytest.approx(100_000 * 9.80665 * 4 / 3.6e6)
    assert level.time_s == pytest.approx(25 + 27.5 + 20)


def test_a_higher_limit_counts_once_the_rear_has_cleared():
    done = run(replace(PLAIN, length_m=100), path(limits_kmh=((0, 36), (300, 72))))
    assert done.speed_mps[400] == pytest.approx(10)
    assert done.speed_mps[401] > 10.05


def test_a_limit_shorter_than_a_step_is_kept():
    done = run(PLAIN, path(limits_kmh=((0, 72), (500.2, 18), (500.6, 72))))
    assert done.speed_mps[500:502] == pytest.approx([5, 5])


def test_coasting_still_holds_a_speed_downhill():
    downhill = path((0, 3000), gradients=((0, -20),))
    done = run(PLAIN, downhill, coast_above_mps=15)
    assert done.speed_mps.max() == pytest.approx(15, abs=0.1)
    assert done.speed_mps[1500] == pytest.approx(15, abs=0.1)


def test_limits_that_are_never_reached_are_listed():
    done = run(PLAIN, path((0, 2000), ((0, 36), (500, 90), (544, 36), (800, 72))))
    assert done.unreached() == [pytest.approx((500, 544, 25, 12))]


@pytest.mark.parametrize(
    ("train", "changes", "words", "at_m"),
    [
        # 20 m/s is lost at 0.961 m/s² over 208 m.
        (PLAIN, {"gradients": ((500, 200),)}, "stalls at 708 m", 708),
        (METRO, {"gradients": ((500, -150),)}, "runs away", 999),
        (PLAIN, {"limits_kmh": ((0, 50), (600, 0))}, "closed at 600 m", 600),
    ],
)
def test_an_impassable_path_says_where(train, changes, words, at_m):
    with pytest.raises(Impassable, match=words) as failure:
        run(train, path(**changes))
    assert failure.value.at_m == at_m


@given(st.lists(st.tuples(st.floats(3, 200), st.floats(5, 120), st.floats(-40, 40)), min_size=1))
def test_a_run_keeps_to_every_limit_and_to_the_brake(sections):
    lengths_m, limits_kmh, gradients = zip(*sections, strict=True)
    *starts_m, end_m = np.cumsum([0, *lengths_m]).tolist()
    limits, slopes = (list(zip(starts_m, v, strict=True)) for v in (limits_kmh, gradients))
    done = run(PLAIN, path((0, end_m), limits, slopes))
    for start_m, length_m, limit_kmh in zip(starts_m, lengths_m, limits_kmh, strict=True):
        within_m = np.linspace(start_m, start_m + length_m, 50)
        assert np.interp(within_m, done.along_m, done.speed_mps).max() <= limit_kmh * KMH + 1e-9
    assert done.course.accelerations_mps2(done.speed_mps).min() >= -1 - 1e-6
    assert done.speed_mps[-1] == 0


def test_published_times_on_the_test_line(data):
    line = read_path(data / "running/lines/test-line.csv")
    assert run(METRO, line).time_s == pytest.approx(280.5, rel=0.001)
    assert run(METRO, line, coast_above_mps=60 * KMH).time_s == pytest.approx(287.0, rel=0.003)


def test_times_on_the_docklands_line(data):
    train = read_train(light_metro_file(data))
    line = read_path(data / "running/lines/docklands.csv")
    full, coasting = run(train, line), run(train, line, coast_above_mps=60 * KMH)
    assert (full.time_s, coasting.time_s) == pytest.approx((1056, 1059), abs=0.5)
    assert coasting.energy_kwh < full.energy_kwh
