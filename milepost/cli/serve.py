"""`milepost serve`."""

from contextlib import closing

from milepost.cli.flags import DEFAULT_RULES, FeedUrls, LinePath, RuleFlags, Zone
from milepost.cli.stopping import stop_request
from milepost.cli.terminal_output import notify, progress_bar
from milepost.errors import MilepostError


def serve(
    *,
    line: LinePath,
    feed: FeedUrls,
    record: str,
    tz: Zone = None,
    rule_flags: RuleFlags = DEFAULT_RULES,
) -> None:
    """Run the centre without a window, printing its alarms.

    Args:
        record: Where to record. The centre carries on from one that exists.
    """
    from milepost.cli.alarm_log import print_finding
    from milepost.cli.desks import live_desk

    setup = rule_flags.setup(line, tz)
    stop = stop_request()
    with progress_bar("Reading the record") as progress:
        desk = live_desk(setup, record, feed, progress, print_finding)
    with closing(desk):
        notify(f"Supervising {setup.line.name}, recording to {desk.record.name}. Ctrl+C stops.")
        while not stop.wait(0.5):
            if desk.failure:
                raise MilepostError(desk.failure)
