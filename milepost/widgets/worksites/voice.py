"""Spoken warnings. Missing speech is a state to show, not a failure."""

import shutil
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QProcess

if TYPE_CHECKING:
    from PySide6.QtTextToSpeech import QTextToSpeech

NO_SPEECH = "No speech"


class Voice(QObject):
    """Qt's engine where it has one, else espeak-ng. New words cut off the old."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._engine = _qt_engine(self)
        self._program = None if self._engine else shutil.which("espeak-ng")
        self._process: QProcess | None = None
        self.fault = "" if self._engine or self._program else NO_SPEECH

    def say(self, words: str) -> None:
        self.hush()
        if self._engine:
            self._engine.say(words)
            self.fault = NO_SPEECH if self._engine.state() is self._engine.State.Error else ""
        elif self._program:
            process = self._process = QProcess(self)
            process.finished.connect(self._finished)
            process.errorOccurred.connect(lambda _: self._finished(1))
            # On standard input, where a station's name cannot be taken for an option.
            process.start(self._program, ["-v", "en", "--stdin"])
            process.write(words.encode())
            process.closeWriteChannel()

    def hush(self) -> None:
        if self._engine:
            self._engine.stop()
        if process := self._process:
            self._process = None
            process.blockSignals(True)
            process.kill()
            process.waitForFinished(200)
            process.deleteLater()

    def _finished(self, status: int) -> None:
        # Without a sound device, espeak-ng says "error" and still exits with 0.
        said = bytes(self._process.readAllStandardError().data()) if self._process else b""
        self.fault = NO_SPEECH if status or b"error:" in said else ""


def _qt_engine(parent: QObject) -> "QTextToSpeech | None":
    try:
        from PySide6.QtTextToSpeech import QTextToSpeech
    except ImportError:
        return None
    for name in QTextToSpeech.availableEngines():
        if name != "mock":
            engine = QTextToSpeech(name, parent)
            if engine.state() is not QTextToSpeech.State.Error:
                return engine
    return None
