"""A terminal's own receiver, read through any feed."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future

from milepost.adapters.feeds.schemes import open_feed
from milepost.app.messages import Fix, Message


class GnssSensor:
    def __init__(self, url: str) -> None:
        self._fixes: deque[Fix] = deque(maxlen=1000)
        self._feed = open_feed(url)
        self._feed.start(self)

    @property
    def fault(self) -> str:
        return self._feed.status().cause

    def submit(self, messages: Sequence[Message]) -> Future[None]:
        self._fixes.extend(fix for fix in messages if isinstance(fix, Fix))
        taken: Future[None] = Future()
        taken.set_result(None)
        return taken

    def take(self) -> list[Fix]:
        return [self._fixes.popleft() for _ in range(len(self._fixes))]

    def close(self) -> None:
        self._feed.stop()
