"""Records that are made in one go, or only for a while."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from milepost.adapters.files import replacing
from milepost.adapters.record.location import DatabaseUrl, is_url
from milepost.adapters.record.record import Record
from milepost.errors import BadInput


@contextmanager
def new_record(location: str | Path) -> Iterator[Record]:
    """It appears only if the block succeeds, and never takes the place of another."""
    if is_url(location):
        from milepost.adapters.record.postgres import new_schema

        with new_schema(DatabaseUrl.parse(str(location))) as url, Record(url, create=True) as made:
            yield made
        return
    path = Path(location)
    if path.exists():
        raise BadInput("exists already, and a record is never overwritten", location)
    with replacing(path) as scratch, Record(scratch, create=True) as record:
        yield record


class ScratchRecord(Record):
    """It lasts while it is open, so that anything on the screen can be replayed."""

    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix="milepost-", ignore_cleanup_errors=True)
        super().__init__(Path(self._folder.name) / "scratch.db", create=True)

    def close(self) -> None:
        super().close()
        self._folder.cleanup()
