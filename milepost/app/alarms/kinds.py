"""What an alarm of each kind means to a dispatcher."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple


class Priority(IntEnum):
    STATE = 0
    """Shown on the vehicle and recorded, but not listed: there is nothing to acknowledge."""
    LOW = 1
    MEDIUM = 2
    HIGH = 3


class Level(NamedTuple):
    title: str
    priority: Priority
    guidance: str
    """One line, in which `{subject}` and `{other}` stand for the names."""


class Kind(NamedTuple):
    name: str
    levels: Mapping[str, Level]
    """From the mildest to the gravest."""
    can_shelve: bool = True

    def rank(self, level: str) -> int:
        return list(self.levels).index(level)
