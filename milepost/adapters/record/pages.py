"""A page of the journal: entries of one kind, as zlib-compressed JSON Lines.

A row for each fix would take five times the disk. Any tool with zlib still reads a page.
"""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

import msgspec

from milepost.app.engine.checkpoint import Checkpoint
from milepost.app.engine.findings import AlarmChange, Finding
from milepost.app.engine.messages import Message
from milepost.app.engine.timed import Timed
from milepost.app.features import FEATURES
from milepost.app.replay.bookmark import Bookmark

MAX_PAGE_BYTES = 1 << 30


class PageKind(StrEnum):
    LINE = "line"
    """The first page, and another whenever the line has changed. A checkpoint follows those."""
    OPENING = "opening"
    CHECKPOINT = "checkpoint"
    """The state to go on from, after a jump of the clock, a new line, or unrecorded messages."""
    MESSAGES = "messages"
    FINDINGS = "findings"
    ALARMS = "alarms"
    """The findings that are changes to listed alarms, apart so that they are quick to find."""
    EVENTS = "events"
    """The features' own findings, such as departures, on pages of their own for quick search."""
    BOOKMARKS = "bookmarks"


class RecordOpening(msgspec.Struct, frozen=True, kw_only=True):
    """Where a record begins. The last one counts: archiving appends a later beginning."""

    after_seq: int
    after_digest: bytes
    """The chain goes on from this page, which may be in an archive."""
    line_digest: bytes
    checkpoint: Checkpoint
    note: str = ""
    line_file: bytes = b""
    """The line at this point, if it is no longer that of the first page."""


_ENCODER = msgspec.json.Encoder()
_DECODERS: dict[str, msgspec.json.Decoder[Any]] = {
    PageKind.OPENING: msgspec.json.Decoder(RecordOpening),
    PageKind.CHECKPOINT: msgspec.json.Decoder(Checkpoint),
    PageKind.MESSAGES: msgspec.json.Decoder(FEATURES.union(Message)),
    PageKind.FINDINGS: msgspec.json.Decoder(FEATURES.union(Finding)),
    PageKind.EVENTS: msgspec.json.Decoder(FEATURES.union(Finding)),
    PageKind.ALARMS: msgspec.json.Decoder(AlarmChange),
    PageKind.BOOKMARKS: msgspec.json.Decoder(Bookmark),
}


class JournalPage(NamedTuple):
    kind: str
    clock_us: int
    """The centre's clock when the page was closed."""
    first_us: int
    last_us: int
    """The earliest and latest of the entries' own times."""
    body: bytes

    @classmethod
    def of(cls, kind: PageKind, clock_s: float, entries: Sequence[Timed]) -> "JournalPage":
        return UncompressedPage.of(kind, clock_s, entries).compressed()

    @classmethod
    def of_line(cls, line_file: bytes) -> "JournalPage":
        return cls(PageKind.LINE, 0, 0, 0, _packed(line_file))

    @classmethod
    def of_opening(cls, opening: RecordOpening) -> "JournalPage":
        return cls._of_one(PageKind.OPENING, opening.checkpoint.now_s, opening)

    @classmethod
    def of_checkpoint(cls, checkpoint: Checkpoint, clock_s: float) -> "JournalPage":
        """`clock_s` is the time at which the record goes on."""
        return cls._of_one(PageKind.CHECKPOINT, clock_s, checkpoint)

    @classmethod
    def _of_one(cls, kind: PageKind, time_s: float, entry: object) -> "JournalPage":
        time_us = microseconds(time_s)
        return cls(kind, time_us, time_us, time_us, _packed(_ENCODER.encode_lines([entry])))

    def content(self) -> bytes:
        return _unpacked(self.body)

    def entries(self) -> list[Any]:
        """Raises ValueError if the page is damaged."""
        return _DECODERS[self.kind].decode_lines(self.content())

    def digest(self, seq: int, previous: bytes) -> bytes:
        heading = f"{seq} {self.kind} {self.clock_us} {self.first_us} {self.last_us}\n"
        return hashlib.sha256(previous + heading.encode() + self.body).digest()


class UncompressedPage(NamedTuple):
    """A page whose slowest step is left to whoever writes it, who may be on another core."""

    kind: str
    clock_us: int
    first_us: int
    last_us: int
    content: bytes

    @classmethod
    def of(cls, kind: PageKind, clock_s: float, entries: Sequence[Timed]) -> "UncompressedPage":
        times_s = [entry.time_s for entry in entries]
        first_us, last_us = microseconds(min(times_s)), microseconds(max(times_s))
        return cls(kind.value, microseconds(clock_s), first_us, last_us, _json_lines(entries))

    def compressed(self) -> JournalPage:
        *heading, content = self
        return JournalPage._make((*heading, _packed(content)))


class Keyframe(NamedTuple):
    clock_us: int
    layout: str
    body: bytes

    @classmethod
    def of(cls, checkpoint: Checkpoint) -> "Keyframe":
        return UncompressedKeyframe.of(checkpoint).compressed()

    def checkpoint(self) -> Checkpoint:
        """Raises ValueError if the keyframe is damaged."""
        stored, transient = msgspec.msgpack.decode(_unpacked(self.body), type=tuple[bytes, bytes])
        return Checkpoint(msgspec.Raw(stored), self.layout, transient)


class UncompressedKeyframe(NamedTuple):
    clock_us: int
    layout: str
    content: bytes

    @classmethod
    def of(cls, checkpoint: Checkpoint) -> "UncompressedKeyframe":
        content = msgspec.msgpack.encode((bytes(checkpoint.stored), checkpoint.transient))
        return cls(microseconds(checkpoint.now_s), checkpoint.layout, content)

    def compressed(self) -> Keyframe:
        return Keyframe(self.clock_us, self.layout, _packed(self.content))


NewPage = UncompressedPage | UncompressedKeyframe | JournalPage | Keyframe


def compressed(pages: Iterable[NewPage]) -> list[JournalPage | Keyframe]:
    return [
        page if isinstance(page, JournalPage | Keyframe) else page.compressed() for page in pages
    ]


def microseconds(time_s: float) -> int:
    """Clamped to what a column holds, so that an open-ended span can be asked for."""
    return round(max(-9e18, min(time_s * 1e6, 9e18)))


def _json_lines(entries: Sequence[Timed]) -> bytes:
    """A name from the command line may hold bytes that are no text. Those become `?`."""
    try:
        return _ENCODER.encode_lines(entries)
    except UnicodeEncodeError:
        plain = (json.dumps(msgspec.to_builtins(each), ensure_ascii=False) for each in entries)
        return "".join(f"{row}\n" for row in plain).encode(errors="replace")


def _packed(content: bytes) -> bytes:
    return zlib.compress(content, level=2)


def _unpacked(body: bytes) -> bytes:
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(body, MAX_PAGE_BYTES)
    except (zlib.error, TypeError) as error:
        raise ValueError(str(error)) from None
    if not stream.eof:
        raise ValueError("it is cut short or too large")
    return content
