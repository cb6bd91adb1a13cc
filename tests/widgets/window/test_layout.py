import sys

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar, QWidget

from milepost.app.engine.alarms.kinds import Priority
from milepost.cli.desks import demo_desk
from milepost.cli.window import live_source
from milepost.widgets import main_window
from milepost.widgets.host import LiveSource
from milepost.widgets.panel import Panel
from milepost.widgets.window.tabs import TABS
from milepost.widgets.worksites.panel import WorksiteTable
from milepost.widgets.workspace import LoadingWorkspace, Workspace
from tests.desks import ScriptedDesk
from tests.railways import drive, straight
from tests.windows import LEFT


@pytest.fixture
def desk(window):
    desk = ScriptedDesk(straight())
    window.show_live(LiveSource(desk, replay=None))
    QTest.qWait(10)
    return desk


def schematic_share(window):
    QTest.qWait(20)
    return window.workspace.alarm_panel.y() / window.workspace.height()


def test_alarms_neither_move_the_tabs_nor_cut_the_health_short(window, desk):
    bar = window.top_bar
    before = bar.tabs.pos()
    desk.play(drive("A", 100, 70, 10) + drive("B", 2000, 50, 10) + drive("C", 2070, 50, 10))
    window.refresh()
    QTest.qWait(10)
    assert bar.counts[Priority.HIGH].isVisible()
    assert bar.tabs.pos() == before
    assert bar.health.fontMetrics().horizontalAdvance(bar.health.text()) < bar.health.width()


def test_panels_keep_their_shares_of_a_larger_window(window, desk):
    window.resize(1920, 1080)
    assert schematic_share(window) == pytest.approx(0.64, abs=0.02)


def test_sizes_set_by_hand_are_kept(window, desk):
    views = window.workspace
    grip = QPoint(200, views.alarm_panel.y() - 4)
    QTest.mousePress(views, LEFT, pos=grip)
    QTest.mouseMove(views, grip - QPoint(0, 80))
    QTest.qWait(20)
    QTest.mouseRelease(views, LEFT, pos=grip - QPoint(0, 80))
    dragged = schematic_share(window)
    assert dragged < 0.58
    window.show_live(LiveSource(desk, replay=None))
    assert schematic_share(window) == pytest.approx(dragged, abs=0.02)


def test_a_floating_panel_says_whether_it_is_live(window, desk):
    panel = window.workspace.map_panel
    assert not panel.mode.isVisible()
    panel.setFloating(True)
    window.refresh()
    assert (panel.mode.isVisible(), panel.mode.text()) == (True, "LIVE")
    desk.fault = "The engine has stopped"
    window.refresh()
    assert panel.mode.text() == "NOT LIVE"


def test_worksites_show_in_replay_and_not_on_the_next_railway(qtbot, window):
    window.show_live(live_source(demo_desk("worksite", speed=5)))
    for name in ("Dispatch", "Replay", "Dispatch"):
        window.open_workspace(name)
        sites = window.workspace.findChild(WorksiteTable)
        qtbot.waitUntil(lambda s=sites: s.isVisible() and len(s.table.items) == 5, timeout=20_000)
    assert not any(sites.table.is_cut_short(site, 2) for site in sites.table.items)
    vehicles = window.desks.live.snapshot.vehicles
    assert f"of {len(vehicles) - 5} fully supervised" in window.top_bar.coverage.text()
    window.desks.selection.select("Gang 1")

    window.show_live(LiveSource(ScriptedDesk(straight()), replay=None))
    assert not window.workspace.findChild(Panel, "Worksites").isVisible()
    assert window.desks.selection.vehicle is None


def test_the_tabs_of_remembered_panels_are_not_cut_short(window, desk):
    views = window.workspace
    views.tabifyDockWidget(views.fleet_panel, views.map_panel)
    window.show_live(LiveSource(desk, replay=None))
    QTest.qWait(10)
    bars = [bar for bar in window.workspace.findChildren(QTabBar) if bar.isVisible()]
    assert {bar.elideMode().name for bar in bars} == {"ElideNone"}


def test_no_tab_bar_of_an_earlier_arrangement_covers_a_panel(window, desk):
    def tabs_in_sight():
        QTest.qWait(10)
        bars = window.workspace.findChildren(QTabBar)
        return [bar.tabText(0) for bar in bars if not bar.visibleRegion().isEmpty()]

    first = tabs_in_sight()
    assert first.count("Schematic") == 1
    window.workspace.reset_panels()
    assert tabs_in_sight().count("Schematic") == 1
    assert len(tabs_in_sight()) == len(first)


def test_a_workspace_that_is_remembered_at_the_same_size_keeps_its_tab_bars(qtbot):
    def tabs_in_sight():
        qtbot.addWidget(space := Workspace("Test"))
        space.setCentralWidget(QWidget())
        area = Qt.DockWidgetArea.BottomDockWidgetArea
        space.tabifyDockWidget(*(space.add_panel(Panel(name, QWidget()), area) for name in "AB"))
        space.setGeometry(0, 0, 600, 400)
        space.show()
        QTest.qWait(10)
        space.remember()
        bars = space.findChildren(QTabBar)
        return [bar.tabText(0) for bar in bars if not bar.visibleRegion().isEmpty()]

    assert [tabs_in_sight(), tabs_in_sight()] == [["A"], ["A"]]


def test_a_slow_library_loads_while_the_window_carries_on(qtbot, window, monkeypatch, tmp_path):
    (tmp_path / "slow_to_load.py").write_text("import threading\nON = threading.current_thread()")
    monkeypatch.syspath_prepend(tmp_path)
    tabs = (*TABS[:-1], TABS[-1]._replace(slow_library="slow_to_load"))
    monkeypatch.setattr(main_window, "TABS", tabs)
    window.open_workspace("Reports")
    assert isinstance(window.workspace, LoadingWorkspace)
    qtbot.waitUntil(lambda: not isinstance(window.workspace, LoadingWorkspace))
    assert sys.modules.pop("slow_to_load").ON.name == "job"


def test_the_top_bar_fits_a_small_screen_with_all_that_it_can_show(window, desk):
    bar = window.top_bar
    window.resize(1920, 1080)
    QTest.qWait(10)
    bar.coverage.setText("1,138 of 1,140 fully supervised")
    bar.mode.say("SIMULATED")
    for count in bar.counts.values():
        count.setText("■ 88")
        count.show()
    assert bar.minimumSizeHint().width() <= 1366
