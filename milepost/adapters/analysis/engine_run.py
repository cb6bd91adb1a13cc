"""The engine's part of an analysis. It opens no database and writes no table."""

from collections.abc import Generator, Iterable
from itertools import islice, tee
from typing import NamedTuple

from msgspec import msgpack

from milepost.adapters.analysis.prepared_log import PreparedLog
from milepost.adapters.analysis.tally import Tally
from milepost.adapters.record.pages import NewPage
from milepost.adapters.record.recorder import Recorder
from milepost.app.engine.alarms.alarm import Alarm

_MESSAGES_A_BATCH = 5000


class EngineBatch(NamedTuple):
    findings: bytes
    """As MessagePack, which is several times quicker to send than the objects."""
    smoothed: bytes
    """Positions as hindsight places them, also as MessagePack. They lag behind the findings."""
    pages: list[NewPage]
    share: float


class EngineOutcome(NamedTuple):
    tally: Tally
    alarms: tuple[Alarm, ...]
    """As the last entry left them."""


class _PageBuffer:
    def __init__(self) -> None:
        self._pages: list[NewPage] = []

    def append(self, items: Iterable[NewPage]) -> None:
        self._pages += items

    def take(self) -> list[NewPage]:
        pages, self._pages = self._pages, []
        return pages


def run_engine(
    log: PreparedLog, recorded: bool, with_hindsight: bool
) -> Generator[EngineBatch | EngineOutcome, None, None]:
    """The outcome comes last."""
    centre, routes = log.setup.centre(log.start_s), log.route_filter()
    tally, pages = Tally(), _PageBuffer()
    to_handle, messages = tee(log.messages(routes))
    handled = (
        Recorder(centre).handle_all(to_handle, pages) if recorded else map(centre.handle, to_handle)
    )
    hindsight = None
    if with_hindsight:
        from milepost.app.replay.hindsight.observer import Hindsight  # SciPy is slow to import.

        hindsight = Hindsight(centre)
    results, more = zip(handled, messages, strict=True), True
    while more:
        more, batch = False, []
        for findings, message in islice(results, _MESSAGES_A_BATCH):
            tally.add(message, findings)
            if hindsight:
                hindsight.observe(findings)
            batch += findings
            more = True
        share = (centre.now_s - log.start_s) / max(1.0, log.end_s - log.start_s)
        smoothed = hindsight.take(final=not more) if hindsight else []
        yield EngineBatch(msgpack.encode(batch), msgpack.encode(smoothed), pages.take(), share)
    if routes.left_out:
        tally.notices.append(routes.notice())
    yield EngineOutcome(tally, centre.snapshot().alarms)
