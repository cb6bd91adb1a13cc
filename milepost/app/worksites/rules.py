"""Alarms for each track worker, and the messages that tell their terminals of trains."""

from functools import cached_property

from msgspec.structs import replace

from milepost.app.engine.alarms.kinds import AlarmKey, AlarmKind, AlarmLevel, Priority
from milepost.app.engine.messages import (
    ClockStep,
    FeedChange,
    Fix,
    Message,
    Tick,
    Withdraw,
    is_superseded,
)
from milepost.app.engine.occupancy import LookAhead
from milepost.app.engine.rule import Rule
from milepost.app.engine.state import EngineState
from milepost.app.engine.vehicle import Vehicle
from milepost.app.worksites import describer
from milepost.app.worksites.assessor import ApproachAssessor
from milepost.app.worksites.geometry import WorksiteGeometry
from milepost.app.worksites.messages import DescriberEntry, TerminalStatus, TrainReport, TrainsNear
from milepost.app.worksites.missing_trains import MissingTrains
from milepost.app.worksites.settings import WorkerRules
from milepost.app.worksites.state import WorksitesState
from milepost.app.worksites.verdict import WARNING_LEVELS, SiteVerdict
from milepost.app.worksites.wording import OFF_TRACK, approach_text, response_text

WORKER = AlarmKind(
    "worker",
    {
        "caution": AlarmLevel(
            "Train near", Priority.MEDIUM, "{subject} should make ready to clear the track."
        ),
        "alarm": AlarmLevel(
            "Train close", Priority.HIGH, "{subject} must be clear. If in doubt, stop {other}."
        ),
        "failure": AlarmLevel(
            "Unprotected", Priority.HIGH, "Call {subject} and have them leave the track."
        ),
    },
    can_shelve=False,
)

_SENT_BEYOND_CAUTION_M = 9000.0
_MAX_TRAINS_SENT = 24


class WorkerProtection(Rule):
    raises = (WORKER,)
    listens_to = (Tick, ClockStep, FeedChange, DescriberEntry, TerminalStatus, Withdraw)

    def __init__(self, engine: EngineState) -> None:
        super().__init__(engine)
        self._state, self._missing = engine.part(WorksitesState), engine.part(MissingTrains)

    @cached_property
    def _geometry(self) -> WorksiteGeometry:
        return WorksiteGeometry(self.engine.line)

    def on_fix(self, vehicle: Vehicle, look_ahead: LookAhead) -> None:
        engine, state = self.engine, self._state
        if vehicle.fix.role == "worker":
            if not state.verdicts:
                for other in engine.vehicles.values():
                    describer.note_fix(engine, other)
            self._judge(vehicle, describer.all_trains(engine, self._geometry))
            return
        self._missing.train_heard = True
        if state.verdicts:
            describer.note_fix(engine, vehicle)
            if vehicle.id not in state.placed:
                return
            train = describer.cross_checked(engine, self._geometry, vehicle.id)
            # A more urgent warning goes out at once; other changes wait for the next tick.
            for worker in self._workers():
                if self._rises(worker, train):
                    self._judge_and_send(worker, describer.all_trains(engine, self._geometry))

    def on_refusal(self, fix: Fix, reason: str) -> None:
        # A train that the centre knows of counts as silent while its fixes are refused.
        if fix.vehicle not in self.engine.vehicles:
            self._missing.note_refusal(fix, reason, self.engine.now_s)

    def on_message(self, message: Message) -> None:
        engine, state = self.engine, self._state
        if isinstance(message, FeedChange):
            self._missing.note_feed(message, engine.now_s)
            return
        if isinstance(message, DescriberEntry):
            describer.accept_entry(engine, message)
            return
        if isinstance(message, TerminalStatus) and not self._take_status(message):
            return
        if isinstance(message, ClockStep) and message.step_s < 0:
            # Entries that now lie in the future would pass for fresh, and hold off real ones.
            state.entries, state.agreed_s, state.terminals = {}, {}, {}
            state.described_s = state.described_s and min(state.described_s, message.time_s)
        if isinstance(message, Withdraw):
            state.entries.pop(message.vehicle, None)
        describer.drop_old_entries(engine)
        self._missing.drop_old(engine)
        if not state.verdicts:
            return
        workers = self._workers()
        for name in sorted(state.verdicts.keys() - {worker.id for worker in workers}):
            del state.verdicts[name]
            self._clear_all_but(name, set())
        if not workers:
            state.placed, state.agreed_s = {}, {}
        oldest_s = engine.now_s - engine.rules.section(WorkerRules).silent_s
        state.terminals = {
            name: status
            for name, status in state.terminals.items()
            if status.time_s >= oldest_s and name in state.verdicts
        }
        trains = describer.all_trains(engine, self._geometry) if workers else []
        for worker in workers:
            self._judge_and_send(worker, trains)

    def _take_status(self, status: TerminalStatus) -> bool:
        """Returns whether the worker has signed off."""
        engine, state, name = self.engine, self._state, status.vehicle
        worker, earlier = engine.vehicles.get(name), state.terminals.get(name)
        if worker is None or name not in state.verdicts:
            return False
        if earlier and is_superseded(status.time_s, earlier.time_s):
            return False
        if status.signed_off:
            engine.forget(name)
            engine.log.notice(engine.now_s, f"{name} has signed off, and is clear of the track.")
            return True
        state.terminals[name] = status
        if earlier is None or replace(earlier, time_s=status.time_s) != status:
            self._judge(worker, describer.all_trains(engine, self._geometry))
        return False

    def _judge_and_send(self, worker: Vehicle, trains: list[TrainReport]) -> None:
        if assessor := self._judge(worker, trains):
            self._send_trains(worker, assessor, trains)

    def _workers(self) -> list[Vehicle]:
        known = map(self.engine.vehicles.get, sorted(self._state.verdicts))
        return [worker for worker in known if worker and worker.fix.role == "worker"]

    def _assessor(self, worker: Vehicle) -> ApproachAssessor | None:
        engine, location = self.engine, worker.location
        if location.place is None:
            return None
        places, rules = (location.place, *location.rivals), engine.rules.section(WorkerRules)
        line_mps = self._geometry.line_mps(places, engine.limits, rules.caution_m)
        earlier = self._state.verdicts.get(worker.id, SiteVerdict())
        return ApproachAssessor(
            self._geometry, places, rules, line_mps, engine.now_s, earlier, engine.rules.units
        )

    def _rises(self, worker: Vehicle, train: TrainReport) -> bool:
        assessor = self._assessor(worker)
        held = WARNING_LEVELS.index(self._state.verdicts[worker.id].level_of(train.name))
        return bool(
            assessor and any(WARNING_LEVELS.index(a.level) > held for a in assessor.judge(train)[0])
        )

    def _judge(self, worker: Vehicle, trains: list[TrainReport]) -> ApproachAssessor | None:
        engine, assessor = self.engine, self._assessor(worker)
        silent = engine.now_s - worker.fix.time_s > engine.rules.section(WorkerRules).silent_s
        terminal = self._state.terminals.get(worker.id)
        faults: tuple[str, ...] = ("no position from the terminal",) if silent else ()
        faults += terminal.faults if terminal else ()
        faults += self._why_trains_may_be_missing(worker, assessor) if assessor else ()
        verdict = assessor.verdict(trains, faults) if assessor else SiteVerdict(faults=(OFF_TRACK,))
        self._state.verdicts[worker.id] = verdict

        # One alarm for each train, so that a second asks again, and one for all failures.
        response, units = response_text(verdict, terminal), engine.rules.units
        holding: dict[str, tuple[str, str]] = {
            approach.train: (approach.level, f"{approach_text(approach, units)}; {response}")
            for approach in verdict.warnings()
        }
        if verdict.faults:
            holding[""] = "failure", "; ".join(verdict.faults[:3])
        self._clear_all_but(worker.id, set(holding))
        for train, (level, text) in holding.items():
            key = AlarmKey(WORKER.name, worker.id, train)
            engine.alarms.report(key, level, engine.now_s, f"{worker.id}: {text}")
        return assessor

    def _why_trains_may_be_missing(
        self, worker: Vehicle, assessor: ApproachAssessor
    ) -> tuple[str, ...]:
        described = describer.is_working(self.engine) and bool(self._geometry.sections)
        return self._missing.faults(self.engine, worker.fix, assessor.caution_m, described)

    def _clear_all_but(self, worker: str, trains: set[str]) -> None:
        for key in self.engine.alarms.about(worker):
            if key.kind == WORKER.name and key.subject == worker and key.other not in trains:
                self.engine.alarms.clear(key, self.engine.now_s)

    def _send_trains(
        self, worker: Vehicle, assessor: ApproachAssessor, trains: list[TrainReport]
    ) -> None:
        """Trains that the centre warns of go first, so that a crowd cannot push one out."""
        engine, verdict = self.engine, self._state.verdicts[worker.id]
        assert verdict.place
        ranked = []
        for train in trains:
            away_m = assessor.least_distance_m(train)
            if away_m <= verdict.caution_m + _SENT_BEYOND_CAUTION_M:
                grave = WARNING_LEVELS.index(verdict.level_of(train.name))
                ranked.append((-grave, not assessor.judge(train)[1], away_m, train.name, train))
        engine.outbox.append(
            TrainsNear(
                time_s=engine.now_s,
                vehicle=worker.id,
                heard_s=worker.fix.time_s,
                track=verdict.place.track,
                rules=engine.rules.section(WorkerRules),
                line_mps=assessor.line_mps,
                units=engine.rules.units,
                trains=tuple(each[-1] for each in sorted(ranked)[:_MAX_TRAINS_SENT]),
                faults=self._why_trains_may_be_missing(worker, assessor),
            )
        )
