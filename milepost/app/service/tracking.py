"""Follows each vehicle along its route, and notices when it leaves a stop."""

from milepost.app.engine.messages import Message, Tick
from milepost.app.engine.occupancy import LookAhead
from milepost.app.engine.rule import Rule
from milepost.app.engine.state import EngineState
from milepost.app.engine.vehicle import Vehicle
from milepost.app.service.assignment import MOST_EARLY_INFERRED_S, Assigner, Assignment, fit_to
from milepost.app.service.departures import DepartureLog
from milepost.app.service.patterns import RoutePattern
from milepost.app.service.routes import route_index
from milepost.app.service.state import Journey, ServiceState, TripRun, run_key
from milepost.app.service.trips import LONGEST_WAIT_S
from milepost.track_profiles.track import Place

_REVIEW_EVERY_S = 15.0
_TIDY_EVERY_S = 30.0
_STANDING_MPS = 0.5
# Across a longer silence or a faster jump, nobody knows when the stops between were left.
_LONGEST_STEP_S, _FASTEST_MPS = 600.0, 150.0
# With fixes this frequent, the last one at a standstill is the moment of departure.
_FREQUENT_S = 10.0


class JourneyTracking(Rule):
    listens_to = (Tick,)

    def __init__(self, engine: EngineState) -> None:
        super().__init__(engine)
        self._state, self._index = engine.part(ServiceState), route_index(engine.line)
        self._assigner = Assigner(self._index, self._state)
        self._departures = DepartureLog(engine, self._index.trips)

    def needs_fixes(self) -> bool:
        return bool(self._index.patterns)

    def on_fix(self, vehicle: Vehicle, look_ahead: LookAhead) -> None:
        """Most fixes only move a vehicle along its pattern, so that case comes first."""
        fix, place, patterns = vehicle.fix, vehicle.location.place, self._index.patterns
        # A vehicle that rolls back has not turned round, and stays where it was on its row.
        if place is None or fix.role != "vehicle" or vehicle.location.backwards:
            return
        journey = self._state.journeys.get(vehicle.id) or self._begin(vehicle)
        trip_id = fix.trip or fix.run
        if trip_id != journey.reported_trip or fix.route != journey.reported_route:
            journey.reported_route, journey.reported_trip = fix.route, trip_id
            journey.trip, journey.review_s = None, 0.0

        along_m, review = None, journey.trip is None and fix.time_s >= journey.review_s
        if journey.pattern is not None:
            pattern = patterns[journey.pattern]
            along_m = pattern.along_m(place, journey.along_m)
            if along_m is None:
                review = review or place != journey.place
            elif journey.trip is None and along_m >= pattern.stops[journey.next_stop].to_m:
                review = True
        if review:
            along_m = self._review(vehicle, place, journey)
        if along_m is not None:
            assert journey.pattern is not None
            self._advance(vehicle, journey, patterns[journey.pattern], along_m)
        journey.place, journey.time_s = place, fix.time_s

    def on_message(self, message: Message) -> None:
        state, now_s = self._state, self.engine.now_s
        if abs(now_s - state.tidied_s) >= _TIDY_EVERY_S:
            state.tidied_s = now_s
            for name in state.journeys.keys() - self.engine.vehicles.keys():
                del state.journeys[name]
            for key in [k for k, r in state.runs.items() if r.due_end_s < now_s - LONGEST_WAIT_S]:
                del state.runs[key]

    def _begin(self, vehicle: Vehicle) -> Journey:
        if self._state.first_fix_s is None:
            self._state.first_fix_s = vehicle.fix.time_s
        return self._state.journeys.setdefault(vehicle.id, Journey())

    def _review(self, vehicle: Vehicle, place: Place, journey: Journey) -> float | None:
        """Finds the vehicle's pattern and trip, and returns how far along it is."""
        journey.review_s = vehicle.fix.time_s + _REVIEW_EVERY_S
        assignment = self._assigner.assign(vehicle, place, journey)
        if assignment is None:
            journey.pattern, journey.trip, journey.route_known = None, None, False
            return None
        pattern, along_m, journey.off_route, _ = assignment.fit
        next_lap = journey.along_m >= pattern.arrival_m > along_m
        if pattern.number != journey.pattern or next_lap:
            # On a slow feed, the fix before this one may be the only one at the first stop.
            before = fit_to(pattern, journey.place or place)
            journey.along_m = along_m if before.off_route else min(before.along_m, along_m)
            journey.pattern = pattern.number
            journey.next_stop = pattern.next_departure(journey.along_m)
            journey.stood_s = journey.headway_s = journey.usual_s = None
        journey.route_known = assignment.route_known
        if assignment.trip != journey.trip:
            self._take_trip(vehicle, journey, assignment)
        return along_m

    def _take_trip(self, vehicle: Vehicle, journey: Journey, assignment: Assignment) -> None:
        journey.trip, journey.inferred = assignment.trip, assignment.inferred
        if trip := assignment.trip:
            run = self._state.runs.get(run_key(trip))
            holder = self._state.journeys.get(run.vehicle) if run else None
            if holder and holder is not journey and holder.trip == trip and holder.inferred:
                holder.trip = None
            self._state.runs[run_key(trip)] = TripRun(vehicle.id, trip.end_s)

    def _advance(
        self, vehicle: Vehicle, journey: Journey, pattern: RoutePattern, along_m: float
    ) -> None:
        stops, speed_mps = pattern.stops, vehicle.location.speed_mps
        if journey.next_stop and along_m < stops[journey.next_stop - 1].at_m:
            journey.next_stop = pattern.next_departure(along_m)  # It has gone back.
        while journey.next_stop < len(stops) - 1 and along_m >= stops[journey.next_stop].to_m:
            self._leave_stop(vehicle, journey, pattern, along_m)
            journey.next_stop, journey.stood_s = journey.next_stop + 1, None
        if along_m >= stops[journey.next_stop].from_m:
            if speed_mps is not None and speed_mps < _STANDING_MPS:
                journey.stood_s = vehicle.fix.time_s
            if journey.along_m < pattern.arrival_m <= along_m:
                journey.review_s = 0.0
        if (trip := journey.trip) and along_m >= self._index.trips.of(trip).arrival_m:
            self._state.runs[run_key(trip)] = TripRun(vehicle.id, trip.end_s, finished=True)
            journey.trip = None
        journey.along_m = along_m

    def _leave_stop(
        self, vehicle: Vehicle, journey: Journey, pattern: RoutePattern, along_m: float
    ) -> None:
        time_s, exit_m = vehicle.fix.time_s, pattern.stops[journey.next_stop].to_m
        step_s, step_m = time_s - journey.time_s, along_m - journey.along_m
        if not journey.route_known:
            return
        if journey.off_route or step_s > _LONGEST_STEP_S or not 0 < step_m < _FASTEST_MPS * step_s:
            self._departures.note_unseen(journey, pattern)
            return
        left_s = time_s - step_s * min(1.0, (along_m - exit_m) / step_m)
        if journey.stood_s is not None and step_s <= _FREQUENT_S:
            left_s = journey.stood_s
        delay_s = self._departures.note(vehicle, journey, pattern, left_s, step_s)
        if journey.trip and journey.inferred and (delay_s or 0.0) < -MOST_EARLY_INFERRED_S:
            self._state.runs.pop(run_key(journey.trip), None)  # The guess was wrong.
            journey.trip = None
