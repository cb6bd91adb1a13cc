"""A tab of the window, whose panels dock, float and are remembered."""

from importlib import import_module

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QHideEvent, QMouseEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QPushButton, QTabWidget, QVBoxLayout, QWidget

from milepost.widgets import settings
from milepost.widgets.actions import Action
from milepost.widgets.desk_model import DeskModel
from milepost.widgets.jobs import Job
from milepost.widgets.panel import Panel, frame, label


class Workspace(QMainWindow):
    arranged = Signal()
    """The panels have been put where they were remembered, or where they usually are."""

    def __init__(self, name: str, model: DeskModel | None = None) -> None:
        """`model` is the desk whose mode and clock the top bar shows while this is in front."""
        super().__init__()
        self.name, self.model = name, model
        self.remembers = True
        self._usual_state = self.saveState()
        self._arranged = False
        # Until the user moves or resizes a panel, all keep their proportions as the window resizes.
        self._user_arranged = False
        self._panels: list[Panel] = []
        self._floating: list[Panel] = []
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockNestingEnabled(True)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

    @property
    def busy(self) -> bool:
        """Whether it is still fetching something to show."""
        return False

    def add_panel(self, panel: Panel, area: Qt.DockWidgetArea) -> Panel:
        self.addDockWidget(area, panel)
        return panel

    def apply_default_sizes(self) -> None:
        """Gives the panels their usual sizes."""

    def label_floating_panels(self) -> None:
        """On another monitor, a panel has no top bar to say whether it is live."""
        for panel in self._panels:
            panel.mode.say(self.model.mode_word if self.model and panel.isFloating() else "")

    def reset_panels(self) -> None:
        self.restoreState(self._usual_state)
        self._user_arranged = False
        self.arranged.emit()
        self.apply_default_sizes()

    def remember(self) -> None:
        if self._arranged and self.remembers:
            for panel in self._floating:
                panel.show()
            settings.keep(f"panels/{self.name}", self.saveState())
            settings.keep(f"by-hand/{self.name}", "yes" if self._user_arranged else "")

    def event(self, event: QEvent) -> bool:
        pressed = event.type() == QEvent.Type.MouseButtonPress
        if pressed and isinstance(event, QMouseEvent) and not self.childAt(event.position()):
            self._mark_user_arranged()  # The press is on the splitter between two panels.
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._arranged and not self._user_arranged:
            self.apply_default_sizes()

    def _mark_user_arranged(self) -> None:
        self._user_arranged = True

    def showEvent(self, event: QShowEvent) -> None:
        for panel in self._floating:
            panel.show()
        self._floating = []
        if not self._arranged:
            self._arranged = True
            self._usual_state = self.saveState()
            self._panels = self.findChildren(Panel)
            if self.remembers and self.restoreState(settings.blob(f"panels/{self.name}")):
                self._user_arranged = bool(settings.text(f"by-hand/{self.name}"))
            self.arranged.emit()
            if not self._user_arranged:
                self.apply_default_sizes()
            for panel in self._panels:
                panel.topLevelChanged.connect(self._mark_user_arranged)

    def hideEvent(self, event: QHideEvent) -> None:
        """A replayed panel left floating beside live ones would pass for live."""
        if not event.spontaneous() and self.model and self.model.desk.mode == "REPLAY":
            self._floating = [p for p in self._panels if p.isFloating()]
            for panel in self._floating:
                panel.hide()


class EmptyWorkspace(Workspace):
    """Says what to do next."""

    def __init__(self, name: str, text: str, *actions: Action) -> None:
        super().__init__(name)
        self.remembers = False
        body: QWidget = frame("panel")
        column = QVBoxLayout(body)
        column.addStretch()
        column.addWidget(label(text, "muted"), alignment=Qt.AlignmentFlag.AlignCenter)
        column.addSpacing(12)
        for action in actions:
            button = QPushButton(action.text())
            button.setMinimumWidth(260)
            button.clicked.connect(action.trigger)
            column.addWidget(button, alignment=Qt.AlignmentFlag.AlignCenter)
        column.addStretch()
        self.setCentralWidget(body)


class LoadingWorkspace(EmptyWorkspace):
    """Shown while a slow library loads off the GUI thread, so that alarms still sound."""

    loaded = Signal()

    def __init__(self, name: str, library: str) -> None:
        super().__init__(name, "Loading…")
        Job(self, lambda _: import_module(library), self._end, self._end)

    @property
    def busy(self) -> bool:
        return True

    def _end(self, _: object) -> None:
        self.loaded.emit()
