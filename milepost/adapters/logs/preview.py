"""The start of a log, and all that was guessed about it, for a user to check."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from milepost.adapters.logs.formats import Format, format_of, log_sources
from milepost.adapters.logs.options import LogOptions
from milepost.adapters.logs.reading import read_source, with_some_fix
from milepost.adapters.logs.table_log import TableLog
from milepost.adapters.tables.sources import Source
from milepost.app.messages import Fix, Unreadable
from milepost.app.progress import Progress, ignore
from milepost.errors import BadInput

PREVIEW_ROWS = 100


@dataclass
class Preview:
    format: Format | None = None
    header: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    speed_unit: str | None = None
    date_order: str | None = None
    fixes: list[Fix] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    fault: BadInput | None = None


def preview_log(path: Path, options: LogOptions, progress: Progress = ignore) -> Preview:
    """Bad input is part of the result, beside whatever was learnt before it."""
    preview = Preview()
    try:
        with (
            log_sources(path, preview.notices.append) as sources,
            closing(_watched(sources, options, preview, progress)) as items,
        ):
            for item in with_some_fix(items, path, preview.notices.append):
                if isinstance(item, Fix):
                    preview.fixes.append(item)
                if len(preview.fixes) == PREVIEW_ROWS:
                    break
    except BadInput as fault:
        preview.fault = fault
    return preview


def _watched(
    sources: list[Source], options: LogOptions, preview: Preview, progress: Progress
) -> Generator[Fix | Unreadable, None, None]:
    """Reads as `read_log` does, noting what it sees of the first file."""
    for source in sources:
        preview.format = preview.format or format_of(source)
        log = read_source(source, options, preview.notices.append, progress)
        try:
            yield from log
        finally:
            if isinstance(log, TableLog) and not preview.header:
                _note_guesses(log, preview)


def _note_guesses(log: TableLog, preview: Preview) -> None:
    table = log.table
    preview.header, preview.columns = table.header, table.names()
    preview.rows = [(row, cells) for row, cells in table.sample if isinstance(cells, list)]
    del preview.rows[PREVIEW_ROWS:]
    preview.speed_unit = log.speed_unit
    preview.date_order = table.times["time"].date_order if table.times else None
