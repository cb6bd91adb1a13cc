"""The fixes of a log, unjudged and in the order of the file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from milepost.adapters.logs.formats import Format, format_of, log_sources
from milepost.adapters.logs.gpx_log import read_gpx
from milepost.adapters.logs.nmea_log import read_nmea
from milepost.adapters.logs.options import LogOptions
from milepost.adapters.logs.snapshot_log import read_snapshot
from milepost.adapters.logs.table_log import TableLog
from milepost.adapters.tables.sources import Source
from milepost.app.messages import Fix, Unreadable
from milepost.app.progress import Notify, Progress, ignore
from milepost.errors import BadInput

_MAX_AWAITING_A_TIME = 100_000
_READERS: dict[
    Format, Callable[[Source, LogOptions, Notify, Progress], Iterable[Fix | Unreadable]]
] = {
    Format.TABLE: TableLog,
    Format.GPX: read_gpx,
    Format.NMEA: read_nmea,
    Format.SNAPSHOT: read_snapshot,
}


def read_log(
    path: Path, options: LogOptions, notify: Notify = ignore, progress: Progress = ignore
) -> Iterator[Fix | Unreadable]:
    with log_sources(path, notify) as sources:
        shares = split_progress(progress, [source.size_bytes for source in sources])
        items = (
            item
            for source, share in zip(sources, shares, strict=True)
            for item in read_source(source, options, notify, share)
        )
        yield from with_some_fix(items, path, notify)
    progress(1.0)


def split_progress(progress: Progress, sizes: Sequence[float]) -> Iterator[Progress]:
    """A callback for each part of some work. Together they never run backwards."""
    total, start, reached = sum(sizes) or 1, 0.0, 0.0
    for size in sizes:

        def report(share: float, start: float = start, size: float = size) -> None:
            nonlocal reached
            reached = max(reached, min(1.0, (start + share * size) / total))
            progress(reached)

        yield report
        start += size


def read_source(
    source: Source, options: LogOptions, notify: Notify, progress: Progress
) -> Iterable[Fix | Unreadable]:
    return _READERS[format_of(source)](source, options, notify, progress)


def with_some_fix(
    items: Iterable[Fix | Unreadable], path: Path, notify: Notify
) -> Iterator[Fix | Unreadable]:
    """Refuses a log without a fix, and gives what has no time that of the nearest fix."""
    waiting: list[Unreadable] = []
    latest, first_reason, unreadable = None, "", 0
    for item in items:
        if isinstance(item, Fix):
            latest = item
            if waiting:
                yield from (_timed(each, item) for each in waiting)
                waiting.clear()
            yield item
            continue
        unreadable += 1
        first_reason = first_reason or item.reason
        if latest is None and len(waiting) < _MAX_AWAITING_A_TIME:
            waiting.append(item)
        else:
            yield _timed(item, latest) if latest else item
    summary = f"{unreadable:,} unreadable, the first being: {first_reason}"
    if latest is None:
        raise BadInput(f"holds no fixes ({summary})" if unreadable else "holds no fixes", path)
    if unreadable:
        notify(f"{path}: some entries gave no fix ({summary}).")


def _timed(item: Unreadable, fix: Fix) -> Unreadable:
    return item if item.time_s else replace(item, time_s=fix.time_s)
