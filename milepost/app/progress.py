"""How long work reports to whoever waits for it."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Takes the share that is done, from 0 to 1. It raises `Cancelled` to stop the work."""

Notify = Callable[[str], None]
"""Takes a sentence that the user should read: a guess that was made, something left out."""


def ignore(_: object) -> None:
    """For callers that want neither."""
