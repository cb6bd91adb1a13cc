"""Quicker assignment for the structs that every fix changes."""

from typing import TypeVar

from msgspec import Struct

_Struct = TypeVar("_Struct", bound=type[Struct])


def plain_fields(kind: _Struct) -> _Struct:
    """Removes msgspec's hook on assignment, which takes five times as long as Python's own.

    The hook only informs the garbage collector, so a struct that is hidden from it loses nothing.
    """
    config = kind.__struct_config__
    if config.gc or config.frozen:
        raise TypeError(f"{kind.__name__} must be mutable, with gc=False")
    for name in ("__setattr__", "__delattr__"):
        setattr(kind, name, getattr(object, name))
    return kind
