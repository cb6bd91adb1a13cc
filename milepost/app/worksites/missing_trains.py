"""Reasons to think that a train is running of which the centre has no accepted fix."""

from typing import ClassVar, NamedTuple

from milepost.app.engine.admission import FUTURE, TOO_OLD
from milepost.app.engine.failures import RULE_FAILURE
from milepost.app.engine.messages import MAX_VEHICLES, FeedChange, Fix
from milepost.app.engine.state import EngineState, TransientPart
from milepost.app.worksites.settings import WorkerRules
from milepost.track_profiles.geodesy import LatLon, distance_m

# Longer than the interval of a slow feed.
_MISDATED_KEPT_S = 120.0
# Where one of these fails, a train may never reach the list that workers are warned from.
_NEEDED_PARTS = frozenset(("Fix handling", "WorkerProtection"))


class MisdatedFix(NamedTuple):
    fix: Fix
    heard_s: float
    live: bool
    """The sender's date moves on. Polled feeds list a parked vehicle's last fix for hours."""


class MissingTrains(TransientPart):
    key: ClassVar[str] = "missing_trains"

    feeds_down_s: dict[str, float] = {}
    """When each feed that is down went down."""
    misdated: dict[str, MisdatedFix] = {}
    """By vehicle, for those that are unknown only because their clock or the centre's is wrong."""
    has_feed: bool = False
    train_heard: bool = False
    """Until one has been, nothing shows that any feed carries the trains."""

    def note_feed(self, change: FeedChange, now_s: float) -> None:
        self.has_feed = True
        if change.state == "down":
            self.feeds_down_s.setdefault(change.feed, now_s)
        else:
            self.feeds_down_s.pop(change.feed, None)

    def note_refusal(self, fix: Fix, reason: str, now_s: float) -> None:
        if reason not in (FUTURE, TOO_OLD) or fix.role != "vehicle":
            return
        if (earlier := self.misdated.get(fix.vehicle)) is None:
            if len(self.misdated) < MAX_VEHICLES:
                self.misdated[fix.vehicle] = MisdatedFix(fix, now_s, live=False)
        elif fix.time_s != earlier.fix.time_s:
            self.misdated[fix.vehicle] = MisdatedFix(fix, now_s, live=True)

    def drop_old(self, engine: EngineState) -> None:
        self.misdated = {
            name: heard
            for name, heard in self.misdated.items()
            if abs(engine.now_s - heard.heard_s) <= _MISDATED_KEPT_S and name not in engine.vehicles
        }

    def faults(
        self, engine: EngineState, worker: Fix, caution_m: float, described: bool
    ) -> tuple[str, ...]:
        """`described` says that a working train describer shows trains that send no fixes."""
        now_s, faults = engine.now_s, []
        silent_s = engine.rules.section(WorkerRules).silent_s
        if not described and any(abs(now_s - s) >= silent_s for s in self.feeds_down_s.values()):
            faults.append("a feed is down, so trains may be missing")
        elif not described and self.has_feed and not self.train_heard:
            faults.append("no feed has sent a train yet, so trains may be missing")
        site = LatLon(worker.lat, worker.lon)
        for name, (fix, heard_s, live) in self.misdated.items():
            run_m = (fix.speed_mps or 0.0) * abs(now_s - heard_s)
            if live and distance_m(site, LatLon(fix.lat, fix.lon)) - run_m <= caution_m:
                faults.append(f"{name} may be near, but its clock and the centre's differ")
                break
        if any(key.subject in _NEEDED_PARTS for key in engine.alarms.of_kinds({RULE_FAILURE.name})):
            faults.append("a fault in Milepost may hide a train")
        return tuple(faults)
