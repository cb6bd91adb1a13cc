"""The versions that the open railway has had. The snapshot names them; the record holds them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from weakref import WeakKeyDictionary

from milepost.app.deployment.bundle import short_id, unpack
from milepost.app.deployment.state import Release
from milepost.app.deployment.versions import Version
from milepost.app.history import History
from milepost.app.messages import Deploy
from milepost.widgets.desk_model import DeskModel
from milepost.widgets.room import Room

_known: WeakKeyDictionary[DeskModel, dict[int, Version]] = WeakKeyDictionary()


def released_versions(room: Room) -> list[Version]:
    """Oldest first. The first is what the centre began with, and the last is in force.

    Each is read from the record once. Those of archived days are left out.
    """
    recording = None if room.live else room.recording()
    model = recording[1] if recording else room.live
    if model is None:
        return []
    deployment, known = model.snapshot.deployment, _known.setdefault(model, {})
    known[deployment.version.number] = deployment.version
    missing = [release for release in deployment.releases if release.number not in known]
    first = deployment.releases[0] if deployment.releases else None
    lacks_origin = first is not None and min(known) >= first.number
    if missing or lacks_origin:
        with _history(room) as history:
            known.update((found.number, found) for found in _read(history, missing))
            if first and lacks_origin:
                centre = history.centre_at(first.deployed_s - 1)
                origin = model.line.profile if centre.has_deployed else centre.profile
                known.setdefault(origin.version, Version(profile=origin))
    return [known[number] for number in sorted(known) if number <= deployment.version.number]


@contextmanager
def _history(room: Room) -> Iterator[History]:
    if room.source:
        with closing(room.source.replay()) as own:
            yield own.history
    elif recording := room.recording():
        yield recording[0].history


def _read(history: History, releases: list[Release]) -> Iterator[Version]:
    for release in releases:
        for message in history.messages(release.deployed_s, release.deployed_s):
            if isinstance(message, Deploy) and short_id(message.bundle) == release.bundle:
                yield unpack(message.bundle).bundle.version
