"""What a vehicle keeps while it is switched off."""

from enum import StrEnum
from typing import Protocol


class Slot(StrEnum):
    ACTIVE = "active.bundle"
    STAGED = "staged.bundle"
    DOWNLOAD = "download.part"
    RESTRICTIONS = "restrictions.json"
    WHEEL = "wheel.json"


class Store(Protocol):
    """An empty slot reads as no bytes. All but `append` happen wholly or not at all."""

    def read(self, slot: Slot) -> bytes: ...

    def write(self, slot: Slot, content: bytes) -> None: ...

    def append(self, slot: Slot, content: bytes) -> None: ...

    def move(self, source: Slot, target: Slot) -> None: ...

    def clear(self, slot: Slot) -> None: ...


class MemoryStore:
    def __init__(self) -> None:
        self._slots: dict[Slot, bytes] = {}

    def read(self, slot: Slot) -> bytes:
        return self._slots.get(slot, b"")

    def write(self, slot: Slot, content: bytes) -> None:
        self._slots[slot] = content

    def append(self, slot: Slot, content: bytes) -> None:
        self._slots[slot] = self.read(slot) + content

    def move(self, source: Slot, target: Slot) -> None:
        self._slots[target] = self._slots.pop(source)

    def clear(self, slot: Slot) -> None:
        self._slots.pop(slot, None)
