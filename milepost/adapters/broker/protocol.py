"""What a centre and its desks say to each other: a format number, then compressed MessagePack.

Nothing is retained or queued by the broker, so nothing old can pass for new.
"""

import zlib
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from milepost.adapters.broker.changes import Change
from milepost.app.desk import Mode, needs_engineer
from milepost.app.messages import Command
from milepost.app.rule_set import RuleSet
from milepost.app.snapshot import Snapshot

FRESH_S = 3.0
"""A desk that has heard nothing newer than this has lost the centre."""
ORDER_LIFE_S = 5.0
MAX_ORDER_BYTES = 32 << 20
MAX_STATE_BYTES = 512 << 20

_FORMAT = b"\x01"
_Id = Annotated[str, Meta(pattern="^[0-9a-f]{1,32}$")]
OrderWay = Literal["operate", "deploy"]


class State(Struct, frozen=True):
    snapshot: Snapshot
    rules: RuleSet
    mode: Mode
    fault: str


class Moment(Struct, frozen=True):
    """In the life of one run of a centre."""

    run: str
    term: int
    """The record's length when the run began, so that a successor's is higher."""
    number: int
    stamp_s: float
    """By the centre's own steady clock. No two computers' clocks are ever compared."""


class Frame(Struct):
    """To every desk: what has changed since the moment before."""

    moment: Moment
    changes: list[Change]


class Join(Struct):
    desk: _Id
    line_digest: str = ""
    """Of the line that the desk has, if it has one."""


class Welcome(Struct, tag=True):
    moment: Moment
    state: State
    line_digest: str
    line_file: bytes
    """Only for a desk that has no line."""


class Order(Struct):
    desk: _Id
    id: _Id
    seen: Moment
    command: Command


class Answer(Struct, tag=True):
    order: str
    trouble: str = ""


def way_of(command: type[Command]) -> OrderWay:
    return "deploy" if needs_engineer(command) else "operate"


def pack(message: Struct) -> bytes:
    return _FORMAT + zlib.compress(msgspec.msgpack.encode(message), level=1)


def unpack(payload: bytes, form: Any, max_bytes: int = MAX_STATE_BYTES) -> Any:
    """Raises ValueError if it is damaged, too large, or from another version of Milepost."""
    if payload[:1] != _FORMAT:
        raise ValueError("it has another format")
    try:
        content = zlib.decompressobj().decompress(payload[1:], max_bytes)
        return msgspec.msgpack.decode(content, type=form)
    except (zlib.error, msgspec.DecodeError, RecursionError) as error:
        raise ValueError(str(error)) from None
