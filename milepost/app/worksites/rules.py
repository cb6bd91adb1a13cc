"""The centre's watch over each worker: its alarms, and the trains that it tells terminals of."""

from functools import cached_property

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.messages import AlarmKey, Message, Tick, Withdraw
from milepost.app.supervision.occupancy import Outlook
from milepost.app.supervision.rule import Rule
from milepost.app.vehicle import Vehicle
from milepost.app.worksites import describer
from milepost.app.worksites.lookout import Lookout
from milepost.app.worksites.messages import DescriberEntry, Train, TrainsNear
from milepost.app.worksites.terrain import Terrain
from milepost.app.worksites.verdict import GRAVITY, Verdict
from milepost.app.worksites.wording import OFF_TRACK, approach_text

WORKER = Kind(
    "worker",
    {
        "caution": Level(
            "Train near", Priority.MEDIUM, "{subject} should make ready to clear the track."
        ),
        "alarm": Level(
            "Train close", Priority.HIGH, "{subject} must be clear. If in doubt, stop {other}."
        ),
        "failure": Level(
            "Unprotected", Priority.HIGH, "Call {subject} and have them leave the track."
        ),
    },
    can_shelve=False,
)

_SENT_BEYOND_CAUTION_M = 9000.0
_MOST_SENT = 24


class Protection(Rule):
    hears = (Tick, DescriberEntry, Withdraw)

    @cached_property
    def _terrain(self) -> Terrain:
        return Terrain(self.railway.line)

    def on_move(self, vehicle: Vehicle, outlook: Outlook) -> None:
        railway, state = self.railway, self.railway.worksites
        if vehicle.fix.role == "worker":
            if not state.verdicts:
                for other in railway.vehicles.values():
                    describer.note_fix(railway, other)
            self._judge(vehicle, describer.all_trains(railway, self._terrain))
        elif state.verdicts and vehicle.location.place:
            describer.note_fix(railway, vehicle)
            train = describer.cross_checked(railway, self._terrain, vehicle.id)
            # A rise must not wait for the next tick. All else can.
            for worker in self._workers():
                if self._rises(worker, train):
                    self._judge(worker, describer.all_trains(railway, self._terrain))

    def on_message(self, message: Message) -> None:
        railway, state = self.railway, self.railway.worksites
        if isinstance(message, DescriberEntry):
            describer.hear_entry(railway, message)
            return
        if isinstance(message, Withdraw):
            state.entries.pop(message.vehicle, None)
        describer.drop_old_entries(railway)
        if not state.verdicts:
            return
        workers = self._workers()
        for name in sorted(state.verdicts.keys() - {worker.id for worker in workers}):
            del state.verdicts[name]
            self._clear_all_but(name, set())
        if not workers:
            state.placed, state.agreed_s = {}, {}
        trains = describer.all_trains(railway, self._terrain) if workers else []
        for worker in workers:
            if lookout := self._judge(worker, trains):
                self._tell(worker, lookout, trains)

    def _workers(self) -> list[Vehicle]:
        known = map(self.railway.vehicles.get, sorted(self.railway.worksites.verdicts))
        return [worker for worker in known if worker and worker.fix.role == "worker"]

    def _lookout(self, worker: Vehicle) -> Lookout | None:
        railway, location = self.railway, worker.location
        if location.place is None:
            return None
        places, rules = (location.place, *location.rivals), railway.rules.worker
        line_mps = self._terrain.line_mps(places, railway.limits, rules.caution_m)
        earlier = railway.worksites.verdicts.get(worker.id, Verdict())
        return Lookout(self._terrain, places, rules, line_mps, railway.now_s, earlier)

    def _rises(self, worker: Vehicle, train: Train) -> bool:
        lookout = self._lookout(worker)
        held = GRAVITY.index(self.railway.worksites.verdicts[worker.id].level_of(train.name))
        return bool(lookout and any(GRAVITY.index(a.level) > held for a in lookout.judge(train)[0]))

    def _judge(self, worker: Vehicle, trains: list[Train]) -> Lookout | None:
        railway, lookout = self.railway, self._lookout(worker)
        silent = railway.now_s - worker.fix.time_s > railway.rules.worker.silent_s
        faults = ("no position from the terminal",) if silent else ()
        verdict = lookout.verdict(trains, faults) if lookout else Verdict(faults=(OFF_TRACK,))
        railway.worksites.verdicts[worker.id] = verdict

        # One alarm for each train, so that a second asks again, and one for all failures.
        holding: dict[str, tuple[str, str]] = {
            approach.train: (approach.level, approach_text(approach))
            for approach in verdict.warnings()
        }
        if verdict.faults:
            holding[""] = "failure", "; ".join(verdict.faults[:3])
        self._clear_all_but(worker.id, set(holding))
        for train, (level, text) in holding.items():
            key = AlarmKey(WORKER.name, worker.id, train)
            railway.board.report(WORKER, key, level, railway.now_s, f"{worker.id}: {text}")
        return lookout

    def _clear_all_but(self, worker: str, trains: set[str]) -> None:
        for key in self.railway.board.about(worker):
            if key.kind == WORKER.name and key.subject == worker and key.other not in trains:
                self.railway.board.clear(key, self.railway.now_s)

    def _tell(self, worker: Vehicle, lookout: Lookout, trains: list[Train]) -> None:
        """Trains that the centre warns of go first, so that a crowd cannot push one out."""
        railway, verdict = self.railway, self.railway.worksites.verdicts[worker.id]
        assert verdict.place
        ranked = []
        for train in trains:
            away_m = lookout.concern_m(train)
            if away_m <= verdict.caution_m + _SENT_BEYOND_CAUTION_M:
                grave = GRAVITY.index(verdict.level_of(train.name))
                ranked.append((-grave, not lookout.judge(train)[1], away_m, train.name, train))
        railway.outbox.append(
            TrainsNear(
                time_s=railway.now_s,
                vehicle=worker.id,
                heard_s=worker.fix.time_s,
                track=verdict.place.track,
                rules=railway.rules.worker,
                line_mps=lookout.line_mps,
                trains=tuple(each[-1] for each in sorted(ranked)[:_MOST_SENT]),
            )
        )


WORKSITE_RULES: tuple[type[Rule], ...] = (Protection,)
