"""`milepost watch`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from milepost.cli.flags import (
    DEFAULT_RULES,
    DEFAULT_WINDOW,
    LINE_HELP,
    CentreUrl,
    FeedUrls,
    RuleFlags,
    WindowFlags,
    Zone,
)
from milepost.cli.terminal_output import progress_bar
from milepost.errors import BadInput


def watch(
    *,
    line: Annotated[Path | None, Parameter(help=LINE_HELP)] = None,
    feed: FeedUrls = (),
    centre: CentreUrl = None,
    record: str | None = None,
    tz: Zone = None,
    rule_flags: RuleFlags = DEFAULT_RULES,
    window_flags: WindowFlags = DEFAULT_WINDOW,
) -> None:
    """Open the window on live feeds, or as a desk of a running centre.

    Args:
        record: A SQLite file or a postgresql:// URL to record to; one that exists is carried on.
            Otherwise nothing is kept. With --centre, the centre's record, for replay and reports.
    """
    from milepost.cli.desks import live_desk
    from milepost.cli.terminal_output import notify
    from milepost.cli.window import live_source, remote_source, window

    if centre:
        if feed:
            raise BadInput("a desk that joins a --centre has that centre's feeds; leave out --feed")
        if line or rule_flags != DEFAULT_RULES:
            notify("A desk that joins a centre uses that centre's line, rules and limits.")
        with window(window_flags, tz) as main:
            main.show_live(remote_source(centre, record))
        return
    if line is None:
        raise BadInput("give --line to watch feeds here, or --centre to join a running centre")
    setup = rule_flags.setup(line, tz)
    with window(window_flags, tz) as main, progress_bar("Reading the record") as progress:
        main.show_live(live_source(live_desk(setup, record, feed, progress)))
