"""A form for one limit or temporary restriction."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from milepost.app.engine.timed import MAX_TEXT_CHARACTERS, MAX_TIME_S
from milepost.app.profiles.edits import Edits
from milepost.app.profiles.sections import LimitSection, LimitTerms
from milepost.app.profiles.stretch_operations import Stretches
from milepost.app.profiles.wording import limit_figure, place_figure
from milepost.errors import BadInput
from milepost.widgets import clock, display
from milepost.widgets.panel import label
from milepost.widgets.profiles.editor import Editor
from milepost.widgets.profiles.typed_values import typed_distance_m, typed_limit_mps

_BUTTON = QDialogButtonBox.StandardButton


class LimitDialog(QDialog):
    """It starts from `section`, and takes its place unless `new`. Untouched fields stay exact."""

    def __init__(self, parent: QWidget, editor: Editor, section: LimitSection, new: bool) -> None:
        super().__init__(parent)
        assert section.terms
        self._editor, self._section, self._new = editor, section, new
        self._terms = terms = section.terms
        kind = "temporary restriction" if terms.temporary else "limit"
        self._name = f"add a {kind}" if new else f"change the {kind}"
        self.setWindowTitle(self._name.capitalize())
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self._shown: dict[QLineEdit, str] = {}
        self.limit = self._field(limit_figure(terms.limit_mps, display.units()))
        self.start, self.end = (self._field(place_figure(m, display.units())) for m in section[:2])
        self.reason = self._field(terms.reason, "Why it is needed")
        self.valid_from = self._field(_time_text(terms.valid_from_s), "At once")
        self.valid_to = self._field(_time_text(terms.valid_to_s), "Until it is lifted")
        self.ways = QComboBox()
        self.ways.addItems(["Both ways, on this route's own tracks", "This way only"])
        self.ways.setCurrentIndex(0 if terms.both_ways else 1)
        self.fault = label(role="fault")
        self.fault.setWordWrap(True)
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        form = QFormLayout(self)
        heading = label(editor.course.title, "muted")
        heading.setWordWrap(True)
        form.addRow(heading)
        form.addRow(f"Limit, {display.units().speed_unit}", self.limit)
        form.addRow(f"From, {display.units().place_unit}", self.start)
        form.addRow(f"To, {display.units().place_unit}", self.end)
        form.addRow("Reason", self.reason)
        form.addRow("Holds", self.ways)
        if terms.temporary:
            zone = f"{clock.local(editor.now_s):%Z}"
            form.addRow(f"Begins, {zone}", self.valid_from)
            form.addRow(f"Ends, {zone}", self.valid_to)
        form.addRow(self.fault)
        form.addRow(buttons)
        self.limit.selectAll()

    def accept(self) -> None:
        try:
            typed = self._typed()
        except BadInput as error:
            self.fault.setText(error.cause)
            return
        self.fault.setText(self._editor.apply(self._name, lambda e: self._edit(e, typed), typed))
        if not self.fault.text():
            super().accept()

    def _edit(self, edits: Edits, typed: LimitSection) -> Stretches:
        return edits.added(typed) if self._new else edits.changed(self._section, typed)

    def _field(self, text: str, hint: str = "") -> QLineEdit:
        field = QLineEdit(text, placeholderText=hint, maxLength=MAX_TEXT_CHARACTERS)
        self._shown[field] = text
        return field

    def _touched(self, field: QLineEdit) -> bool:
        return field.text() != self._shown[field]

    def _typed(self) -> LimitSection:
        start_m, end_m = (
            typed_distance_m(field.text()) if self._touched(field) else was_m
            for field, was_m in zip((self.start, self.end), self._section[:2], strict=True)
        )
        was, reason = self._terms, self.reason.text().strip()
        limit_mps = (
            typed_limit_mps(self.limit.text()) if self._touched(self.limit) else was.limit_mps
        )
        terms = LimitTerms(limit_mps, reason, self.ways.currentIndex() == 0)
        if was.temporary:
            if not reason:
                raise BadInput("Give the reason for the restriction.")
            from_s = (
                self._time_s(self.valid_from, was.valid_from_s) or self._editor.now_s // 60 * 60
            )
            until_s = self._time_s(self.valid_to, was.valid_to_s, after_s=from_s)
            terms = terms._replace(valid_from_s=from_s, valid_to_s=until_s)
        return LimitSection(start_m, end_m, terms)

    def _time_s(self, field: QLineEdit, was_s: float | None, after_s: float = 0.0) -> float | None:
        """A bare time of day is the nearest such, or for an end the first after the beginning."""
        if not self._touched(field):
            return was_s
        if not (text := field.text().strip()):
            return None
        now_s = self._editor.now_s
        time_s = clock.typed_time_s(text, max(after_s, now_s) + 43_200 if after_s else now_s)
        if time_s is None or not 0 < time_s < MAX_TIME_S:
            raise BadInput(f"“{text}” is not a time such as 16:00 or {_time_text(now_s)}.")
        return time_s


def _time_text(time_s: float | None) -> str:
    return "" if time_s is None else f"{clock.local(time_s):%Y-%m-%d %H:%M}"
