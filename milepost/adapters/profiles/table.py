"""A speed profile as a table."""

from collections.abc import Iterator
from pathlib import Path

from milepost.adapters.tables.columns import Column
from milepost.adapters.tables.options import TableOptions
from milepost.adapters.tables.reading import read_table
from milepost.app.progress import Notify, ignore
from milepost.errors import BadInput
from milepost.track_profiles.network import Network
from milepost.track_profiles.profile import SpeedProfile, Stretch
from milepost.track_profiles.track import BACKWARD, FORWARD
from milepost.units import KMH

MAX_STRETCHES = 100_000

_COLUMNS = (
    Column("track"),
    Column("from_m", "number"),
    Column("to_m", "number"),
    Column("limit_kmh", "number"),
    Column("direction", required=False),
    Column("reason", required=False),
    Column("valid_from", "time", required=False),
    Column("valid_to", "time", required=False),
)
_DIRECTIONS = {"": None, "both": None, "forward": FORWARD, "backward": BACKWARD}


def read_profile(
    path: Path, network: Network, options: TableOptions | None = None, notify: Notify = ignore
) -> SpeedProfile:
    stretches = []
    for row, stretch in _stretches(path, options or TableOptions(), notify):
        if stretch.track not in network.tracks:
            raise BadInput(f"the line has no track {stretch.track!r}", path, row)
        stretches.append(stretch)
        if len(stretches) > MAX_STRETCHES:
            raise BadInput(f"a profile may have {MAX_STRETCHES:,} stretches at most", path, row)
    return SpeedProfile(tuple(stretches))


def _stretches(path: Path, options: TableOptions, notify: Notify) -> Iterator[tuple[int, Stretch]]:
    for row, values in read_table(path, _COLUMNS, options, notify):
        track, from_m, to_m, limit_kmh, direction, *rest = values
        if direction.casefold() not in _DIRECTIONS:
            raise BadInput(f"direction {direction!r} is not forward, backward or both", path, row)
        try:
            sign = _DIRECTIONS[direction.casefold()]
            yield row, Stretch(track, from_m, to_m, limit_kmh * KMH, sign, *rest)
        except ValueError as error:
            raise BadInput(str(error), path, row) from None
