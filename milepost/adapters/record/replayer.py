"""A centre that is brought to any moment of a record, by the same messages as when it was live."""

import contextlib
import math
from collections import deque

from milepost.adapters.record.pages import Keyframe, PageKind
from milepost.adapters.record.record import Record
from milepost.adapters.record.recorder import keyframe_due
from milepost.adapters.record.segments import OPEN_ENDED, Segment, segment_at
from milepost.app.engine.centre import Centre
from milepost.app.engine.checkpoint import Checkpoint
from milepost.app.engine.messages import ClockStep, Message, Tick
from milepost.app.features import FEATURES, new_centre
from milepost.app.progress import Progress, ignore
from milepost.errors import MilepostError
from milepost.track_profiles.line import Line

# Ticks come each second, so whatever follows one has happened before this much has passed.
WITHIN_TICK_S = 0.999
# Restoring a keyframe costs about as much as playing this long.
_PLAY_RATHER_THAN_JUMP_S = 3.0
_PLAYED = PageKind.MESSAGES, PageKind.CHECKPOINT


class Replayer:
    centre: Centre
    """A seek may put another in its place, when it crosses a change of the line."""

    def __init__(self, record: Record, line: Line | None = None) -> None:
        """Given one of the record's lines, it keeps to the time in which that was in use."""
        self._record = record
        self._line_seqs = {seq for seq, known in record.lines.items() if known is line}
        self._segment: Segment | None = None

    def seek(self, time_s: float, progress: Progress = ignore) -> None:
        """To just after all that the centre had been told by that time."""
        segments = self._record.segments()
        on_line = [each for each in segments if each.line_seq in self._line_seqs]
        segment = segment_at(on_line or segments, time_s)
        time_s = max(time_s, segment.start_s)
        if not self._is_in(segment) or time_s < self._reached_s:
            self._restore(segment, self._keyframe(segment, time_s - 1, segment.after_seq))
        elif time_s > self._reached_s + _PLAY_RATHER_THAN_JUMP_S and (
            keyframe := self._keyframe(segment, time_s - 1, self._seq)
        ):
            self._restore(segment, keyframe)
        self._play(time_s, segment.last_seq, progress)

    def seek_page(self, seq: int, progress: Progress = ignore) -> None:
        """To the end of a page of messages."""
        segments = self._record.segments()
        segment = next(each for each in segments if seq <= each.last_seq)
        if seq <= self._record.opening.after_seq:
            segment = segment._replace(after_seq=seq, line_seq=0)
        self._restore(segment, self._record.keyframe(math.inf, segment.after_seq, seq))
        self._play(math.inf, seq, progress)

    def seek_end(self, progress: Progress = ignore) -> None:
        self.seek_page(OPEN_ENDED, progress)

    def _is_in(self, segment: Segment) -> bool:
        return self._segment is not None and self._segment.after_seq == segment.after_seq

    def _keyframe(
        self, segment: Segment, until_s: float, after_seq: int
    ) -> tuple[int, Checkpoint] | None:
        return self._record.keyframe(until_s, after_seq, segment.last_seq)

    def _restore(self, segment: Segment, keyframe: tuple[int, Checkpoint] | None) -> None:
        """To a keyframe, or without one to the segment's start."""
        seq, checkpoint = keyframe or (segment.after_seq, self._record.checkpoint_of(segment))
        line = self._record.line_of(segment)
        if self._segment is None or self.centre.line is not line:
            self.centre = new_centre(line, FEATURES.stored_state(checkpoint).rules)
        self.centre.restore(checkpoint)
        self._segment, self._seq, self._since_keyframe = segment, seq, 0
        self._reached_s = self.centre.now_s + WITHIN_TICK_S if keyframe else segment.start_s
        self._unplayed: deque[Message] = deque()
        self._pages = self._record.pages(_PLAYED, seq)

    def _play(self, until_s: float, last_seq: int, progress: Progress) -> None:
        assert self._segment
        centre, unplayed, from_s = self.centre, self._unplayed, self._reached_s
        span_s = max(1.0, min(until_s, self._segment.end_s) - from_s)
        while unplayed or (self._seq < last_seq and self._read_next_page()):
            while unplayed:
                due_s = _due_s(unplayed[0], centre.now_s)
                if due_s > until_s:
                    return
                self._reached_s = max(self._reached_s, due_s)
                centre.handle(unplayed.popleft())
            self._rebuild_keyframe()
            progress(min(1.0, (self._reached_s - from_s) / span_s))

    def _read_next_page(self) -> bool:
        """False at the segment's end."""
        seq, page = next(self._pages, (0, None))
        if page is None or page.kind == PageKind.CHECKPOINT:
            self._pages = self._record.pages(_PLAYED, self._seq)  # A record that is in use grows.
            return False
        self._seq = seq
        self._unplayed.extend(self._record.read(seq, page))
        self._since_keyframe += len(self._unplayed)
        return True

    def _rebuild_keyframe(self) -> None:
        """Keyframes that are missing, damaged or from another version are made again in passing."""
        if keyframe_due(self._since_keyframe, self.centre):
            self._since_keyframe = 0
            if not self._record.keyframe_at(self._seq):
                with contextlib.suppress(MilepostError):  # A read-only record just seeks slowly.
                    self._record.keep_keyframe(self._seq, Keyframe.of(self.centre.checkpoint()))


def _due_s(message: Message, now_s: float) -> float:
    """When the centre learnt of something. A fix's own time may be late, or years ahead."""
    if isinstance(message, Tick | ClockStep):
        return message.time_s
    return min(message.time_s, now_s + WITHIN_TICK_S)
