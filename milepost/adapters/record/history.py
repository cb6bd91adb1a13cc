"""A stored record as a `History`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from milepost.adapters.record.custody import RecordCustody
from milepost.adapters.record.location import short_name
from milepost.adapters.record.pages import Kind
from milepost.adapters.record.record import Record
from milepost.adapters.record.replayer import Replayer
from milepost.app.bookmark import Bookmark, standing_bookmarks
from milepost.app.centre import Centre
from milepost.app.findings import AlarmChange, Finding
from milepost.app.messages import Message
from milepost.app.progress import Progress, ignore
from milepost.track_profiles.line import Line


class RecordHistory:
    def __init__(self, record: Record, line: Line | None = None, name: str = "") -> None:
        """Passing the record's line, where it is at hand, saves decoding it."""
        self.record, self.name = record, name or short_name(record.name)
        self.line = line or record.line
        self.simulated = record.opening.checkpoint.standing.simulated
        self.custody = RecordCustody(record)

    @property
    def start_s(self) -> float:
        return self.record.start_s

    def end_s(self) -> float:
        return self.record.end_s()

    def messages(self, from_s: float, to_s: float) -> Iterator[Message]:
        return self.record.entries(Kind.MESSAGES, from_s, to_s)

    def findings(self, from_s: float, to_s: float) -> Iterator[Finding]:
        return self.record.entries(Kind.FINDINGS, from_s, to_s)

    def alarm_changes(self, from_s: float, to_s: float) -> Iterator[AlarmChange]:
        return self.record.entries(Kind.ALARMS, from_s, to_s)

    def bookmarks(self) -> tuple[Bookmark, ...]:
        return standing_bookmarks(self.record.entries(Kind.BOOKMARKS, self.start_s))

    def centre_at(self, time_s: float, progress: Progress = ignore) -> Centre:
        replayer = Replayer(self.record, self.line)
        replayer.seek(time_s, progress)
        return replayer.centre


@contextmanager
def open_history(location: str | Path) -> Iterator[RecordHistory]:
    with Record(location) as record:
        yield RecordHistory(record)
