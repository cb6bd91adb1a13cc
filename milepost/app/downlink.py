"""What the centre says to equipment in the field. Any of it may be lost, repeated or overtaken.

None of it is recorded, since replay works it out again.
"""

from milepost.app.timed import Addressed
from milepost.app.worksites.messages import WorksiteDownlink
from milepost.track_profiles.profile import Stretch
from milepost.track_profiles.track import Place

# A message is never held up this long; a step further back means that a clock was put right.
_OVERTAKING_S = 300.0


class Chunk(Addressed, frozen=True, kw_only=True, tag="chunk"):
    """A piece of a bundle. The vehicle's next status says how much it has."""

    bundle: str
    attempt: int
    size_bytes: int
    offset: int
    content: bytes
    crc: int


class Restrictions(Addressed, frozen=True, kw_only=True, tag="restrictions"):
    """All that dispatchers have placed. They are not signed, as they can only lower a limit."""

    stretches: tuple[Stretch, ...] = ()


class Ahead(Addressed, frozen=True, kw_only=True, tag="ahead"):
    """What is next along the track, as of the vehicle's own fix at `time_s`."""

    valid_s: float
    """After this long, the cab must show it as unknown."""
    other: str = ""
    """Empty when nothing is within reach."""
    gap_m: float | None = None
    place: Place | None = None
    speed_mps: float | None = None
    """None if the other has fallen silent: the gap then ends where it was last seen."""
    level: str = ""
    """Of the separation alarm: `prompt`, `alarm` or `warning`."""
    head_on: bool = False


Downlink = Chunk | Restrictions | Ahead | WorksiteDownlink


def overtaken(time_s: float, newest_s: float) -> bool:
    return 0 < newest_s - time_s < _OVERTAKING_S
