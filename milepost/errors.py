"""The failures that users are told about in one line, with no traceback."""


class MilepostError(Exception):
    """Something outside Milepost failed: a port is taken, a disk is full. Exit status 1."""


class BadInput(MilepostError):
    """What the user gave cannot be used. Exit status 2."""

    def __init__(self, cause: str, source: object = None, row: int | None = None) -> None:
        self.cause, self.source, self.row = cause, source, row
        where = [str(source)] if source is not None else []
        if row is not None:
            where.append(f"row {row}")
        super().__init__(f"{', '.join(where)}: {cause}" if where else cause)


class Cancelled(Exception):
    """Raised from a progress callback to stop long work."""
