"""The engine. Live running, replay, analysis and tests all go through `Centre.handle`."""

from collections import defaultdict
from collections.abc import Callable

import msgspec

from milepost.app.engine import failures
from milepost.app.engine import messages as m
from milepost.app.engine.admission import Admission
from milepost.app.engine.checkpoint import Checkpoint
from milepost.app.engine.feature import FeatureSet
from milepost.app.engine.feature_part import PartT
from milepost.app.engine.findings import Finding, Refusal
from milepost.app.engine.rule import Rule
from milepost.app.engine.rule_set import RuleSet
from milepost.app.engine.snapshot import Snapshot
from milepost.app.engine.state import EngineState, StoredState, TransientState
from milepost.app.engine.take_snapshot import take_snapshot
from milepost.app.engine.vehicle import Vehicle
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.line import Line
from milepost.track_profiles.profile import SpeedProfile

_Listener = tuple[Rule, Callable[[m.Message], None]]
"""With its method looked up once, which is slow where each rule is of another class."""


class Centre:
    def __init__(
        self, line: Line, rules: RuleSet, features: FeatureSet, *, simulated: bool = False
    ) -> None:
        self.line, self._features = line, features
        self._engine = EngineState(line, features.alarm_kinds)
        self._admission = Admission(self._engine)
        self._start(features.stored(rules=rules, simulated=simulated), features.transient())

    @property
    def now_s(self) -> float:
        return self._engine.now_s

    @property
    def rules(self) -> RuleSet:
        return self._engine.rules

    @property
    def limits(self) -> Limits:
        return self._engine.limits

    @property
    def profile(self) -> SpeedProfile:
        """The one in force, without temporary restrictions."""
        return self._engine.profile

    @property
    def outbox(self) -> list[m.Downlink]:
        """What the last message gave rise to, for the field. Only a live desk sends it."""
        return self._engine.outbox

    @property
    def fleet_size(self) -> int:
        return len(self._engine.vehicles)

    def part(self, kind: type[PartT]) -> PartT:
        """A feature's state, for reading only."""
        return self._engine.part(kind)

    def vehicle(self, name: str) -> Vehicle | None:
        """For reading only."""
        return self._engine.vehicles.get(name)

    def handle(self, message: m.Message) -> list[Finding]:
        """The only way to change the centre's state. It never raises: a failure is an alarm."""
        engine = self._engine
        if engine.outbox:
            engine.outbox = []
        try:
            if isinstance(message, m.Fix):
                self._handle_fix(message)
            else:
                self._apply(message)
        except Exception as error:
            self._report_failure(f"{type(message).__name__} handling", error)
        for rule, on_message in self._listeners[type(message)]:
            try:
                on_message(message)
            except Exception as error:
                self._report_failure(type(rule).__name__, error)
        return engine.log.take()

    def snapshot(self) -> Snapshot:
        return take_snapshot(self._engine, self._features.snapshot, self._features.views)

    def checkpoint(self) -> Checkpoint:
        stored, transient = self._engine.save()
        return Checkpoint(
            msgspec.Raw(msgspec.json.encode(stored)),
            self._features.layout,
            msgspec.msgpack.encode(transient),
        )

    def restore(self, checkpoint: Checkpoint) -> None:
        """Puts the centre where it was when the messages before the checkpoint were handled."""
        features = self._features
        self._start(features.stored_state(checkpoint), features.transient_state(checkpoint))

    def take_over_vehicles(self, before: "Centre") -> None:
        """After a change of line. A silent vehicle would otherwise be forgotten where it stands."""
        for vehicle in before._engine.vehicles.values():
            self._admission.take_over(vehicle, before.line.network)

    def _start(self, stored: StoredState, transient: TransientState) -> None:
        self._engine.restore(stored, transient)
        rules = [rule(self._engine) for rule in self._features.rules]
        self._fix_rules = [(rule, rule.on_fix) for rule in rules if rule.needs_fixes()]
        self._refusal_rules = [r for r in rules if type(r).on_refusal is not Rule.on_refusal]
        self._listeners: dict[type, list[_Listener]] = defaultdict(list)
        for rule in rules:
            for message_type in rule.listens_to:
                self._listeners[message_type].append((rule, rule.on_message))

    def _apply(self, message: m.Message) -> None:
        engine = self._engine
        match message:
            case m.Tick():
                engine.advance(max(engine.now_s, message.time_s))
                failures.clear_old(engine.alarms, engine.now_s)
            case m.ClockStep():
                engine.alarms.step_clock(message.time_s, message.step_s)
                engine.log.step_clock(message.time_s)
                engine.step_clock(message.time_s)
            case m.Unreadable():
                name = message.vehicle or message.source
                engine.log.refuse(message.time_s, name, message.reason)
            case m.SourceNotice():
                engine.log.notice(engine.now_s, message.text)
            case m.OperatorAction():
                if objection := engine.alarms.act(message):
                    text = f"Not done for {message.by} on {message.alarm.subject}: {objection}."
                    engine.log.notice(message.time_s, text)
            case m.Withdraw():
                engine.forget(message.vehicle)
                text = f"{message.by} took {message.vehicle} off the display."
                engine.log.notice(message.time_s, text)
            case m.ProfileActivation():
                engine.activate(message)
            case m.RuleSetActivation():
                engine.rules = message.rules

    def _handle_fix(self, fix: m.Fix) -> None:
        vehicle = self._admission.admit(fix)
        if vehicle is None:
            self._handle_refusal(fix)
            return
        engine = self._engine
        look_ahead = engine.occupancy.look_ahead(vehicle, engine.rules)
        for rule, on_fix in self._fix_rules:
            try:
                on_fix(vehicle, look_ahead)
            except Exception as error:
                self._report_failure(type(rule).__name__, error)
        engine.log.findings.append(vehicle.position())

    def _handle_refusal(self, fix: m.Fix) -> None:
        findings = self._engine.log.findings
        if findings and isinstance(refusal := findings[-1], Refusal):
            for rule in self._refusal_rules:
                try:
                    rule.on_refusal(fix, refusal.reason)
                except Exception as error:
                    self._report_failure(type(rule).__name__, error)

    def _report_failure(self, rule: str, error: Exception) -> None:
        failures.report(self._engine.alarms, rule, error, self._engine.now_s)
