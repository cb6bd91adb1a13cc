import pytest

from milepost.track_profiles.geodesy import LatLon
from milepost.track_profiles.line import Lineside, Route
from milepost.track_profiles.network import Network
from milepost.track_profiles.track import Leg, Place, Track
from tests.railways import PLANE, junction, line, track

TRUNK, MAIN, BRANCH = Leg("trunk", 1), Leg("main", 1), Leg("branch", 1)


def ahead(network, place, reach_m):
    return [(round(entry_m), leg) for entry_m, leg in network.ahead(place, reach_m)]


def test_places_on_a_bent_track():
    network = Network([bent := track("bent", (0, 0), (0, 0), (300, 0), (300, 400))])
    assert bent.offsets_m == pytest.approx((0, 300, 700))
    assert network.plane.lat_lon(*network.xy_m(Place("bent", 500))) == pytest.approx(
        bent.lat_lon(500)
    )
    assert PLANE.xy_m(*bent.lat_lon(500)) == pytest.approx((300, 200), abs=0.01)
    assert network.bearing_deg(Place("bent", 100)) == pytest.approx(90, abs=0.1)
    assert network.bearing_deg(Place("bent", 700, -1)) == pytest.approx(180, abs=0.1)


def test_a_turnout_faces_one_way_and_is_never_taken_through_its_sharp_angle():
    network = junction().network
    assert network.turnouts() == [TRUNK]
    assert network.onward[TRUNK] == (BRANCH, MAIN)
    assert network.onward[BRANCH.reversed] == (TRUNK.reversed,)
    assert len(network.connections()) == 2


def test_ahead_covers_every_branch_within_reach():
    network = junction().network
    assert ahead(network, Place("trunk", 900), 99) == [(-900, TRUNK)]
    assert ahead(network, Place("trunk", 900), 101) == [(-900, TRUNK), (100, BRANCH), (100, MAIN)]
    assert ahead(network, Place("main", 50, -1), 60) == [
        (-950, MAIN.reversed),
        (50, TRUNK.reversed),
    ]


def test_only_a_facing_turnout_is_a_choice():
    network = junction().network
    assert [reached.choice for reached in network.beyond(TRUNK, 500)] == [True, True]
    assert [reached.choice for reached in network.beyond(MAIN.reversed, 500)] == [False]


def test_the_search_goes_round_a_ring_once():
    halves = [track("a", (0, 0), (400, 0)), track("b", (400, 0), (400, 300), (0, 0))]
    network = line(halves, [("a", "b"), ("b", "a")]).network
    a, b = Leg("a", 1), Leg("b", 1)
    assert ahead(network, Place("a", 100), 50_000) == [(-100, a), (300, b), (1100, a)]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: track("a", (0, 0), (0, 0)), "has no length"),
        (lambda: Track("a", [LatLon(0, 0), LatLon(91, 0)]), "not a latitude"),
        (lambda: Network([]), "there is no track"),
        (lambda: Network(track("a", (0, 0), (x, 0)) for x in (1, 2)), "two tracks have the id"),
        (lambda: line([track("a", (0, 0), (9, 0))], [("a", "b")]), "unknown track b"),
        (lambda: junction(routes=(Route("1", "", (MAIN, BRANCH)),)), "jumps from main to branch"),
        (lambda: junction(lineside=(Lineside("tag", "G", "main", 0, 1002),)), "does not lie on"),
    ],
)
def test_an_impossible_railway_is_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
