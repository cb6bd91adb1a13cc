"""The rules for crossings."""

from collections import defaultdict
from typing import get_args

from milepost.app.crossings import alarms
from milepost.app.crossings.closures import REPEATED, Arrival, EventFault, Passage
from milepost.app.crossings.messages import CrossingEvent
from milepost.app.crossings.monitor import CrossingMonitor
from milepost.app.crossings.plan import Crossing, plan_of
from milepost.app.crossings.settings import CrossingRules
from milepost.app.crossings.state import CrossingsState
from milepost.app.engine.alarms.kinds import AlarmKey, AlarmKind
from milepost.app.engine.messages import ClockStep, FeedChange, Message, Tick
from milepost.app.engine.occupancy import LookAhead
from milepost.app.engine.positioning.location import Quality
from milepost.app.engine.rule import Rule
from milepost.app.engine.state import EngineState
from milepost.app.engine.vehicle import STANDING_MPS, Vehicle
from milepost.app.supervision.settings import OverspeedRules
from milepost.app.wording import first_few
from milepost.track_profiles.line import CROSSING, Lineside
from milepost.units import KMH, duration_text

# Alarms for a single event stay active until the train has gone, and long enough to be seen.
_EVENT_ALARMS = {
    kind.name
    for kind in (
        alarms.UNPROTECTED,
        alarms.SHORT_WARNING,
        alarms.PASSED_AT_DANGER,
        alarms.TOO_FAST,
        alarms.SHORT_OPENING,
    )
}
_STATE_ALARMS = {alarms.DISTURBED.name, alarms.BARRIER_FAULT.name, alarms.LONG_CLOSURE.name}
_SEEN_S = 10.0
# How far fixes and events may be out of step.
_SKEW_S = 3.0
_BRISKEST_MPS2 = 1.3


class _CrossingRule(Rule):
    def __init__(self, engine: EngineState) -> None:
        super().__init__(engine)
        self.plan, self.state = plan_of(engine.line), engine.part(CrossingsState)
        self.settings, self.units = engine.rules.section(CrossingRules), engine.rules.units

    def report(
        self, kind: AlarmKind, subject: str, time_s: float, text: str, other: str = ""
    ) -> None:
        self.engine.alarms.report(AlarmKey(kind.name, subject, other), "alarm", time_s, text)

    def limit_mps(self, crossing: Crossing) -> float:
        return crossing.limit_mps or self.settings.limit_kmh * KMH

    def too_fast(self, crossing: Crossing, speed_mps: float) -> bool:
        tolerance_mps = self.engine.rules.section(OverspeedRules).tolerance_kmh * KMH
        return speed_mps > self.limit_mps(crossing) + tolerance_mps


class CrossingEquipmentRule(_CrossingRule):
    """What the sections, barriers and signals show."""

    raises = (
        alarms.UNPROTECTED,
        alarms.SHORT_WARNING,
        alarms.PASSED_AT_DANGER,
        alarms.TOO_FAST,
        alarms.SHORT_OPENING,
        alarms.DISTURBED,
        alarms.BARRIER_FAULT,
        alarms.LONG_CLOSURE,
        alarms.SILENT,
    )
    listens_to = (Tick, ClockStep, FeedChange, *get_args(CrossingEvent))

    def on_message(self, message: Message) -> None:
        engine = self.engine
        if isinstance(message, CrossingEvent):
            if message.time_s > engine.now_s + engine.rules.staleness.future_s:
                engine.log.refuse(message.time_s, "lineside", "dated in the future")
                return
            for crossing in self.plan.concerned(message):
                self._hear(crossing, self.state.monitor(crossing.name), message)
        elif self.plan.crossings:
            if isinstance(message, ClockStep) and message.step_s < 0:
                # What is known is dated in the future, and would make every new event look late.
                self.state.watches.clear()
            for name, crossing in self.plan.crossings.items():
                monitor = self.state.monitor(name)
                if isinstance(message, FeedChange) and message.state != "up":
                    monitor.lose_feed(message.feed)
                monitor.expire(crossing, engine.now_s)
                self._judge(crossing, monitor, engine.now_s)
            self._judge_silence()

    def _hear(self, crossing: Crossing, monitor: CrossingMonitor, event: CrossingEvent) -> None:
        log, time_s, was_open = self.engine.log, event.time_s, monitor.closed_since_s is None
        for outcome in monitor.hear(crossing, event):
            if isinstance(outcome, Arrival):
                self._arrived(crossing, monitor, outcome, time_s)
            elif isinstance(outcome, Passage):
                self._passed(crossing, outcome)
            elif isinstance(outcome, EventFault) and outcome.fault != REPEATED:
                text = f"{crossing.name}: an event of {outcome.section} is {outcome.fault}."
                if log.first_mention(text):
                    log.notice(time_s, text)
        if was_open and monitor.closed_since_s is not None and monitor.opened_s is not None:
            open_s = time_s - monitor.opened_s
            if 0 < open_s < self.settings.least_opening_s:
                text = f"{crossing.name} was open for only {open_s:.0f} s"
                self.report(alarms.SHORT_OPENING, crossing.name, time_s, text)
        self._judge(crossing, monitor, time_s)

    def _arrived(
        self, crossing: Crossing, monitor: CrossingMonitor, arrival: Arrival, time_s: float
    ) -> None:
        if monitor.known_since_s == time_s:
            return  # This is the equipment's initial report of every state, not a movement.
        (approach, passage), name = arrival, crossing.name
        least_s, warned_s = (
            self.settings.least_warning_s,
            monitor.warned_s(time_s),
        )
        announced = monitor.closed_since_s is not None or monitor.detection.approached(crossing)
        if monitor.barrier not in (None, "closed") or not announced:
            why = "its booms are not down" if monitor.barrier else "nothing activated it"
            text = f"A train is on {name}, line {approach.line}, and {why}"
            self.report(alarms.UNPROTECTED, name, time_s, text)
        elif warned_s is not None and warned_s < least_s:
            text = f"{name} warned for {warned_s:.0f} s before the train; needs {least_s:.0f} s"
            self.report(alarms.SHORT_WARNING, name, time_s, text)
        # A signal goes back to danger behind the front, so what counts is whether it cleared.
        cleared = passage and (
            passage.signal_cleared_s is not None or not _seen_from_start(passage, monitor)
        )
        if monitor.aspects.get(approach.signal) == "danger" and not cleared:
            text = f"A train passed {approach.signal} at danger, onto {name}"
            self.report(alarms.PASSED_AT_DANGER, name, time_s, text, approach.signal)

    def _passed(self, crossing: Crossing, passage: Passage) -> None:
        """Section length over occupation time is a lower bound on the train's speed."""
        approach = next(a for a in crossing.approaches if a.activation == passage.activation)
        length_m, from_s, to_s = approach.deactivation_m, passage.on_road_s, passage.end_s
        if length_m and from_s and to_s and to_s > from_s and not passage.degraded:
            speed_mps = length_m / (to_s - from_s)
            seen = self.engine.alarms.active(AlarmKey(alarms.TOO_FAST.name, crossing.name))
            if self.too_fast(crossing, speed_mps) and not seen:
                speed = self.units.speed_text(speed_mps)
                text = f"A train ran over {crossing.name} at {speed} or more"
                self.report(alarms.TOO_FAST, crossing.name, to_s, text)

    def _judge(self, crossing: Crossing, monitor: CrossingMonitor, time_s: float) -> None:
        board, rules, name = (
            self.engine.alarms,
            self.settings,
            crossing.name,
        )
        monitor.state = monitor.judge(crossing, max(time_s, self.engine.now_s), rules.booms_s)
        holding = {
            (alarms.DISTURBED.name, section): (
                alarms.DISTURBED,
                f"{section} at {name} is disturbed",
            )
            for section in monitor.detection.in_state("disturbed")
        }
        if monitor.barrier == "fault":
            text = f"The barriers of {name} report a fault"
            holding[alarms.BARRIER_FAULT.name, ""] = alarms.BARRIER_FAULT, text
        closed_s = 0.0 if monitor.closed_since_s is None else time_s - monitor.closed_since_s
        if closed_s > (crossing.threshold_s or rules.longest_closure_s):
            text = f"{name} has been closed for {duration_text(closed_s)}"
            if monitor.state == "unknown":
                text = (
                    f"{name} closed {duration_text(closed_s)} ago, and has not said that it opened"
                )
            holding[alarms.LONG_CLOSURE.name, ""] = alarms.LONG_CLOSURE, text
        for (_, other), (kind, text) in holding.items():
            self.report(kind, name, time_s, text, other)
        for key in board.about(name):
            if key.kind in _EVENT_ALARMS:
                if monitor.state != "train on crossing":
                    board.lapse(key, time_s, _SEEN_S)
            elif key.kind in _STATE_ALARMS and (key.kind, key.other) not in holding:
                board.clear(key, time_s)

    def _judge_silence(self) -> None:
        """One alarm for all, as one link usually carries them all."""
        now_s, watches = self.engine.now_s, self.state.watches
        silent = [name for name, w in watches.items() if w.silent(now_s) and not w.feed_lost]
        if silent:
            text = f"Nothing is heard from {first_few(silent)}"
            self.report(alarms.SILENT, "crossings", now_s, text)
        else:
            self.engine.alarms.clear(AlarmKey(alarms.SILENT.name, "crossings"), now_s)


class CrossingFixRule(_CrossingRule):
    """What fixes show, as a vehicle's front runs over the road."""

    raises = (alarms.UNPROTECTED, alarms.TOO_FAST)

    def __init__(self, engine: EngineState) -> None:
        super().__init__(engine)
        self._roads: dict[str, list[Lineside]] = defaultdict(list)
        for road in engine.line.of_kind(CROSSING):
            if road.name in self.plan.crossings:
                self._roads[road.track].append(road)

    def needs_fixes(self) -> bool:
        return bool(self._roads)

    def on_fix(self, vehicle: Vehicle, look_ahead: LookAhead) -> None:
        location = vehicle.location
        if not (place := location.place) or place.track not in self._roads:
            return
        speed_mps = location.speed_mps or 0.0
        sure = location.quality is Quality.GOOD and location.direction_known
        if not sure or speed_mps < STANDING_MPS or vehicle.fix.role != "vehicle":
            return
        for road in self._roads[place.track]:
            # A fix seldom falls on the road itself, so the first beyond it counts too.
            past_s = (place.offset_m - road.middle_m) * place.direction / speed_mps
            if 0 <= past_s <= min(vehicle.interval_s or 1.0, _SKEW_S):
                self._crossed(self.plan.crossings[road.name], vehicle, speed_mps, past_s)

    def _crossed(
        self, crossing: Crossing, vehicle: Vehicle, speed_mps: float, past_s: float
    ) -> None:
        name, time_s = crossing.name, vehicle.fix.time_s
        if self.too_fast(crossing, speed_mps - _BRISKEST_MPS2 * past_s):
            speed, limit = (
                self.units.speed_text(speed_mps),
                self.units.speed(self.limit_mps(crossing)),
            )
            text = f"{vehicle.id} at {speed} over {name}; the limit is {limit}"
            self.report(alarms.TOO_FAST, name, time_s, text)
        monitor = self.state.monitor(name)
        open_since_s = monitor.opened_s or monitor.known_since_s or time_s
        if monitor.state == "open" and time_s - past_s - open_since_s > _SKEW_S:
            self.report(
                alarms.UNPROTECTED, name, time_s, f"{vehicle.id} is on {name}, which is open"
            )


def _seen_from_start(passage: Passage, monitor: CrossingMonitor) -> bool:
    """Whether the equipment was heard from before the passage began."""
    return monitor.known_since_s is not None and monitor.known_since_s < passage.start_s
