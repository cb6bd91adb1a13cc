"""Beginning a record, or carrying one on although the clock or the line may have changed since."""

from milepost.adapters.lines.line_file import encode_line
from milepost.adapters.record.line_change import on_changed_line
from milepost.adapters.record.pages import JournalPage, RecordOpening
from milepost.adapters.record.record import LINE_SEQ, Record
from milepost.adapters.record.recorder import Recorder
from milepost.adapters.record.replayer import Replayer
from milepost.app.engine.messages import ClockStep, Message, SourceNotice, Tick
from milepost.app.progress import Progress
from milepost.app.replay.maintenance import UNCLOSED
from milepost.app.setup import Setup
from milepost.errors import BadInput

# Replay must know of a longer pause, in case a clock that was wrong passes those times later.
_PAUSE_S = 60.0
# A standby's clock may be a little behind that of the centre before it.
_BEHIND_S = 2.0


def begin(record: Record, setup: Setup, now_s: float) -> Recorder:
    """Starts an empty record."""
    record.database.claim()
    if record.last_seq:
        raise BadInput("exists already, and a record is never overwritten", record.name)
    centre = setup.centre(now_s)
    line = JournalPage.of_line(encode_line(setup.line))
    digest = line.digest(LINE_SEQ, b"")
    opening = RecordOpening(
        after_seq=LINE_SEQ,
        after_digest=digest,
        line_digest=digest,
        checkpoint=centre.checkpoint(),
    )
    record.append([line, JournalPage.of_opening(opening)])
    return Recorder(centre)


def resume(
    record: Record, setup: Setup, now_s: float, progress: Progress
) -> tuple[Recorder, list[Message]]:
    """A recorder at the record's end, and the messages that bring it to the present."""
    record.database.claim()
    if not record.last_seq:
        return begin(record, setup, now_s), []
    line_file = encode_line(setup.line)
    same_line = line_file == record.line_file or line_file == encode_line(record.line)
    if same_line:
        record.adopt_line(setup.line)
    replayer = Replayer(record)
    replayer.seek_end(progress)
    centre, ended_s = replayer.centre, replayer.centre.now_s
    notes = [f"The record is a copy. {UNCLOSED}"] if record.database.unclosed else []
    if not same_line:
        if (changed := on_changed_line(centre, setup.line)) is None:
            cause = f"was recorded on another line, {centre.line.name}; give a new record"
            raise BadInput(cause, record.name)
        centre, notes = changed.centre, notes + changed.notes
        checkpoint = JournalPage.of_checkpoint(centre.checkpoint(), now_s)
        record.append([JournalPage.of_line(line_file), checkpoint])
        record.adopt_line(setup.line)
    recorder = Recorder(centre)
    messages: list[Message] = [Tick(time_s=now_s)]
    if now_s < ended_s - _BEHIND_S:
        messages.insert(0, ClockStep(time_s=now_s, step_s=now_s - ended_s))
    elif same_line and now_s > ended_s + _PAUSE_S:
        recorder.begin_segment(now_s)
    return recorder, [*messages, *(centre_notice(now_s, note) for note in notes)]


def centre_notice(time_s: float, text: str) -> SourceNotice:
    return SourceNotice(time_s=time_s, source="the centre", text=text)
