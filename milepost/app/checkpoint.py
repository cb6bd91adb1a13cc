"""The centre's whole state as a value, from which it can carry on."""

import hashlib
from functools import cache

import msgspec

from milepost.app.logbook import Pages
from milepost.app.railway import Standing, Working


class Checkpoint(msgspec.Struct, frozen=True):
    standing: Standing
    layout: str
    packed: bytes

    @classmethod
    def of(cls, standing: Standing, working: Working) -> "Checkpoint":
        return cls(standing, current_layout(), msgspec.msgpack.encode(working))

    def working(self) -> Working:
        """From another version, settings and alarms carry over, and vehicles are found anew."""
        if self.layout != current_layout():
            return Working(pages=Pages())
        return msgspec.msgpack.decode(self.packed, type=Working)


@cache
def current_layout() -> str:
    """Worked out from the types, so that nobody has to remember to raise a number."""
    return hashlib.sha256(repr(msgspec.inspect.type_info(Working)).encode()).hexdigest()[:16]
