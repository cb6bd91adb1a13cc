import pytest
from hypothesis import given
from hypothesis import strategies as st

from milepost.track_profiles.geodesy import LatLon, Plane, distance_m, offsets_m
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Track

METRES = st.floats(-20_000, 20_000)


def test_degrees_at_the_equator_have_their_wgs84_lengths():
    points = [LatLon(0, 0), LatLon(0, 1), LatLon(1, 1)]
    assert offsets_m(points) == pytest.approx(
        (0, 111_319.491, 111_319.491 + 110_574.389), abs=0.001
    )


def test_the_date_line_is_no_barrier():
    assert distance_m(LatLon(0, 179.5), LatLon(0, -179.5)) == pytest.approx(111_319.491)


@given(st.floats(-75, 75), st.floats(-180, 180), METRES, METRES)
def test_the_plane_keeps_places_and_distances_across_a_city(lat, lon, x_m, y_m):
    plane = Plane(LatLon(lat, lon))
    point = plane.lat_lon(x_m, y_m)
    assert plane.xy_m(*point) == pytest.approx((x_m, y_m), abs=0.001)
    assert distance_m(plane.origin, point) == pytest.approx(abs(complex(x_m, y_m)), abs=0.1)


def test_x_is_east_and_y_is_north():
    east, north = Plane(LatLon(0, 30)).polyline_m([LatLon(0, 30.001), LatLon(0.001, 30)])
    assert (*east, *north) == pytest.approx((111.32, 0, 0, 110.57), abs=0.01)


@pytest.mark.parametrize("east", [1, -1])
def test_a_track_across_the_date_line_stays_on_its_side_of_the_earth(east):
    track = Track("main", [LatLon(-17, east * 179.99), LatLon(-17, east * -179.99)])
    lons = [track.lat_lon(share * track.length_m).lon for share in (0.25, 0.75)]
    assert lons == pytest.approx([east * 179.995, east * -179.995])
    (x0_m, _), (x1_m, _) = Network([track], []).plane.polyline_m(track.points)
    assert east * (x1_m - x0_m) == pytest.approx(track.length_m, abs=0.1)
