"""Logs of any length and order, sorted by time in a temporary file, in bounded memory."""

from __future__ import annotations

import math
import os
import tempfile
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Self

from msgspec import msgpack

from milepost.adapters.logs.options import LogOptions
from milepost.adapters.logs.reading import read_logs_by_columns
from milepost.app.engine.messages import Fix, Message, Report, Unreadable
from milepost.app.features import FEATURES
from milepost.app.progress import Notify, Progress, ignore
from milepost.app.replay.log_clock import LogCalendar, LogEntry
from milepost.errors import MilepostError

if TYPE_CHECKING:
    from milepost.adapters.logs.fix_columns import FixColumns

RUN_LENGTH = 250_000
BLOCK_LENGTH = 1000
_TIME = attrgetter("time_s")


class _Block(NamedTuple):
    first_s: float
    last_s: float
    length: int
    offset_bytes: int
    size_bytes: int


class _SortedRun(NamedTuple):
    blocks: list[_Block]
    unpack: Callable[[bytes], list[LogEntry]]


class SortedLog:
    """Any stretch of it can be read at once, by any thread or child process."""

    def __init__(self, parts: Iterable[LogEntry | FixColumns]) -> None:
        self.calendar = LogCalendar()
        self._runs: list[_SortedRun] = []
        with _in_temporary_folder():
            handle, name = tempfile.mkstemp(prefix="milepost-")
        self._path = Path(name)
        try:
            with _in_temporary_folder(), os.fdopen(handle, "wb") as file:
                self._write(parts, file)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return sum(block.length for run in self._runs for block in run.blocks)

    def close(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def entries(self, from_s: float = -math.inf) -> Iterator[LogEntry]:
        """The order is the same however the rows were ordered, and however they were read."""
        with _in_temporary_folder(), self._path.open("rb") as file:
            for stretch in self._stretches(file, from_s):
                yield from stretch

    def entries_per_s(self, time_s: float) -> float:
        """Roughly, around that time."""
        return sum(
            block.length / (block.last_s - block.first_s + 1)
            for run in self._runs
            for block in run.blocks
            if block.first_s <= time_s < block.last_s + 1
        )

    def _stretches(self, file: IO[bytes], from_s: float) -> Iterator[list[LogEntry]]:
        """Blocks are read as they begin. All that lies before the next one is then complete."""
        blocks = sorted(
            (block.first_s, number, block.offset_bytes, block.size_bytes)
            for number, run in enumerate(self._runs)
            for block in run.blocks
            if block.last_s >= from_s
        )
        waiting: list[list[LogEntry]] = [[] for _ in self._runs]
        for first_s, number, offset_bytes, size_bytes in blocks:
            if first_s > from_s:
                yield _take_before(waiting, first_s)
            file.seek(offset_bytes)
            entries = self._runs[number].unpack(file.read(size_bytes))
            waiting[number] += entries[bisect_left(entries, from_s, key=_TIME) :]
        yield _take_before(waiting, math.inf)

    def _write(self, parts: Iterable[LogEntry | FixColumns], file: IO[bytes]) -> None:
        waiting: list[LogEntry] = []
        for part in parts:
            if isinstance(part, Message):
                waiting.append(part)
                if isinstance(part, Report):
                    self.calendar.add(1, part.time_s, part.time_s)
                if len(waiting) >= RUN_LENGTH:
                    self._add_run(file, _blocks(waiting), _unpack)
                    waiting = []
                continue
            for day in part.days():
                self.calendar.add(*day)
            self._add_run(file, part.blocks(BLOCK_LENGTH), part.layout.unpack)
        self._add_run(file, _blocks(waiting), _unpack)

    def _add_run(
        self,
        file: IO[bytes],
        blocks: Iterable[tuple[float, float, int, bytes]],
        unpack: Callable[[bytes], list[LogEntry]],
    ) -> None:
        self._runs.append(run := _SortedRun([], unpack))
        for first_s, last_s, length, packed in blocks:
            run.blocks.append(_Block(first_s, last_s, length, file.tell(), len(packed)))
            file.write(packed)


def sort_logs(
    paths: Sequence[Path], options: LogOptions, notify: Notify = ignore, progress: Progress = ignore
) -> SortedLog:
    """Every log is read to its end, and so known to be good."""
    return SortedLog(read_logs_by_columns(paths, options, notify, progress))


def read_in_time_order(paths: Sequence[Path], options: LogOptions) -> Iterator[LogEntry]:
    with sort_logs(paths, options) as log:
        yield from log.entries()


def _key(entry: LogEntry) -> tuple[float, str, bytes]:
    """Events of one instant have equal keys, and keep the order that says which came last."""
    if isinstance(entry, (Fix, Unreadable)):
        return entry.time_s, entry.vehicle, msgpack.encode(entry)
    return entry.time_s, "", b""


def _take_before(runs: list[list[LogEntry]], end_s: float) -> list[LogEntry]:
    taken: list[LogEntry] = []
    for run in filter(None, runs):
        count = bisect_left(run, end_s, key=_TIME)
        taken += run[:count]
        del run[:count]
    return sorted(taken, key=_key)


def _blocks(entries: list[LogEntry]) -> Iterator[tuple[float, float, int, bytes]]:
    """Compressed, as the temporary folder may be in memory."""
    entries.sort(key=_key)
    for start in range(0, len(entries), BLOCK_LENGTH):
        block = entries[start : start + BLOCK_LENGTH]
        yield block[0].time_s, block[-1].time_s, len(block), zlib.compress(msgpack.encode(block), 1)


def _unpack(packed: bytes) -> list[LogEntry]:
    entries: list[LogEntry] = _decoder().decode(zlib.decompress(packed))
    return entries


@cache
def _decoder() -> msgpack.Decoder[Any]:
    entries: Any = list
    return msgpack.Decoder(entries[FEATURES.union(Message)])


@contextmanager
def _in_temporary_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MilepostError(
            f"logs are sorted in the temporary folder, which failed: {error.strerror};"
            " set TMPDIR to another"
        ) from None
