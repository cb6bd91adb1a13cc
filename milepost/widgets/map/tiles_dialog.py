"""Choosing the tiles under the map."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from milepost.adapters.tiles import Tiles, open_tiles
from milepost.errors import BadInput
from milepost.widgets import settings
from milepost.widgets.panel import label
from milepost.widgets.path_field import PathField


def chosen_tiles() -> Tiles | None:
    source = settings.text("tiles")
    return open_tiles(source, settings.text("tiles_credit")) if source else None


class TilesDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Tiles under the map")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(660)
        hint = "An MBTiles file, or https://…/{z}/{x}/{y}.png; empty for a plain ground"
        self.source = PathField(hint, "MBTiles (*.mbtiles)", text=settings.text("tiles"))
        self.credit = QLineEdit(settings.text("tiles_credit"), maxLength=200)
        self.credit.setPlaceholderText("As the provider asks; a file may hold its own")
        self.fault = label(role="fault")
        self.fault.setWordWrap(True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(QDialogButtonBox.StandardButton.Ok).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("Tiles", self.source)
        form.addRow("Credit", self.credit)
        form.addRow(self.fault)
        form.addRow(buttons)

    def accept(self) -> None:
        source, credit = self.source.edit.text().strip(), self.credit.text().strip()
        try:
            if source:
                open_tiles(source, credit)
        except BadInput as error:
            self.fault.setText(str(error))
            return
        settings.keep("tiles", source)
        settings.keep("tiles_credit", credit)
        super().accept()
