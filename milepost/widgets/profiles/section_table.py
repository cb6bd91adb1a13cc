"""The sections of the course, as a table that can be typed in."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QShortcut
from PySide6.QtWidgets import QLineEdit

from milepost.app.engine.timed import MAX_TEXT_CHARACTERS
from milepost.app.profiles.sections import LimitSection
from milepost.app.profiles.track_limits import is_raised, same_limit
from milepost.app.profiles.wording import limit_figure, place_figure
from milepost.errors import BadInput
from milepost.widgets import clock, display, theme
from milepost.widgets.profiles.commands import EditCommand, end_moved, limit_set, reworded
from milepost.widgets.profiles.drawing import visible_sections
from milepost.widgets.profiles.editor import Editor
from milepost.widgets.profiles.typed_values import typed_distance_m, typed_limit_mps
from milepost.widgets.table import Cell, Column, Table

FROM, TO, LIMIT, REASON = 1, 2, 3, 5


class SectionTable(Table[LimitSection]):
    details_wanted = Signal()

    def __init__(self, editor: Editor) -> None:
        units = display.units()
        columns: list[Column[LimitSection]] = [
            Column("Place", self._place),
            Column(
                f"From {units.place_unit}",
                lambda s: Cell(place_figure(s.start_m, units)),
                66,
                right=True,
            ),
            Column(
                f"To {units.place_unit}",
                lambda s: Cell(place_figure(s.end_m, units)),
                66,
                right=True,
            ),
            Column(units.speed_unit, _limit, 52, right=True),
            Column("  Was", self._was, 64),
            Column("Reason", lambda section: _reason(section, editor.no_limit_text)),
        ]
        super().__init__(columns, key=lambda section: section)
        self.editor = editor
        self.field = QLineEdit(self.viewport(), maxLength=MAX_TEXT_CHARACTERS)
        self.field.hide()
        self._typing: tuple[LimitSection, int, str] | None = None
        self.field.editingFinished.connect(self._finish)
        QShortcut("Esc", self.field, self._close, context=Qt.ShortcutContext.WidgetShortcut)
        self.doubleClicked.connect(self._open)
        self.chosen.connect(editor.select)
        editor.redrawn.connect(self._refresh)
        editor.selection_changed.connect(lambda: self.select(editor.selected))
        self._refresh()

    def type_in(self, begun: str = "", column: int = LIMIT) -> None:
        if (section := self.current) is None:
            return
        self.scrollTo(self.currentIndex())
        shown = self.columns[column].cell(section).text
        if column >= LIMIT and (column == REASON or not section.terms):
            shown = section.terms.reason if section.terms else ""
        self._typing = section, column, shown
        self.field.setGeometry(self.visualRect(self.currentIndex().siblingAtColumn(column)))
        self.field.setText(begun or shown)
        if not begun:
            self.field.selectAll()
        self.field.show()
        self.field.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text().isdecimal():
            self.type_in(event.text())
        elif event.key() == Qt.Key.Key_F2:
            self.type_in()
        else:
            super().keyPressEvent(event)

    def _refresh(self) -> None:
        self._close()
        lasting, restrictions = self.editor.sections
        self.show_items(sorted(lasting + restrictions, key=lambda section: section.start_m))

    def _open(self, index: QModelIndex) -> None:
        limited = self.current is not None and self.current.terms is not None
        if index.column() in (FROM, TO, LIMIT) or (index.column() == REASON and limited):
            self.type_in(column=index.column())
        else:
            self.details_wanted.emit()

    def _close(self) -> None:
        self._typing = None
        if self.field.hasFocus():
            self.setFocus()
        self.field.hide()

    def _finish(self) -> None:
        typing, text = self._typing, self.field.text().strip()
        self._close()
        if typing and text != typing[2]:
            try:
                self.editor.apply(*self._command(*typing[:2], text))
            except BadInput as error:
                self.editor.refused.emit(error.cause)

    def _command(self, section: LimitSection, column: int, text: str) -> EditCommand:
        if column == LIMIT:
            return limit_set(section, typed_limit_mps(text))
        if column == REASON and section.terms:
            return reworded("change the reason", section, section.terms._replace(reason=text))
        end, step = ("start", -1) if column == FROM else ("end", 1)
        return end_moved(section, end, self.editor.neighbour(section, step), typed_distance_m(text))

    def _place(self, section: LimitSection) -> Cell:
        course = self.editor.course
        where = course.where(*section[:2]) or f"Track {course.place(section.middle_m).track}"
        return Cell(where, theme.current().blue if section.temporary else "")

    def _was(self, section: LimitSection) -> Cell:
        colours, active = theme.current(), self.editor.active_sections
        if section.temporary:
            return Cell("" if section in active.restrictions else "  new", colours.blue)
        beneath = visible_sections(active.lasting, section.start_m + 0.1, section.end_m - 0.1)
        new_mps, *were_mps = (s.limit_mps or self.editor.default_mps for s in (section, *beneath))
        olds_mps = [old_mps for old_mps in were_mps if not same_limit(old_mps, new_mps)]
        if not (known_mps := [old_mps for old_mps in olds_mps if old_mps is not None]):
            return Cell("  none" if olds_mps else "", colours.blue)
        raised = is_raised(min(known_mps), new_mps)
        text = f"  {display.units().speed(min(known_mps))} {'▲' if raised else '▼'}"
        return Cell(text, colours.amber if raised else colours.blue)


def _limit(section: LimitSection) -> Cell:
    if section.limit_mps is None:
        return Cell("–", theme.current().muted)
    return Cell(limit_figure(section.limit_mps, display.units()), bold=True)


def _reason(section: LimitSection, no_limit_text: str) -> Cell:
    colours, terms = theme.current(), section.terms
    if not terms:
        return Cell(no_limit_text, colours.muted)
    edges = ("from", terms.valid_from_s), ("until", terms.valid_to_s)
    window = [f"{word} {clock.local(at_s):%Y-%m-%d %H:%M}" for word, at_s in edges if at_s]
    parts = terms.reason, "" if terms.both_ways else "this way only", " ".join(window)
    return Cell(" · ".join(filter(None, parts)), colours.blue if terms.temporary else "")
