"""`milepost terminal`."""

import socket
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter, validators

from milepost.cli.flags import LinePath, WindowFlags, Zone
from milepost.cli.terminal_output import notify
from milepost.errors import BadInput

if TYPE_CHECKING:
    from collections.abc import Callable

    from milepost.app.worksites.terminal import Display


def terminal(
    *,
    line: LinePath,
    link: str,
    gnss: str,
    name: str | None = None,
    tz: Zone = None,
    theme: Literal["dark", "light"] | None = None,
    screenshot: Path | None = None,
    after: Annotated[float, Parameter(validator=validators.Number(gte=0, lte=86_400))] = 0.0,
) -> None:
    """Run a track worker's terminal, which warns of trains.

    Args:
        link: To the centre: a serial://, mqtt:// or mqtts:// URL.
        gnss: A feed URL for its own receiver.
        name: The worker's or gang's, as the dispatcher sees it. Otherwise this computer's.
        theme: Otherwise the one last used.
        screenshot: Save a picture of the terminal to this PNG file, and exit.
        after: Seconds to wait before the screenshot.
    """
    from milepost.adapters.battery import battery_share
    from milepost.adapters.lines.reading import read_line
    from milepost.adapters.links.schemes import open_link
    from milepost.adapters.sensors.gnss_sensor import GnssSensor
    from milepost.app.timed import MAX_NAME_CHARACTERS
    from milepost.app.worksites.terminal import Terminal
    from milepost.app.worksites.wording import TITLES

    name = socket.gethostname() if name is None else name
    if not (0 < len(name) <= MAX_NAME_CHARACTERS and name.isprintable()):
        raise BadInput(f"--name must have 1 to {MAX_NAME_CHARACTERS} printable characters")
    railway = read_line(line, notify)
    with ExitStack() as held:
        radio = held.enter_context(closing(open_link(link, name)))
        receiver = held.enter_context(closing(GnssSensor(gnss)))
        unit, told = Terminal(name, railway, radio), ""

        def step() -> "Display":
            nonlocal told
            display = unit.step(time.time(), receiver.take(), battery_share())
            parts = (TITLES[display.verdict.level], *display.verdict.faults, receiver.fault)
            if (news := "; ".join(filter(None, parts))) != told:
                notify(told := news)
            return display

        _show(step, WindowFlags(screenshot=screenshot, after=after, theme=theme), tz)


def _show(step: "Callable[[], Display]", flags: WindowFlags, tz: str | None) -> None:
    """The window drives the terminal, so that if it hangs, the sign of life stops too."""
    from milepost.cli.qt import application, run_window
    from milepost.widgets.worksites.terminal_window import TerminalWindow

    application(flags, tz)
    with closing(TerminalWindow(step)) as window:
        run_window(window, flags)
