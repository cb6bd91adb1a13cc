"""What the centre remembers about the service."""

from typing import ClassVar

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields
from milepost.app.engine.state import TransientPart
from milepost.track_profiles.timetable import DatedTrip
from milepost.track_profiles.track import Place


@plain_fields
class Journey(Struct, array_like=True, gc=False):
    """One vehicle's progress along its route, as of its last fix on a track."""

    reported_route: str = ""
    reported_trip: str = ""
    place: Place | None = None
    time_s: float = 0.0
    review_s: float = 0.0
    """When to look for its pattern and trip again, if it still has no trip."""

    pattern: int | None = None
    route_known: bool = False
    """If not, the pattern is one of several that run here."""
    off_route: bool = False
    along_m: float = 0.0
    next_stop: int = 0
    stood_s: float | None = None
    """When it was last seen standing at `next_stop`."""

    trip: DatedTrip | None = None
    inferred: bool = False

    headway_s: float | None = None
    usual_s: float | None = None
    ahead: str = ""
    """The vehicle ahead. Like the two headways above, it is as of the last departure."""


class LastDeparture(Struct, array_like=True, gc=False):
    """From one stop, on one route and in one direction."""

    time_s: float
    vehicle: str
    train: str
    """What coupled cars have in common."""
    headway_s: float | None
    ahead: str


class TripRun(Struct, array_like=True, gc=False):
    """A trip that some vehicle has been seen on."""

    vehicle: str
    due_end_s: float
    finished: bool = False


class RouteRecord(Struct, array_like=True):
    headways: list[tuple[int, int]] = []
    """The most recent, each as its time and its length in seconds."""
    counts: dict[int, tuple[int, int]] = {}
    """For each recent period, the departures that were on time, and all departures."""


class ServiceState(TransientPart):
    key: ClassVar[str] = "service"

    journeys: dict[str, Journey] = {}
    last_departures: dict[str, LastDeparture] = {}
    """By stop key."""
    runs: dict[str, TripRun] = {}
    """By `run_key`."""
    routes: dict[str, RouteRecord] = {}
    first_fix_s: float | None = None
    tidied_s: float = 0.0


def run_key(trip: DatedTrip) -> str:
    return f"{trip.start_s:.0f} {trip.id}"
