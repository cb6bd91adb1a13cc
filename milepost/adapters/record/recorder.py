"""A centre whose messages and findings are made into pages as it goes."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Protocol

from milepost.adapters.record.pages import (
    JournalPage,
    Keyframe,
    NewPage,
    PageKind,
    UncompressedKeyframe,
    UncompressedPage,
    compressed,
)
from milepost.app.engine.alarms.kinds import Priority
from milepost.app.engine.centre import Centre
from milepost.app.engine.findings import AlarmChange, Finding, Notice, Position, Refusal
from milepost.app.engine.messages import ClockStep, Message, Tick
from milepost.app.engine.timed import Timed

_MESSAGES_A_PAGE = 500
_SECONDS_A_PAGE = 10
_PAGES_A_COMMIT = 200
_FEWEST_BETWEEN_KEYFRAMES = 1500
_PAGE_KINDS = dict.fromkeys((Position, Refusal, Notice), PageKind.FINDINGS)


class PageSink(Protocol):
    def append(self, items: Iterable[NewPage], /) -> None: ...


class Recorder:
    """It only makes the pages: the caller appends them, on whichever thread suits."""

    def __init__(self, centre: Centre) -> None:
        self.centre = centre
        self._pages: list[NewPage] = []
        self._messages: list[Message] = []
        self._findings: list[Finding] = []
        self._since_keyframe = 0

    @property
    def waiting(self) -> int:
        return len(self._messages)

    def handle(self, message: Message) -> list[Finding]:
        """The message is kept first, whatever the centre then makes of it."""
        if type(message) is ClockStep:
            self.begin_segment(message.time_s)
        self._messages.append(message)
        findings = self.centre.handle(message)
        self._findings += findings
        return findings

    def begin_segment(self, clock_s: float) -> None:
        """Writes down the whole state, so that replay needs none of the pages before."""
        self._close_pages()
        self._pages.append(JournalPage.of_checkpoint(self.centre.checkpoint(), clock_s))

    def handle_all(self, messages: Iterable[Message], record: PageSink) -> Iterator[list[Finding]]:
        """For batch work, which appends as it goes and has nobody waiting for a commit."""
        opened_s = self.centre.now_s
        for message in messages:
            long = type(message) is Tick and message.time_s >= opened_s + _SECONDS_A_PAGE
            if long or len(self._messages) >= _MESSAGES_A_PAGE:
                self._close_pages()
                opened_s = message.time_s if long else self.centre.now_s
                if len(self._pages) >= _PAGES_A_COMMIT:
                    record.append(self._take())
            yield self.handle(message)
        record.append(self._take())

    def take_pages(self) -> list[JournalPage | Keyframe]:
        """All that has happened since the last call."""
        return compressed(self._take())

    def _take(self) -> list[NewPage]:
        self._close_pages()
        pages, self._pages = self._pages, []
        return pages

    def _close_pages(self) -> None:
        if not self._messages:
            return
        entries: dict[PageKind, list[Timed]] = defaultdict(list)
        for finding in self._findings:
            entries[_PAGE_KINDS.get(type(finding)) or _page_kind(finding)].append(finding)
        entries[PageKind.MESSAGES] = [*self._messages]
        self._since_keyframe += len(self._messages)
        self._messages, self._findings = [], []
        now_s = self.centre.now_s
        self._pages += (UncompressedPage.of(kind, now_s, some) for kind, some in entries.items())
        if keyframe_due(self._since_keyframe, self.centre):
            self._since_keyframe = 0
            try:
                self._pages.append(UncompressedKeyframe.of(self.centre.checkpoint()))
            except Exception:  # It is only a cache, and the messages matter more.
                logging.getLogger(__name__).exception("Could not make a keyframe")


def keyframe_due(messages: int, centre: Centre) -> bool:
    """Often enough for a quick seek. A large fleet's are large, and so come less often."""
    return messages >= max(_FEWEST_BETWEEN_KEYFRAMES, 10 * centre.fleet_size)


def _page_kind(finding: Finding) -> PageKind:
    if isinstance(finding, AlarmChange):
        return PageKind.ALARMS if finding.alarm.priority > Priority.STATE else PageKind.FINDINGS
    return PageKind.EVENTS
