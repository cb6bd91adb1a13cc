import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from milepost.app.engine.messages import ProfileActivation
from milepost.units import MPH, Units
from milepost.widgets import display
from milepost.widgets.profiles.limit_dialog import LimitDialog
from milepost.widgets.profiles.section_table import LIMIT, REASON, TO
from tests.railways import T0
from tests.windows import cells

AT_FIRST = [(0, 50), (600, 30), (800, 50)]


def test_a_dragged_limit_snaps_and_is_one_step_to_undo(engineer):
    engineer.drag((300, 50), (300, 38.6))
    assert engineer.limits == [(0, 40), (600, 30), (800, 50)]
    assert engineer.space.table.current.start_m == 0
    engineer.press("z", Qt.ControlModifier)
    assert engineer.limits == AT_FIRST
    engineer.press("y", Qt.ControlModifier)
    assert engineer.limits[0] == (0, 40)


def test_a_boundary_is_dragged_and_snaps_to_a_tracks_end(engineer):
    engineer.drag((800, 40), (1003, 40))
    assert engineer.limits == [(0, 50), (600, 30), (1000, 50)]


def test_escape_abandons_a_drag(engineer):
    engineer.drag((300, 50), (300, 20), let_go=False)
    assert engineer.limits[0] == (0, 20)
    engineer.press(Qt.Key_Escape)
    engineer.qtbot.mouseRelease(engineer.chart, Qt.LeftButton)
    assert engineer.limits == AT_FIRST
    assert not engineer.editor.draft.edited


def test_a_limit_is_typed_straight_after_a_click(engineer):
    engineer.click(1500)
    engineer.type("42")
    assert engineer.limits == [(0, 50), (600, 30), (800, 42)]


def test_keys_move_along_and_nudge(engineer):
    engineer.click(300)
    engineer.press(Qt.Key_Right)
    engineer.press(Qt.Key_Down)
    engineer.press(Qt.Key_Up, Qt.ShiftModifier)
    assert engineer.limits[1] == (600, 26)


def test_cells_are_typed_in(engineer):
    table = engineer.space.table
    engineer.click_cell(table, 1, TO, twice=True)
    engineer.type("1,200")
    engineer.click_cell(table, 1, REASON, twice=True)
    engineer.type("jets <b>")
    assert engineer.limits == [(0, 50), (600, 30), (1200, 50)]
    assert engineer.editor.selected.terms.reason == "jets <b>"


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [(LIMIT, "fast", "not a speed"), (LIMIT, "900", "0 and 600"), (TO, "5000", "only from")],
)
def test_what_cannot_be_typed_says_why(engineer, column, text, cause):
    engineer.click_cell(engineer.space.table, 1, column, twice=True)
    engineer.type(text)
    assert cause in engineer.notices[-1]
    assert engineer.limits == AT_FIRST


def test_split_join_and_delete(engineer):
    engineer.click(1500)
    engineer.press("s")
    engineer.press(Qt.Key_Down)
    assert engineer.limits[2:] == [(800, 50), (1500, 45)]
    engineer.press(Qt.Key_Left)
    engineer.press("j")
    assert engineer.limits[2:] == [(800, 45)]
    engineer.press(Qt.Key_Delete)
    assert engineer.limits[2:] == [(800, None)]


def test_a_restriction_over_a_marked_range_needs_a_reason(engineer, qtbot):
    engineer.drag((1200, 5), (1400, 5), Qt.ShiftModifier)
    engineer.press("t")
    dialog = engineer.space.findChild(LimitDialog)
    qtbot.keyClick(dialog, Qt.Key_Return)
    assert "reason" in dialog.fault.text()
    qtbot.keyClicks(dialog.reason, "Broken rail")
    dialog.valid_to.setText("2026-03-02 09:00Z")
    qtbot.keyClick(dialog, Qt.Key_Return)
    (added,) = (stretch for stretch in engineer.editor.draft.stretches if stretch.temporary)
    assert (added.track, round(added.from_m), round(added.to_m)) == ("main", 200, 400)
    assert (added.reason, added.window_s) == ("Broken rail", (T0, T0 + 7200))


def test_a_problem_blocks_the_release_and_jumps_to_its_place(engineer):
    space = engineer.space
    engineer.drag((700, 30), (700, 45))
    engineer.editor.show_course(engineer.editor.courses[1])
    engineer.settle()
    assert not space.release.isEnabled()
    assert "Checks" in space.release.toolTip()
    assert [change.raised for change in space.changes.items] == [True]
    space.check_panel.raise_()
    engineer.click_cell(space.problems, 0)
    assert engineer.editor.marked_m == pytest.approx((600, 800))
    assert engineer.chart.scale.start_m == pytest.approx(300)


def test_an_imported_unknown_track_is_pointed_at_and_mended(engineer, tmp_path, monkeypatch):
    space, path = engineer.space, tmp_path / "profile.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    space.bar.save.trigger()
    engineer.qtbot.waitUntil(lambda: bool(engineer.notices))
    path.write_text(path.read_text() + "mian,0,100,20\n")
    space.bar.load.trigger()
    engineer.qtbot.waitUntil(lambda: bool(space.problems.items))
    space.check_panel.raise_()
    engineer.click_cell(space.problems, 0)
    space.problems.fix.trigger()
    assert not engineer.editor.draft.edited


def test_on_an_mph_railway_limits_and_places_are_typed_in_its_units(another_engineer, monkeypatch):
    monkeypatch.setattr(display, "_units", Units.IMPERIAL)
    engineer = another_engineer()
    engineer.click(300)
    engineer.type("25")
    engineer.settle()
    assert engineer.editor.selected.limit_mps == pytest.approx(25 * MPH)
    assert cells(engineer.space.table)[0][1:4] == ["0.000", "0.373", "25"]
    assert "25 mph" in engineer.space.changes.items[0].what


def test_the_hint_does_not_keep_a_limit_that_was_typed_over(engineer):
    engineer.qtbot.mouseMove(engineer.chart, engineer.point(1500, 50))
    engineer.click(1500, 50)
    assert engineer.space.limits.hint.text().startswith("50 km/h")
    engineer.type("42")
    assert "50 km/h" not in engineer.space.limits.hint.text()


def test_the_limits_are_in_front_though_the_roll_out_was_left_there(engineer, another_engineer):
    engineer.space.rollout_panel.raise_()
    engineer.space.remember()
    assert not another_engineer().chart.visibleRegion().isEmpty()


def test_track_without_a_limit_of_its_own_shows_the_railways_default(engineer):
    engineer.click(1500)
    engineer.press(Qt.Key_Delete)
    assert cells(engineer.space.table)[-1][REASON] == "No limit"
    engineer.desk.send(ProfileActivation(time_s=T0, default_limit_mps=20.0))
    engineer.desks.live.refresh()
    assert cells(engineer.space.table)[-1][REASON] == "Default 72 km/h"
