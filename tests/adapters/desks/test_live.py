import time

import pytest
from msgspec.structs import replace

from milepost.adapters.desks import commit_worker, live
from milepost.adapters.record.history import open_history
from milepost.adapters.rule_files import read_rules
from milepost.app.engine.alarms.alarm import AlarmState
from milepost.app.engine.centre import Centre
from milepost.app.engine.messages import Acknowledge, Fix
from milepost.app.rollout.state import RolloutView
from milepost.app.setup import Setup
from milepost.app.supervision.overspeed import Overspeed
from milepost.cli.desks import live_desk
from milepost.errors import BadInput, MilepostError
from tests.fleets import TRUSTED
from tests.railways import T0, drive, line, straight, track
from tests.senders import free_port, until

LINE = straight()


@pytest.fixture
def start(tmp_path):
    desks = []

    def start(line=LINE, rules="tram"):
        desks.append(live_desk(Setup(line, read_rules(rules)), str(tmp_path / "live.db"), ()))
        return desks[-1]

    yield start
    for desk in desks:
        desk.close()


def just_now(fixes):
    shift_s = time.time() - fixes[-1].time_s
    return [replace(fix, time_s=fix.time_s + shift_s) for fix in fixes]


def recorded_fixes(path):
    with open_history(path) as history:
        history.maintenance.verify()
        return [m for m in history.messages(0, 2 * time.time()) if isinstance(m, Fix)]


def fill_disk(desk):
    """SQLite's own limit on size gives the very error that a full disk does."""
    import sqlalchemy as sa

    full = [True]

    @sa.event.listens_for(desk.record.database._engine, "checkout")
    def limit(connection, *_):
        connection.execute(f"PRAGMA max_page_count = {1 if full else 10**9}")

    return full.clear


def test_a_sender_is_answered_after_the_commit(start, tmp_path):
    fixes = just_now(drive("A", 100, 36, 3))
    start().submit(fixes).result(10)
    assert recorded_fixes(tmp_path / "live.db") == fixes


def test_a_restart_carries_on_with_vehicles_alarms_and_acknowledgements(start):
    desk = start()
    desk.submit(just_now(drive("A", 100, 70, 4))).result(10)
    until(lambda: desk.snapshot().alarms)
    desk.send(Acknowledge(time_s=T0, alarm=desk.snapshot().alarms[0].key, by="desk 1"))
    desk.close()
    again = start(rules="high-speed")
    (alarm,) = again.snapshot().alarms
    assert (alarm.state, alarm.by) == (AlarmState.ACKNOWLEDGED, "desk 1")
    assert (list(again.snapshot().vehicles), again.rules.name) == (["A"], "high-speed")


def test_a_report_that_is_delivered_again_counts_once_even_after_a_restart(start, tmp_path):
    fixes, feed = just_now(drive("A", 100, 36, 4)), f"mqtt://127.0.0.1:{free_port()}"
    for batches in ([fixes[:2], fixes[1:3]], [fixes]):
        desk = start()
        desk.add_feed(feed)
        for batch in batches:
            desk.submit(batch, may_repeat=True).result(10)
        desk.close()
    assert recorded_fixes(tmp_path / "live.db") == fixes


def test_a_backlog_is_neither_live_nor_an_alarm(start):
    """B was out of reach for 40 s, and C has since run over the places that it now reports."""
    desk = start()
    ahead, behind = (just_now(drive(name, at_m, 36, 60)) for name, at_m in (("B", 400), ("C", 200)))
    desk.submit([*ahead[:20], *behind[-3:], *ahead[20:45]]).result(10)
    until(lambda: len(desk.snapshot().vehicles) == 2)
    assert desk.snapshot().vehicles["B"].stale
    desk.submit(ahead[45:]).result(10)
    until(lambda: not desk.snapshot().vehicles["B"].stale)
    assert not desk.snapshot().history


def test_a_database_that_hangs_is_an_alarm_too(start, monkeypatch):
    monkeypatch.setattr(commit_worker, "_OVERDUE_S", 0.3)
    desk = start()
    with desk.record.database.writing():
        until(lambda: any("does not answer" in alarm.text for alarm in desk.snapshot().alarms))
    until(lambda: desk.snapshot().recording)


def test_a_stalled_database_holds_up_answers_and_nothing_else(start, monkeypatch, tmp_path):
    monkeypatch.setattr(live, "_MAX_WAITING_BATCHES", 5)
    desk, fixes = start(), just_now(drive("A", 100, 70, 30))
    with desk.record.database.writing():
        receipts = [desk.submit([fix]) for fix in fixes]
        until(lambda: "overspeed" in [alarm.key.kind for alarm in desk.snapshot().alarms])
        assert not any(receipt.done() for receipt in receipts)
    receipts[-1].result(10)
    assert recorded_fixes(tmp_path / "live.db") == fixes


@pytest.mark.isolated_rules
@pytest.mark.parametrize("broken", ["rule", "engine", "snapshot"])
def test_a_message_is_recorded_whatever_then_goes_wrong(start, monkeypatch, tmp_path, broken):
    if broken == "rule":
        monkeypatch.setattr(Overspeed, "on_fix", lambda *_: 1 / 0)
    desk, fixes = start(), just_now(drive("A", 100, 70, 4))
    if broken != "rule":
        monkeypatch.setattr(Centre, "handle" if broken == "engine" else broken, lambda *_: 1 / 0)
    desk.submit(fixes).result(10)
    assert recorded_fixes(tmp_path / "live.db") == fixes
    if broken == "snapshot":
        until(lambda: "ZeroDivisionError" in desk.fault)
    elif broken == "rule":
        until(lambda: any("Overspeed failed" in alarm.text for alarm in desk.snapshot().alarms))


def test_a_name_that_is_no_text_does_not_stop_the_record(start, tmp_path):
    fixes = just_now(drive("A", 100, 36, 1, feed="radio \udcff"))
    start().submit(fixes).result(10)
    assert [fix.feed for fix in recorded_fixes(tmp_path / "live.db")] == ["radio ?"]


def test_trusted_keys_change_while_it_runs_and_outlast_a_start_without_them(start):
    desk = start()
    assert "signed by any key" in desk.snapshot().notices[-1].text
    desk.apply(Setup(LINE, desk.rules, trusted_keys=frozenset(TRUSTED))).result(10)
    desk.close()
    snapshot = start().snapshot()
    assert list(snapshot.part(RolloutView).trusted) == TRUSTED
    assert "these keys only" in snapshot.notices[-1].text


def test_a_record_takes_one_centre_and_one_railway(start):
    desk = start()
    with pytest.raises(MilepostError, match="another Milepost is recording"):
        start()
    desk.close()
    with pytest.raises(BadInput, match="another line"):
        start(line([track("main", (0, 900), (5000, 900))]))


@pytest.mark.parametrize("backlog_bytes", [1 << 20, 0])
def test_a_full_disk_is_a_loud_alarm_and_supervision_goes_on(
    start, tmp_path, monkeypatch, backlog_bytes
):
    monkeypatch.setattr(commit_worker, "_RETRY_S", 0.05)
    desk = start()
    before = just_now(drive("A", 100, 36, 3))
    desk.submit(before).result(10)
    free_disk = fill_disk(desk)
    crowd = just_now(
        [fix for n in range(300) for fix in drive(f"crowd {n}", 9 * n, 0, 1, north_m=900)]
    )
    with pytest.raises(MilepostError, match="full"):
        desk.submit(crowd).result(10)
    monkeypatch.setattr(commit_worker, "MAX_BACKLOG_BYTES", backlog_bytes)
    speeding = just_now(drive("B", 3000, 70, 4))
    desk.submit(speeding).exception(10)
    until(lambda: {a.key.kind for a in desk.snapshot().alarms} == {"recording", "overspeed"})
    assert not desk.snapshot().recording

    free_disk()
    until(lambda: desk.snapshot().recording)
    monkeypatch.undo()
    desk.close()
    kept = speeding if backlog_bytes else []
    assert recorded_fixes(tmp_path / "live.db") == before + crowd + kept
    with open_history(tmp_path / "live.db") as history:
        assert history.centre_at(history.end_s() + 1).snapshot().alarms == desk.snapshot().alarms
