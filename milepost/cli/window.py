"""Starting Qt, and giving the window its desks."""

import os
import re
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from milepost.adapters.desks.live import LiveDesk
from milepost.adapters.desks.timekeepers import SimulatedClock
from milepost.adapters.files import replacing
from milepost.adapters.logs.options import LogOptions
from milepost.adapters.record.location import DatabaseUrl, is_url
from milepost.adapters.tables.options import TableOptions
from milepost.app.desk import Mode
from milepost.app.playback import Playback
from milepost.app.progress import Notify, Progress, ignore
from milepost.app.setup import Setup
from milepost.cli import desks
from milepost.cli.flags import WindowFlags
from milepost.errors import BadInput, MilepostError
from milepost.widgets import clock, settings, theme
from milepost.widgets.host import LiveSource
from milepost.widgets.main_window import MainWindow

_SCREENSHOT_SIZE = "1600x900"
_SETTLE_S = 60.0
# Said by the offscreen platform, and about missing sound, which the top bar shows.
_HARMLESS = ("This plugin does not support", "pipewire", "PulseAudio", "FFmpeg")


class Wiring:
    """The window's `Host`."""

    def demo(self, name: str) -> LiveSource:
        return live_source(desks.demo_desk(name))

    def watch(self, setup: Setup, record: str | None, progress: Progress) -> LiveSource:
        return live_source(desks.live_desk(setup, record, (), progress))

    def join(self, centre: str, record: str | None, progress: Progress) -> LiveSource:
        return remote_source(centre, record, progress)

    def open_record(self, location: str) -> Playback:
        return desks.record_desk(location)

    def open_logs(
        self,
        setup: Setup,
        logs: Sequence[Path],
        options: LogOptions,
        notify: Notify,
        progress: Progress,
    ) -> Playback:
        return desks.logs_desk(setup, logs, options, notify, progress)


def live_source(desk: LiveDesk) -> LiveSource:
    real = desk.mode is Mode.LIVE
    replay = partial(desks.own_replay_desk, desk, "live running" if real else "the simulation")
    world = desk.clock.world if isinstance(desk.clock, SimulatedClock) else None
    return LiveSource(desk, replay, desk if real else None, world)


def remote_source(centre: str, record: str | None, progress: Progress = ignore) -> LiveSource:
    if record and is_url(record):
        DatabaseUrl.parse(record)  # It is opened later: a desk must work without the database.
    desk = desks.remote_desk(centre, settings.operator(), progress)
    return LiveSource(desk, partial(desks.centres_replay_desk, desk, record), access=desk)


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, names))


def application(flags: WindowFlags) -> QApplication:
    if not has_display():
        if not flags.screenshot:
            raise MilepostError("there is no display; --screenshot FILE.png works without one")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    qInstallMessageHandler(_print_unless_harmless)
    running = QApplication.instance()
    result = running if isinstance(running, QApplication) else QApplication(["Milepost"])
    theme.apply(theme.THEMES[flags.theme or settings.text("theme") or "dark"])
    return result


@contextmanager
def window(flags: WindowFlags, tz: str | None) -> Iterator[MainWindow]:
    """Open what it should show inside the block; it runs when the block ends."""
    size = _size(flags.size or (_SCREENSHOT_SIZE if flags.screenshot else None))
    clock.use_zone(TableOptions(tz=tz).zone())
    qt = application(flags)
    main = MainWindow(Wiring(), remembers=not flags.screenshot)
    try:
        if size:
            main.resize(*size)
        yield main
        if flags.workspace:
            main.open_workspace(flags.workspace)
        main.show()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: qt.exit())
        if flags.screenshot:
            _screenshot(main, flags.screenshot, flags.after)
        else:
            qt.exec()
    finally:
        main.shut_down()


def _print_unless_harmless(_kind: object, _context: object, text: str) -> None:
    if not any(part in text for part in _HARMLESS):
        print(text, file=sys.stderr)


def _size(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d{3,4})x(\d{3,4})", text)):
        raise BadInput(f"--size takes pixels like 1366x768, not {text!r}")
    return int(match[1]), int(match[2])


def _screenshot(main: MainWindow, path: Path, after_s: float) -> None:
    _wait(after_s)
    deadline_s = time.monotonic() + _SETTLE_S
    calm = 0
    # Twice, since finished work often starts more: a seek, then the charts for it.
    while calm < 2 and time.monotonic() < deadline_s:
        _wait(0.15)
        calm = 0 if main.busy else calm + 1
    with replacing(path) as scratch:
        if not main.grab().save(str(scratch), "PNG"):
            raise MilepostError(f"{path}: cannot be written")


def _wait(duration_s: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * duration_s), loop.quit)
    loop.exec()
