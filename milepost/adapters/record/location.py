"""Telling a record from a log, without loading the database libraries."""

from pathlib import Path

_SQLITE_MARK = b"SQLite format 3\0"


def is_record(location: str | Path) -> bool:
    try:
        with Path(location).open("rb") as file:
            return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
    except OSError:
        return False
