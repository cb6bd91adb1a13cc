"""Desks put together from their parts, for commands and for the window's menus."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from milepost.adapters.analysis import analyse
from milepost.adapters.desks.live import LiveDesk
from milepost.adapters.desks.replay import ReplayDesk
from milepost.adapters.desks.timekeepers import SimulatedClock, WallClock
from milepost.adapters.feeds.schemes import open_feed
from milepost.adapters.logs.options import LogOptions
from milepost.adapters.record.creating import ScratchRecord, new_record
from milepost.adapters.record.history import RecordHistory
from milepost.adapters.record.record import Record
from milepost.adapters.rule_files import read_rules
from milepost.app.findings import Finding
from milepost.app.progress import Notify, Progress, ignore
from milepost.app.setup import Setup
from milepost.app.simulation.world import DEMOS


def live_desk(
    setup: Setup,
    location: str | None,
    feeds: Sequence[str],
    progress: Progress = ignore,
    on_finding: Callable[[Finding], None] = ignore,
) -> LiveDesk:
    for url in feeds:
        open_feed(url)  # A mistyped URL must not leave a new record behind.
    with ExitStack() as unless_all_goes_well:
        record = Record(location, create=True) if location else ScratchRecord()
        unless_all_goes_well.enter_context(record)
        desk = LiveDesk(
            setup,
            record,
            WallClock(),
            kept=bool(location),
            on_finding=on_finding,
            progress=progress,
        )
        unless_all_goes_well.callback(desk.close)
        for url in feeds:
            desk.add_feed(url)
        unless_all_goes_well.pop_all()
    return desk


def demo_desk(
    name: str = "tram",
    *,
    location: str | None = None,
    speed: float = 1.0,
    seed: int = 1,
    incidents: bool = True,
    on_finding: Callable[[Finding], None] = ignore,
) -> LiveDesk:
    world = DEMOS[name].world(math.floor(time.time()), seed, incidents)
    if location:
        with new_record(location):
            pass
    record = Record(location) if location else ScratchRecord()
    setup = Setup(world.line, read_rules(DEMOS[name].rules), simulated=True)
    clock = SimulatedClock(world, speed)
    return LiveDesk(setup, record, clock, kept=bool(location), on_finding=on_finding)


def own_replay_desk(desk: LiveDesk, name: str) -> ReplayDesk:
    return ReplayDesk(RecordHistory(desk.record, desk.line, name), owns_record=False)


def record_desk(location: str) -> ReplayDesk:
    with ExitStack() as unless_all_goes_well:
        record = unless_all_goes_well.enter_context(Record(location))
        desk = ReplayDesk(RecordHistory(record, name=Path(record.name).name))
        unless_all_goes_well.pop_all()
    return desk


def logs_desk(
    setup: Setup, logs: Sequence[Path], options: LogOptions, notify: Notify, progress: Progress
) -> ReplayDesk:
    """Logs are analysed into a record first, so that there is one way to replay."""
    with ExitStack() as unless_all_goes_well:
        record = unless_all_goes_well.enter_context(ScratchRecord())
        analyse(setup, logs, options, record=record, notify=notify, progress=progress)
        desk = ReplayDesk(RecordHistory(record, setup.line, ", ".join(log.name for log in logs)))
        unless_all_goes_well.pop_all()
    return desk
