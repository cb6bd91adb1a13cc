"""Logs that count as long: the engine runs in a child process, and replay opens before it ends."""

import multiprocessing
import os
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import pytest

from milepost.adapters.analysis import provisional, running
from milepost.adapters.analysis.child_process import ChildProcess
from milepost.adapters.analysis.prepared_log import PreparedLog
from milepost.adapters.desks.replay_log import logs_desk
from milepost.adapters.logs.fix_table import write_fixes
from milepost.adapters.logs.options import LogOptions
from milepost.adapters.record.creating import ScratchRecord
from milepost.adapters.record.pages import PageKind
from milepost.adapters.rule_files import read_rules
from milepost.app.progress import ignore
from milepost.app.setup import Setup
from milepost.errors import MilepostError
from tests.railways import T0, drive, straight
from tests.senders import until

SETUP = Setup(straight(20_000), read_rules())


def saved(tmp_path, fixes):
    with (tmp_path / "log.csv").open("w", newline="") as file:
        write_fixes(fixes, file)
    return [tmp_path / "log.csv"]


@pytest.fixture
def logs(tmp_path):
    return saved(tmp_path, drive("A", 100, 36, 400) + drive("B", 9000, 72, 20, start_s=10))


def test_a_child_process_gives_the_same_findings_and_record(logs, monkeypatch):
    def results():
        log, found = PreparedLog.read(SETUP, logs, LogOptions(), ignore, ignore), []
        with closing(log), ScratchRecord() as record:
            running.begin_record(log, record)
            outcome = running.analyse(log, record=record, on_finding=found.append)
            return found, outcome.alarms, list(record.pages(list(PageKind)))

    alone = results()
    monkeypatch.setattr(running, "LONG_LOG_ENTRIES", 1)
    assert results() == alone
    assert len(alone[0]) > 420
    assert not multiprocessing.active_children()


def test_a_child_that_dies_is_a_failure_and_not_an_end():
    with pytest.raises(MilepostError, match="was ended"):
        list(ChildProcess("os").run(partial(os._exit, 1), lambda: None))


@pytest.fixture
def release(monkeypatch):
    """Holds the analysis back until the event is set, and runs it without a process."""
    event = threading.Event()

    def held(produce, while_waiting):
        while not event.wait(0.01):
            while_waiting()
        yield from produce()

    monkeypatch.setattr(running, "LONG_LOG_ENTRIES", 1)
    monkeypatch.setattr(running, "engine_process", lambda: SimpleNamespace(run=held))
    monkeypatch.setattr(provisional, "_LONGEST_LEAD_IN_S", 60)
    monkeypatch.setattr("milepost.adapters.desks.replay._REREAD_EVERY_S", 0.05)
    return event


def shown_at(desk, second):
    desk.seek(T0 + second)
    until(lambda: desk.settled)
    return desk.snapshot()


def test_any_moment_shows_at_once_as_provisional_and_then_as_it_was(logs, release):
    with closing(logs_desk(SETUP, logs, LogOptions(), ignore, ignore)) as desk:
        assert (desk.timeline.start_s, desk.timeline.end_s) == (T0, T0 + 400)
        for second in (300, 20, 25, 200):
            snapshot = shown_at(desk, second)
            assert snapshot.time_s == T0 + second
            offset_m = snapshot.vehicles["A"].location.place.offset_m
            assert offset_m == pytest.approx(100 + 10 * second, abs=2)
        assert desk.caveat.startswith("Provisional. 0 %")
        assert not snapshot.alarms

        release.set()
        until(lambda: not desk.caveat and desk.settled and desk.timeline.spells)
        assert "overspeed" in {alarm.key.kind for alarm in desk.snapshot().alarms}


def test_a_report_waits_for_the_whole_of_its_span(logs, release):
    with (
        ThreadPoolExecutor() as pool,
        closing(logs_desk(SETUP, logs, LogOptions(), ignore, ignore)) as desk,
    ):
        reading = pool.submit(lambda: list(desk.history.alarm_changes(T0, T0 + 400)))
        assert not wait([reading], 0.1).done
        release.set()
        assert reading.result(15)[0].alarm.key.kind == "overspeed"


def test_closing_ends_the_work_and_what_waits_for_it(logs, release, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    desk = logs_desk(SETUP, logs, LogOptions(), ignore, ignore)
    desk.close()
    with pytest.raises(MilepostError, match="closed"):
        desk.history.findings(T0, T0 + 1)
    assert list(tmp_path.iterdir()) == logs


def test_a_log_of_another_railway_is_said_to_be_so(tmp_path, release):
    release.set()
    logs = saved(tmp_path, drive("A", 100, 36, 20, north_m=9000))
    with closing(logs_desk(SETUP, logs, LogOptions(), ignore, ignore)) as desk:
        until(lambda: "another railway" in desk.caveat)
