from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from milepost.adapters.logs.options import LogOptions
from milepost.adapters.railway.creating import NewRailway
from milepost.adapters.railway.folder import RailwaySettings
from milepost.adapters.rollout.keys import create_keys
from milepost.adapters.setup_files import SetupFiles
from milepost.app.desk import Mode
from milepost.app.progress import ignore
from milepost.app.rollout.state import RolloutView
from milepost.cli.commands import app
from milepost.cli.desks import create_railway
from milepost.widgets import clock
from milepost.widgets.host import LiveSource
from milepost.widgets.railway.line_change import apply_line
from milepost.widgets.railway.settings_dialog import RailwaySettingsDialog
from milepost.widgets.window import leaving
from milepost.widgets.window.health import DataQualityDialog
from milepost.widgets.window.recent import RecentRecording
from tests.desks import ScriptedDesk
from tests.railways import drive, line, straight, track
from tests.records import write_record
from tests.senders import free_port
from tests.windows import click, dialog, press

ELSEWHERE = replace(line([track("main", (0, 9000), (5000, 9000))]), name="Elsewhere")


@pytest.fixture
def live(window, tmp_path):
    settings = RailwaySettings(feeds=(f"osmand://127.0.0.1:{free_port()}",))
    create_railway(NewRailway(tmp_path / "Harbour", straight(), settings))
    window.show_live(window.desks.host.open_railway(tmp_path / "Harbour", ignore))
    return window.desks.live


def record_on(tmp_path, its_line):
    return write_record(tmp_path / "day.db", drive("A", 100, 30, 3), its_line)


def wait_for_replay(qtbot, window):
    qtbot.waitUntil(lambda: window.top_bar.mode.text() == "REPLAY", timeout=20_000)


def test_a_recording_takes_the_place_of_the_demo_and_its_notices(qtbot, window, tmp_path):
    demo = ScriptedDesk(straight(), mode=Mode.SIMULATED).play(drive("T1", 100, 80, 10))
    window.show_live(LiveSource(demo, replay=None))
    window.desks.noticed.emit("About the demo")
    window.show_data_quality()
    window.opening.open_paths([record_on(tmp_path, ELSEWHERE)])
    wait_for_replay(qtbot, window)

    assert not any(each.isVisible() for each in window.findChildren(DataQualityDialog))
    assert not any(count.isVisible() for count in window.top_bar.counts.values())
    assert not any("demo" in notice.text for notice in window.notices.listed)
    for name in ("Dispatch", "Profiles"):
        window.open_workspace(name)
        assert "Test line" not in window.top_bar.line_name.text() + window.windowTitle()
    assert window.workspace.model.line.name == "Elsewhere"


def test_a_recording_of_the_same_railway_opens_beside_it(qtbot, window, live, tmp_path):
    window.opening.open_paths([record_on(tmp_path, straight(8000))])
    wait_for_replay(qtbot, window)
    assert window.desks.live is live


def test_another_railway_ends_supervision_only_on_request(
    qtbot, window, live, tmp_path, monkeypatch
):
    started = []
    monkeypatch.setattr(leaving, "_open_new_window", lambda _, words: started.append(words))
    record = record_on(tmp_path, ELSEWHERE)
    for answer in ("Cancel", "Open in a new window"):
        window.opening.open_paths([record])
        click(dialog(qtbot, window, QMessageBox), answer)
        assert window.desks.live is live
    assert started == [["replay", str(record)]]

    window.opening.open_paths([record])
    click(dialog(qtbot, window, QMessageBox), "Stop supervising")
    wait_for_replay(qtbot, window)
    assert window.desks.live is None


def test_a_railway_that_has_gone_says_so_and_the_open_one_carries_on(qtbot, window, live, tmp_path):
    window.railways.open(tmp_path / "Gone")
    click(dialog(qtbot, window, QMessageBox), "Stop supervising")
    assert "Gone: no such folder" in dialog(qtbot, window, QMessageBox).text()
    assert window.desks.live is live


def test_a_new_window_reads_a_log_as_this_one_would():
    options = LogOptions(columns={"time": "Zeit", "lat": "B"}, tz="UTC", skip_bad_rows=True)
    files = SetupFiles(Path("line.geojson"), "main-line", limit_kmh=40.0)
    _, bound, _ = app.parse_args(RecentRecording((Path("a.csv"),), files, options).arguments())
    assert bound.arguments["log_flags"].options() == options
    assert bound.arguments["rule_flags"].files(bound.arguments["line"]) == files


def test_saved_settings_reach_the_running_centre_and_every_view(qtbot, window, live):
    press(window, Qt.Key.Key_Comma, Qt.KeyboardModifier.ControlModifier)
    form = dialog(qtbot, window, RailwaySettingsDialog)
    form.fields.units.setCurrentIndex(1)
    form.fields.limit.setValue(25)
    form.rules.fields["staleness", "lost_s"].setValue(45)
    form.fields.zone.setEditText("Chicago")
    click(form, "Save")
    assert "no known time zone" in form.fault.text()
    form.fields.zone.setEditText("America/Chicago")
    click(form, "Save")

    def titles():
        return [column.title for column in window.workspace.fleet.columns]

    qtbot.waitUntil(lambda: "mph" in titles(), timeout=20_000)
    assert window.desks.live is live
    assert live.desk.rules.staleness.lost_s == 45
    qtbot.waitUntil(lambda: live.snapshot.default_limit_mps == pytest.approx(11.176))
    assert str(clock.zone()) == "America/Chicago"


def test_a_key_is_trusted_in_the_settings(qtbot, window, live, tmp_path, choose_file):
    key = create_keys(tmp_path / "keys").public_key().public_bytes_raw()
    choose_file(tmp_path / "keys" / "trust.pub")
    window.menu.settings.trigger()
    form = dialog(qtbot, window, RailwaySettingsDialog)
    click(form, "Add…")
    click(form, "Save")
    qtbot.waitUntil(lambda: live.snapshot.part(RolloutView).trusted == (key,), timeout=20_000)


def test_a_changed_line_goes_on_in_the_same_record_with_the_same_feed(qtbot, window, live):
    qtbot.waitUntil(lambda: bool(live.desk.snapshot().feeds), timeout=10_000)
    feed = live.desk.snapshot().feeds[0].name
    apply_line(window.desks, straight(7000))
    qtbot.waitUntil(lambda: window.desks.live not in (None, live), timeout=20_000)
    again = window.desks.live
    assert again.line.network.length_m == pytest.approx(7000, abs=5)
    qtbot.waitUntil(lambda: [each.name for each in again.snapshot.feeds] == [feed])
    assert any("paused" in notice.text for notice in window.notices.listed)


@pytest.fixture
def before_a_line_change_s(qtbot, window, live):
    began_s = window.desks.recording()[0].history.start_s
    qtbot.waitUntil(lambda: live.snapshot.time_s > began_s + 1)
    apply_line(window.desks, straight(7000))
    qtbot.waitUntil(lambda: window.desks.live not in (None, live), timeout=20_000)
    return began_s + 0.5


def test_an_alarm_from_before_a_line_change_replays_on_the_old_line(window, before_a_line_change_s):
    restarted = window.desks.live
    window.desks.replay_live_from(before_a_line_change_s)
    assert window.workspace.model.line.network.length_m == pytest.approx(5000, abs=5)
    assert window.workspace.playback.timeline.start_s <= before_a_line_change_s
    assert window.desks.live is restarted

    window.workspace.record_menu.choices.actions()[-1].trigger()
    assert window.workspace.model.line.network.length_m == pytest.approx(7000, abs=5)
    assert window.desks.live is restarted


def test_go_to_finds_a_time_before_a_line_change(window, before_a_line_change_s):
    window.open_workspace("Replay")
    search = window.workspace.controls.search
    search.setText(clock.time_text(before_a_line_change_s + 0.5))
    search.returnPressed.emit()
    assert window.workspace.model.line.network.length_m == pytest.approx(5000, abs=5)
