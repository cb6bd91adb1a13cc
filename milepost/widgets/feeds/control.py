"""What the window may do to a live desk's feeds."""

from typing import Protocol


class FeedControl(Protocol):
    def add_feed(self, url: str) -> None:
        """Raises BadInput, with no secret in its text."""

    def remove_feed(self, name: str) -> None: ...

    def serial_ports(self) -> list[tuple[str, str]]:
        """Each port's device and its description, which may be empty."""
