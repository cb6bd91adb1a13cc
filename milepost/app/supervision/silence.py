"""Vehicles and feeds that have stopped reporting. A lost feed is one alarm, not one a vehicle."""

from collections import defaultdict

from msgspec import Struct

from milepost.app.engine.alarms.kinds import AlarmKey, AlarmKind, AlarmLevel, Priority
from milepost.app.engine.messages import FeedChange, FeedWithdrawal, Message, Tick
from milepost.app.engine.occupancy import LookAhead
from milepost.app.engine.rule import VehicleRule
from milepost.app.engine.vehicle import Vehicle
from milepost.app.supervision.blind_spots import BlindRun, blind_run, running_on
from milepost.app.supervision.known_places import KnownPlaces
from milepost.app.supervision.trip_ends import has_ended
from milepost.track_profiles.track import Place

NO_POSITION = AlarmKind(
    "no-position",
    {
        "alarm": AlarmLevel(
            "No position", Priority.LOW, "Call the driver of {subject} and ask where they are."
        )
    },
    about_vehicle=True,
)
FEED = AlarmKind(
    "feed",
    {
        "silent": AlarmLevel(
            "Feed silent", Priority.HIGH, "Its vehicles are not supervised. Check what sends it."
        ),
        "down": AlarmLevel(
            "Feed down", Priority.HIGH, "Its vehicles are not supervised. Check the connection."
        ),
    },
)

# Until a feed has shown its rate, it may be a slow one.
_UNKNOWN_INTERVAL_S = 25.0
_LEAST_BLIND_M = 50.0


class SilentSpell(Struct, array_like=True):
    """What follows from the last fix of a vehicle that has gone quiet."""

    place: Place | None = None
    travelled_m: float = 0.0
    ended: bool = False
    blind: BlindRun | None = None


class SilenceRule(VehicleRule[SilentSpell]):
    raises = (NO_POSITION, FEED)
    listens_to = (Tick, FeedChange, FeedWithdrawal)
    state_type = SilentSpell

    def on_fix(self, vehicle: Vehicle, look_ahead: LookAhead) -> None:
        engine, spell = self.engine, self.states.pop(vehicle.id, None)
        if not engine.alarms.about(vehicle.id) or vehicle.stale(engine.now_s, engine.rules):
            return
        key = AlarmKey(NO_POSITION.name, vehicle.id)
        if spell and spell.place and engine.alarms.active(key) and not vehicle.sparse(engine.rules):
            run_m = vehicle.travelled_m - spell.travelled_m
            if run_m > _LEAST_BLIND_M and engine.part(KnownPlaces).note_dropout(
                vehicle.id, spell.place, run_m
            ):
                where = engine.gazetteer.name(spell.place, vehicle.fix.route).phrase
                text = f"Vehicles fall silent {where}. From now on it counts as a blind spot."
                engine.log.notice(engine.now_s, text)
        engine.alarms.clear(key, vehicle.fix.time_s)

    def on_message(self, message: Message) -> None:
        if isinstance(message, FeedChange):
            self._feed_changed(message)
        elif isinstance(message, FeedWithdrawal):
            vehicle = self.engine.vehicles.get(message.vehicle)
            # Anywhere else it is still on the line, and its silence is an alarm in due course.
            if vehicle and vehicle.fix.feed == message.feed and has_ended(self.engine, vehicle):
                self.engine.forget(vehicle.id)
        else:
            self._tick()

    def _tick(self) -> None:
        engine = self.engine
        staleness, now_s = engine.rules.staleness, engine.now_s
        quiet: dict[str, list[Vehicle]] = defaultdict(list)
        heard_s = now_s - staleness.stale_s
        for vehicle in [each for each in engine.vehicles.values() if each.fix.time_s < heard_s]:
            if now_s - vehicle.fix.time_s > staleness.forget_s:
                engine.forget(vehicle.id)
            # A silent worker has an alarm of its own kind.
            elif vehicle.fix.role == "vehicle" and not self._excused(vehicle):
                quiet[vehicle.fix.feed].append(vehicle)
        for name, feed in engine.feeds.items():
            if not feed.down:
                self._judge_feed(name, quiet[name])

    def _excused(self, vehicle: Vehicle) -> bool:
        """Deals with a silence that is to be expected."""
        engine, age_s = self.engine, self.engine.now_s - vehicle.fix.time_s
        stale = vehicle.stale(engine.now_s, engine.rules)
        if not stale and vehicle.sparse(engine.rules):
            return False
        if vehicle.renamed_to and stale:
            engine.log.notice(engine.now_s, f"{vehicle.id} goes on as {vehicle.renamed_to}.")
            engine.forget(vehicle.id)
            return True
        if (spell := self.states.get(vehicle.id)) is None:
            blind = blind_run(engine, vehicle)
            ended = blind.to_terminus if blind else has_ended(engine, vehicle)
            spell = SilentSpell(vehicle.location.place, vehicle.travelled_m, ended, blind)
            self.states[vehicle.id] = spell
        if not (spell.blind or spell.ended or vehicle.running_on):
            return False
        blind, lost_s = spell.blind, self._lost_s(vehicle)
        due = blind is None or age_s > blind.allowed_s + lost_s
        if vehicle.running_on or not due:
            vehicle.running_on = running_on(engine, vehicle, blind) if blind and not due else None
            engine.occupancy.place(vehicle)
        if spell.ended and due and not engine.feed(vehicle.fix.feed).down:
            if age_s > lost_s:
                engine.forget(vehicle.id)
            elif stale:
                vehicle.displaced = True
                engine.occupancy.remove(vehicle.id)
        return spell.ended or not due

    def _judge_feed(self, name: str, quiet: list[Vehicle]) -> None:
        engine = self.engine
        alarms, now_s, staleness = engine.alarms, engine.now_s, engine.rules.staleness
        feed, key = engine.feeds[name], _feed_key(name)
        usual_s = feed.interval_s or _UNKNOWN_INTERVAL_S
        silent_s, late_s = now_s - feed.newest_s, staleness.stale_intervals * usual_s
        flowing = silent_s <= max(staleness.stale_s, late_s)
        if alarms.active(key):
            if flowing:
                feed.resumed_s = now_s
                alarms.clear(key, now_s)
            return

        unreported = [v for v in quiet if not alarms.active(AlarmKey(NO_POSITION.name, v.id))]
        if not flowing and len(unreported) > 1:
            if min(silent_s, now_s - feed.resumed_s) > max(staleness.lost_s, late_s):
                text = (
                    f"No fresh fix from {key.subject}: {len(unreported)} vehicles have gone quiet"
                )
                alarms.report(key, "silent", now_s, text)
            return
        for vehicle in unreported:
            if now_s - max(vehicle.fix.time_s, feed.resumed_s) > self._lost_s(vehicle):
                text = f"{vehicle.id} was last seen {engine.where(vehicle)}"
                if self.states[vehicle.id].blind:
                    text += ", and is overdue beyond a stretch without reception"
                elif vehicle.refusal:
                    text += f"; its fixes are refused ({vehicle.refusal})"
                alarms.report(AlarmKey(NO_POSITION.name, vehicle.id), "alarm", now_s, text)

    def _lost_s(self, vehicle: Vehicle) -> float:
        """On a slow feed, intervals vary widely, and the feed's long ones are the better guide."""
        rules, interval_s = self.engine.rules, vehicle.interval_s
        if interval_s is None or interval_s > rules.separation.slowest_feed_s / 2:
            usual_s = self.engine.feed(vehicle.fix.feed).interval_s or _UNKNOWN_INTERVAL_S
            interval_s = max(interval_s or 0.0, usual_s)
        return max(rules.staleness.lost_s, rules.staleness.lost_intervals * interval_s)

    def _feed_changed(self, change: FeedChange) -> None:
        engine, key = self.engine, _feed_key(change.feed)
        feed = engine.feed(change.feed)
        # Whoever removes a feed knows why its vehicles fall silent, and needs no alarm for each.
        was_down, feed.down = feed.down, change.state != "up"
        if change.state == "down":
            text = f"{change.feed}: {change.cause}" if change.cause else change.feed
            engine.alarms.report(key, "down", change.time_s, text)
        elif was_down or change.state == "removed":
            feed.resumed_s = engine.now_s
            engine.alarms.clear(key, change.time_s)


def _feed_key(name: str) -> AlarmKey:
    return AlarmKey(FEED.name, name or "the feed")
