"""A vehicle's own receiver, read through any feed."""

import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future

from milepost.adapters.feeds.schemes import open_feed
from milepost.app.messages import Fix, Message

_STANDING_MPS = 0.5
_FRESH_S = 5.0


class GnssSensor:
    def __init__(self, url: str) -> None:
        self._fixes: deque[Fix] = deque(maxlen=1000)
        self._standing_until_s = 0.0
        self._feed = open_feed(url)
        self._feed.start(self)

    @property
    def standing(self) -> bool:
        """Only on fresh evidence: a vehicle whose speed is unknown may be moving."""
        return time.monotonic() < self._standing_until_s

    @property
    def fault(self) -> str:
        return self._feed.status().cause

    def submit(self, messages: Sequence[Message]) -> Future[None]:
        for fix in messages:
            if isinstance(fix, Fix):
                self._fixes.append(fix)
                stands = fix.speed_mps is not None and fix.speed_mps < _STANDING_MPS
                self._standing_until_s = time.monotonic() + _FRESH_S if stands else 0.0
        taken: Future[None] = Future()
        taken.set_result(None)
        return taken

    def take(self) -> list[Fix]:
        return [self._fixes.popleft() for _ in range(len(self._fixes))]

    def close(self) -> None:
        self._feed.stop()
