"""A record: pages go on the end, and come back by order or by time."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

import sqlalchemy as sa

from milepost.adapters.lines.line_file import decode_line
from milepost.adapters.railway_layout import record_location
from milepost.adapters.record.database import Database
from milepost.adapters.record.journal_writer import extend, locked_end
from milepost.adapters.record.location import DatabaseUrl, is_url
from milepost.adapters.record.pages import (
    JournalPage,
    Keyframe,
    NewPage,
    PageKind,
    RecordOpening,
    compressed,
    microseconds,
)
from milepost.adapters.record.schema import head, journal, keyframes
from milepost.adapters.record.segments import Segment, read_segments, up_to_date
from milepost.adapters.record.sqlite import SqliteDatabase
from milepost.app.engine.checkpoint import Checkpoint
from milepost.app.features import FEATURES
from milepost.errors import BadInput
from milepost.track_profiles.line import Line

LINE_SEQ = 1

_PAGE_COLUMNS = [journal.c[name] for name in JournalPage._fields]
_PAGES_AT_ONCE = 200
_LAST_SEQ = sa.select(sa.func.max(journal.c.seq)).where(journal.c.kind == sa.bindparam("kind"))


class Record:
    """Any thread may use it."""

    def __init__(self, location: str | Path | DatabaseUrl, *, create: bool = False) -> None:
        self.database = _open_database(location, create)
        self.name = self.database.name
        self._opening: tuple[int, RecordOpening] | None = None
        self._segments: tuple[object, list[Segment]] | None = None
        self.lines: dict[int, Line] = {}
        """Those decoded so far, by `Segment.line_seq`."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    @property
    def last_seq(self) -> int:
        with self.database.reading() as connection:
            return int(connection.scalar(sa.select(head.c.seq)) or 0)

    @property
    def line_file(self) -> bytes:
        """The newest."""
        return self.line_file_of(self.segments()[-1])

    @property
    def line(self) -> Line:
        """The newest."""
        return self.line_of(self.segments()[-1])

    def line_file_of(self, segment: Segment) -> bytes:
        if not segment.line_seq and self.opening.line_file:
            return self.opening.line_file
        seq = segment.line_seq or LINE_SEQ
        try:
            return self.page(seq).content()
        except ValueError as error:
            raise self._damaged(seq, error) from None

    def line_of(self, segment: Segment) -> Line:
        if segment.line_seq not in self.lines:
            self.lines[segment.line_seq] = decode_line(self.line_file_of(segment), self.name)
        return self.lines[segment.line_seq]

    def adopt_line(self, line: Line) -> None:
        """Saves decoding the newest line, for a caller that has it at hand."""
        self.lines[self.segments()[-1].line_seq] = line

    def segments(self) -> list[Segment]:
        opening = self.opening
        with self.database.reading() as connection:
            key = opening.after_seq, connection.scalar(_LAST_SEQ, {"kind": PageKind.CHECKPOINT})
            known = self._segments
            if not known or known[0] != key:
                found = read_segments(connection, opening.after_seq, opening.checkpoint.now_s)
                self._segments = known = key, found
            *ended, growing = known[1]
            return [*ended, up_to_date(connection, growing) or growing]

    def checkpoint_of(self, segment: Segment) -> Checkpoint:
        """The centre's state at a segment's start."""
        if segment.after_seq == self.opening.after_seq:
            return self.opening.checkpoint
        checkpoint: Checkpoint = self.read(segment.after_seq, self.page(segment.after_seq))[0]
        return checkpoint

    def append(self, items: Iterable[NewPage]) -> None:
        """In one commit. A keyframe belongs to the page before it."""
        pages = compressed(items)
        with self.database.writing() as connection:
            extend(connection, locked_end(connection), pages)

    def latest_pages(self, kind: PageKind, count: int) -> Iterator[tuple[int, JournalPage]]:
        """Newest first."""
        query = sa.select(journal.c.seq).filter_by(kind=kind).order_by(journal.c.seq.desc())
        with self.database.reading() as connection:
            seqs = connection.scalars(query.limit(count)).all()
        for start in range(0, len(seqs), _PAGES_AT_ONCE):
            yield from reversed(self._fetch(seqs[start : start + _PAGES_AT_ONCE]))

    def pages(
        self, kinds: Sequence[PageKind], after_seq: int = 0
    ) -> Iterator[tuple[int, JournalPage]]:
        """In the order written, including those that are written while it runs."""
        count = 4  # A seek wants only a few, and a long read is quicker with many.
        while True:
            with self.database.reading() as connection:
                # One query a kind, since each can then walk the index and stop early.
                seqs = [
                    seq
                    for kind in kinds
                    for seq in connection.scalars(
                        sa.select(journal.c.seq)
                        .where(journal.c.kind == kind, journal.c.seq > after_seq)
                        .order_by(journal.c.seq)
                        .limit(count)
                    )
                ]
            if not seqs:
                return
            seqs = sorted(seqs)[:count]
            yield from self._fetch(seqs)
            after_seq, count = seqs[-1], min(2 * count, _PAGES_AT_ONCE)

    def pages_between(
        self, kind: PageKind, from_s: float, to_s: float
    ) -> Iterator[tuple[int, JournalPage]]:
        """In the order written, those that may hold an entry of that time."""
        query = sa.select(journal.c.seq).where(
            journal.c.kind == kind,
            journal.c.last_us >= microseconds(from_s),
            journal.c.first_us <= microseconds(to_s),
        )
        with self.database.reading() as connection:
            seqs = sorted(connection.scalars(query))
        # Archiving that was cut short leaves pages from before the opening.
        seqs = seqs[bisect_right(seqs, self.opening.after_seq) :]
        for start in range(0, len(seqs), _PAGES_AT_ONCE):
            yield from self._fetch(seqs[start : start + _PAGES_AT_ONCE])

    def entries(
        self, kind: PageKind, from_s: float = -math.inf, to_s: float = math.inf
    ) -> Iterator[Any]:
        """In the order written, those whose own time lies in the span, its ends included."""
        for seq, page in self.pages_between(kind, from_s, to_s):
            yield from (entry for entry in self.read(seq, page) if from_s <= entry.time_s <= to_s)

    def read(self, seq: int, page: JournalPage) -> list[Any]:
        try:
            return page.entries()
        except ValueError as error:
            raise self._damaged(seq, error) from None

    def end_s(self) -> float:
        """The centre's clock when it last wrote."""
        return self.segments()[-1].end_s

    @property
    def opening(self) -> RecordOpening:
        with self.database.reading() as connection:
            seq = connection.scalar(_LAST_SEQ, {"kind": PageKind.OPENING})
        if seq is None:
            raise BadInput("the record is empty, or its opening page is missing", self.name)
        if not self._opening or self._opening[0] != seq:
            if self._opening:  # Archiving may have changed which line it opens with.
                self.lines.pop(0, None)
            self._opening = seq, self.read(seq, self.page(seq))[0]
        return self._opening[1]

    @property
    def start_s(self) -> float:
        return min(segment.start_s for segment in self.segments())

    def page(self, seq: int) -> JournalPage:
        for _, page in self._fetch([seq]):
            return page
        raise BadInput(f"page {seq} of the record has been removed", self.name)

    def keyframe(
        self, until_s: float, after_seq: int, last_seq: int
    ) -> tuple[int, Checkpoint] | None:
        """The last usable keyframe up to a time, among some pages of one segment."""
        query = (
            sa.select(keyframes.c.seq)
            .where(keyframes.c.layout == FEATURES.layout)
            .where(keyframes.c.clock_us <= microseconds(until_s))
            .where(keyframes.c.seq.between(after_seq + 1, last_seq))
            .order_by(keyframes.c.clock_us.desc(), keyframes.c.seq.desc())
        )
        with self.database.reading() as connection:
            seqs = connection.scalars(query.limit(10)).all()
        for seq in seqs:
            if checkpoint := self.keyframe_at(seq):
                return seq, checkpoint
        return None

    def keyframe_at(self, seq: int) -> Checkpoint | None:
        """A damaged one counts as missing, since it is only a cache."""
        query = sa.select(keyframes).filter_by(seq=seq, layout=FEATURES.layout)
        with self.database.reading() as connection:
            row = connection.execute(query).first()
        try:
            return Keyframe(*row[1:]).checkpoint() if row else None
        except ValueError:
            return None

    def keep_keyframe(self, seq: int, keyframe: Keyframe) -> None:
        with self.database.writing() as connection:
            connection.execute(keyframes.delete().where(keyframes.c.seq == seq))
            connection.execute(keyframes.insert().values(seq=seq, **keyframe._asdict()))

    def _fetch(self, seqs: Sequence[int]) -> list[tuple[int, JournalPage]]:
        query = sa.select(journal.c.seq, *_PAGE_COLUMNS).where(journal.c.seq.in_(seqs))
        with self.database.reading() as connection:
            rows = connection.execute(query.order_by(journal.c.seq)).all()
        return [(seq, JournalPage(*values)) for seq, *values in rows]

    def _damaged(self, seq: int, error: ValueError) -> BadInput:
        cause = f"page {seq} of the record is damaged, or from a newer Milepost: {error}"
        return BadInput(cause, self.name)


def _open_database(location: str | Path | DatabaseUrl, create: bool) -> Database:
    if not isinstance(location, DatabaseUrl):
        if not is_url(location):
            return SqliteDatabase(record_location(location), create=create)
        location = DatabaseUrl.parse(str(location))
    from milepost.adapters.record.postgres import PostgresDatabase

    return PostgresDatabase(location, create=create)
