"""The engine. Live running, replay, analysis and tests all go through `Centre.handle`.

A subsystem plugs in as deployment does:

- its messages join the unions in `messages`, and what it sends joins `downlink`;
- its state is one struct on `Railway`, which `Standing` saves and `Snapshot` has a view of;
- its behaviour is rules in `RULES`, which hear messages and may add to `Railway.outbox`.
"""

from collections import defaultdict

from milepost.app import messages as m
from milepost.app.admission import Admission
from milepost.app.checkpoint import Checkpoint
from milepost.app.crossings.rules import CROSSING_RULES
from milepost.app.deployment.carrying import Carrying
from milepost.app.deployment.releasing import Releasing
from milepost.app.deployment.restricting import Restricting
from milepost.app.deployment.steering import Steering
from milepost.app.deployment.transferring import Transferring
from milepost.app.downlink import Downlink
from milepost.app.findings import Finding
from milepost.app.railway import Railway
from milepost.app.rule_set import RuleSet
from milepost.app.snapshot import Snapshot
from milepost.app.snapshot_taking import take_snapshot
from milepost.app.supervision.cab_gap import CabGap
from milepost.app.supervision.equipment import Equipment
from milepost.app.supervision.head_on import HeadOn
from milepost.app.supervision.off_track import OffTrack
from milepost.app.supervision.orphans import Orphans
from milepost.app.supervision.overspeed import Overspeed
from milepost.app.supervision.recording import Recording
from milepost.app.supervision.rule import Rule
from milepost.app.supervision.separation import Separation
from milepost.app.supervision.silence import Silence
from milepost.app.supervision.speed_unit import SpeedUnit
from milepost.app.supervision.vehicle_alert import VehicleAlert
from milepost.app.supervision.wrong_version import WrongVersion
from milepost.app.worksites.rules import WORKSITE_RULES
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.line import Line
from milepost.track_profiles.profile import SpeedProfile

RULES: tuple[type[Rule], ...] = (
    Carrying,
    Overspeed,
    Separation,
    HeadOn,
    CabGap,
    Silence,
    OffTrack,
    VehicleAlert,
    Equipment,
    Orphans,
    SpeedUnit,
    Recording,
    Releasing,
    Steering,
    Transferring,
    Restricting,
    WrongVersion,
    *WORKSITE_RULES,
    *CROSSING_RULES,
)


class Centre:
    def __init__(self, line: Line, rules: RuleSet, *, simulated: bool = False) -> None:
        self.line = line
        self._railway = Railway(line, rules, simulated)
        self._admission = Admission(self._railway)
        rules_at_work = [rule(self._railway) for rule in RULES]
        self._followers = [r for r in rules_at_work if type(r).on_move is not Rule.on_move]
        self._listeners: dict[type, list[Rule]] = defaultdict(list)
        for rule in rules_at_work:
            for message_type in rule.hears:
                self._listeners[message_type].append(rule)

    @property
    def now_s(self) -> float:
        return self._railway.now_s

    @property
    def rules(self) -> RuleSet:
        return self._railway.rules

    @property
    def limits(self) -> Limits:
        return self._railway.limits

    @property
    def profile(self) -> SpeedProfile:
        """The one in force, without the dispatchers' restrictions."""
        return self._railway.profile

    @property
    def has_deployed(self) -> bool:
        return bool(self._railway.deployment.releases)

    @property
    def outbox(self) -> list[Downlink]:
        """What the last message handled gave rise to. Only a live desk sends it."""
        return self._railway.outbox

    @property
    def fleet_size(self) -> int:
        return len(self._railway.vehicles)

    def handle(self, message: m.Message) -> list[Finding]:
        """The only way to change the centre's state."""
        railway = self._railway
        if railway.outbox:
            railway.outbox = []
        match message:
            case m.Fix():
                self._handle_fix(message)
            case m.Tick():
                railway.advance(max(railway.now_s, message.time_s))
            case m.Unreadable():
                name = message.vehicle or message.source
                railway.logbook.refuse(message.time_s, name, message.reason)
            case m.OperatorAction():
                if objection := railway.board.act(message):
                    text = f"Not done for {message.by} on {message.alarm.subject}: {objection}."
                    railway.logbook.notice(message.time_s, text)
            case m.Withdraw():
                railway.forget(message.vehicle)
                text = f"{message.by} took {message.vehicle} off the display."
                railway.logbook.notice(message.time_s, text)
            case m.ProfileActivation():
                railway.activate(message)
            case m.RuleSetActivation():
                railway.rules = message.rules
        for rule in self._listeners[type(message)]:
            rule.on_message(message)
        return railway.logbook.take()

    def snapshot(self) -> Snapshot:
        return take_snapshot(self._railway)

    def checkpoint(self) -> Checkpoint:
        return Checkpoint.of(*self._railway.save())

    def restore(self, checkpoint: Checkpoint) -> None:
        """Puts the centre where it was when the messages before the checkpoint were handled."""
        self._railway.restore(checkpoint.standing, checkpoint.working())

    def _handle_fix(self, fix: m.Fix) -> None:
        vehicle = self._admission.admit(fix)
        if vehicle is None:
            return
        railway = self._railway
        outlook = railway.occupancy.look_ahead(vehicle, railway.rules)
        for rule in self._followers:
            rule.on_move(vehicle, outlook)
        railway.logbook.findings.append(vehicle.position())
