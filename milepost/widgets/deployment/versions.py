"""The versions that the open railway has had."""

from milepost.app.deployment.versions import Version
from milepost.widgets.room import Room


def released_versions(room: Room) -> list[Version]:
    """Oldest first. The first is what the centre began with, and the last is in force."""
    recording = None if room.live else room.recording()
    model = recording[1] if recording else room.live
    return [Version(profile=model.snapshot.profile)] if model else []
