"""`milepost watch`."""

from milepost.cli.flags import (
    DEFAULT_RULES,
    DEFAULT_WINDOW,
    FeedUrls,
    LinePath,
    RuleFlags,
    WindowFlags,
    Zone,
)
from milepost.cli.terminal_output import progress_bar


def watch(
    *,
    line: LinePath,
    feed: FeedUrls = (),
    record: str | None = None,
    tz: Zone = None,
    rule_flags: RuleFlags = DEFAULT_RULES,
    window_flags: WindowFlags = DEFAULT_WINDOW,
) -> None:
    """Open the window on live feeds.

    Args:
        record: Where to record; one that exists is carried on. Otherwise nothing is kept.
    """
    from milepost.cli.desks import live_desk
    from milepost.cli.window import live_source, window

    setup = rule_flags.setup(line, tz)
    with window(window_flags, tz) as main, progress_bar("Reading the record") as progress:
        main.show_live(live_source(live_desk(setup, record, feed, progress)))
