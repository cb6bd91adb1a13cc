"""The fixes that a record holds, unjudged."""

from collections.abc import Iterator

from milepost.adapters.record.pages import Kind
from milepost.adapters.record.record import Record
from milepost.app.messages import Fix


def recorded_fixes(record: Record) -> Iterator[Fix]:
    """Each vehicle and time once."""
    seen = set()
    for fix in record.entries(Kind.MESSAGES):
        if isinstance(fix, Fix) and (fix.time_s, fix.vehicle) not in seen:
            seen.add((fix.time_s, fix.vehicle))
            yield fix
