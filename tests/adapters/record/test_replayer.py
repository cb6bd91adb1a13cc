import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from milepost.adapters.record.history import open_history
from milepost.adapters.record.record import Record
from milepost.adapters.record.replayer import Replayer
from milepost.adapters.rule_files import read_rules
from milepost.app.engine.alarms.alarm import AlarmState
from milepost.app.engine.messages import Acknowledge, Shelve, Tick
from milepost.app.features import new_centre
from milepost.app.setup import Setup
from milepost.simulation.harbour.demo import tram_demo
from tests.databases import edit
from tests.railways import T0
from tests.records import morning, write_record

SECONDS = 45


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """A live run of part of the demo, with what the dispatcher saw at the end of each second."""
    simulator = tram_demo(T0)
    centre = Setup(simulator.line, read_rules()).centre(T0)
    messages, seen = [], {}
    for second in range(1, SECONDS):
        fixes = [m for m in simulator.step() if getattr(m, "vehicle", "") <= "T035"]
        step = [Tick(time_s=T0 + second), *fixes]
        for number, alarm in enumerate(centre.snapshot().alarms if second % 4 == 0 else ()):
            answer = {"time_s": T0 + second, "alarm": alarm.key, "by": "desk 1"}
            shelve = Shelve(**answer, duration_s=5, reason="known")
            step.append(shelve if number % 2 else Acknowledge(**answer))
        for message in step:
            centre.handle(message)
        messages += step
        seen[second] = centre.snapshot()
    assert any(snapshot.alarms for snapshot in seen.values())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("milepost.adapters.record.recorder._FEWEST_BETWEEN_KEYFRAMES", 100)
        path = write_record(tmp_path_factory.mktemp("demo") / "demo.db", messages, simulator.line)
    with Record(path) as record:
        assert record.keyframe(T0 + 30, 0, record.last_seq)
        yield Replayer(record), seen


@settings(max_examples=25)
@given(st.lists(st.integers(1, SECONDS - 1), min_size=1, max_size=4))
def test_any_seeks_give_what_was_seen_live(demo, seconds):
    replayer, seen = demo
    for second in seconds:
        replayer.seek(T0 + second + 0.9995)
        assert replayer.centre.snapshot() == seen[second]


def test_replay_shows_an_acknowledgement_only_from_when_it_was_made(place):
    with open_history(write_record(place("day"), morning())) as history:
        states = [
            [a.state for a in history.centre_at(T0 + t).snapshot().alarms] for t in (70, 71, 95)
        ]
    assert states == [[AlarmState.UNACKNOWLEDGED], [AlarmState.ACKNOWLEDGED], []]


@pytest.mark.parametrize(
    "harm",
    [
        "DELETE FROM keyframes",
        "UPDATE keyframes SET body = ''",
        "UPDATE keyframes SET layout = ''",
    ],
)
def test_keyframes_are_a_cache_that_mends_itself(place, harm):
    path = write_record(place("day"), morning())
    with open_history(path) as history:
        expected = history.centre_at(T0 + 290).snapshot()
        assert history.record.keyframe(T0 + 290, 0, history.record.last_seq)
        edit(path, harm)
        assert history.record.keyframe(T0 + 290, 0, history.record.last_seq) is None
        assert history.centre_at(T0 + 290).snapshot() == expected
        assert history.record.keyframe(T0 + 290, 0, history.record.last_seq)


def test_a_checkpoint_from_another_version_keeps_alarms_and_their_answers(place):
    with open_history(write_record(place("day"), morning())) as history:
        then, centre = history.centre_at(T0 + 80), new_centre(history.line, read_rules())
    centre.restore(replace(then.checkpoint(), layout="older", transient=b"?"))
    assert centre.snapshot().alarms == then.snapshot().alarms
    assert not centre.snapshot().vehicles
