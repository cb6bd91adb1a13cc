"""Records made from messages, as a live desk would have made them."""

from milepost.adapters.record.creating import new_record
from milepost.adapters.record.resuming import begin
from milepost.adapters.rule_files import read_rules
from milepost.app.engine.alarms.kinds import AlarmKey
from milepost.app.engine.messages import Acknowledge
from milepost.app.replay.log_clock import with_ticks
from milepost.app.setup import Setup
from tests.railways import T0, drive, straight


def write_record(path, messages, line=None, rules="tram"):
    with new_record(path) as record:
        recorder = begin(record, Setup(line or straight(20_000), read_rules(rules)), T0)
        for _ in recorder.handle_all(messages, record):
            pass
    return path


def morning():
    """Five minutes. A is too fast from 60 s to 90 s, and that is acknowledged at 70 s."""
    fixes = drive("A", 100, 54, 60) + drive("A", 1000, 66, 30, 60) + drive("A", 1550, 54, 210, 90)
    fixes += [f for n in range(8) for f in drive(f"T{n}", 7000 + 900 * n, 50, 300)]
    seen = Acknowledge(time_s=T0 + 70.5, alarm=AlarmKey("overspeed", "A"), by="desk 1")
    messages = [*with_ticks(sorted(fixes, key=lambda fix: fix.time_s)), seen]
    return sorted(messages, key=lambda message: message.time_s)
