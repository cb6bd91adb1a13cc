"""Desks put together from their parts, for commands and for the window's menus."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

from milepost.adapters.desks.clocks import SimulatedClock, WallClock
from milepost.adapters.desks.live import LiveDesk
from milepost.adapters.desks.replay import ReplayDesk
from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.adapters.feeds.schemes import open_feed
from milepost.adapters.railway.creating import NewRailway, new_railway
from milepost.adapters.record.creating import ScratchRecord, new_record
from milepost.adapters.record.history import RecordHistory
from milepost.adapters.record.record import Record
from milepost.adapters.record.resuming import begin
from milepost.adapters.rule_files import read_rules
from milepost.adapters.setup_files import SetupFiles
from milepost.app.engine.findings import Finding
from milepost.app.progress import Notify, Progress, ignore
from milepost.app.setup import Setup
from milepost.errors import BadInput, MilepostError
from milepost.simulation.world import DEMOS

if TYPE_CHECKING:
    from milepost.adapters.desks.remote import RemoteDesk
    from milepost.adapters.feeds.broker_address import Broker


def live_desk(
    setup: Setup,
    location: str | None,
    feeds: Sequence[str],
    progress: Progress = ignore,
    on_finding: Callable[[Finding], None] = ignore,
    on_release: Callable[[bytes], None] = ignore,
) -> LiveDesk:
    check_feeds(feeds)
    record = Record(location, create=True) if location else ScratchRecord()
    return desk_on(record, setup, feeds, progress, on_finding, on_release)


def create_railway(new: NewRailway, notify: Notify = ignore) -> None:
    """Its record is begun at once, which also proves that a centre can start on the folder."""
    check_feeds(new.settings.feeds)
    with new_railway(new) as railway, Record(railway.record_path, create=True) as record:
        begin(record, SetupFiles(railway.path).read(notify), math.floor(time.time()))


def check_feeds(feeds: Sequence[str]) -> None:
    """A mistyped URL must not leave a new record behind."""
    names = [open_feed(url).name for url in feeds]
    for name in (name for name in names if names.count(name) > 1):
        raise BadInput("is given twice; give the second a name=… of its own", name)


def desk_on(
    record: Record,
    setup: Setup,
    feeds: Sequence[str],
    progress: Progress,
    on_finding: Callable[[Finding], None],
    on_release: Callable[[bytes], None] = ignore,
) -> LiveDesk:
    """The record is the desk's from here on, and is closed if the desk cannot start."""
    with ExitStack() as on_failure:
        on_failure.enter_context(record)
        kept = not isinstance(record, ScratchRecord)
        desk = LiveDesk(
            setup,
            record,
            WallClock(),
            kept=kept,
            on_finding=on_finding,
            on_release=on_release,
            progress=progress,
        )
        on_failure.callback(desk.close)
        for url in feeds:
            desk.add_feed(url)
        on_failure.pop_all()
    return desk


def desk_brokers(feeds: Sequence[str]) -> list["Broker"]:
    """The brokers among the feeds, through which remote desks may join."""
    from milepost.adapters.feeds.broker_address import SCHEMES, Broker

    brokers = [Broker(url) for url in map(FeedUrl, feeds) if url.parts.scheme in SCHEMES]
    return [broker for broker in brokers if broker.serves_desks]


def remote_desk(centre: str, operator: str, progress: Progress = ignore) -> "RemoteDesk":
    from milepost.adapters.desks.remote import RemoteDesk
    from milepost.adapters.feeds.broker_address import Broker

    return RemoteDesk(Broker(FeedUrl(centre)), operator, progress)


def centres_replay_desk(desk: "RemoteDesk", location: str | None) -> ReplayDesk:
    if not location:
        raise MilepostError(
            "Replay and reports need the centre's record. Join the centre again and give it too, "
            "as postgresql://HOST/DATABASE."
        )
    with ExitStack() as on_failure:
        record = on_failure.enter_context(Record(location))
        if record.line_file != desk.line_file:
            raise BadInput("is the record of another line than this centre's", record.name)
        replay = ReplayDesk(RecordHistory(record, desk.line).periods()[-1], growing=True)
        on_failure.pop_all()
    return replay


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
    history = RecordHistory(desk.record, desk.line, name).periods()[-1]
    return ReplayDesk(history, owns_record=False, growing=True)


def record_desk(location: str, at_s: float | None = None) -> ReplayDesk:
    """If the line was changed during the record: on the line of that time, or else the newest."""
    with ExitStack() as on_failure:
        record = on_failure.enter_context(Record(location))
        whole = RecordHistory(record)
        desk = ReplayDesk(whole.periods()[-1] if at_s is None else whole.during(at_s))
        on_failure.pop_all()
    return desk
