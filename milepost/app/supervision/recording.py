"""Supervision goes on without the record, but never quietly."""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey, Message, RecordingChange
from milepost.app.supervision.rule import Rule

RECORDING = Kind(
    "recording",
    {
        "alarm": Level(
            "Not recording",
            Priority.HIGH,
            "Supervision goes on. Free some disk space or restore the database.",
        )
    },
    can_shelve=False,
)
KEY = AlarmKey(RECORDING.name, "the record")


class Recording(Rule):
    hears = (RecordingChange,)

    def on_message(self, message: Message) -> None:
        assert isinstance(message, RecordingChange)
        if message.fault:
            text = f"Recording has stopped: {message.fault}"
            self.railway.board.report(RECORDING, KEY, "alarm", message.time_s, text)
        else:
            self.railway.board.clear(KEY, message.time_s)
