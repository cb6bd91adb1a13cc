"""The trains on the line, from their own fixes and from the train describer, cross-checked."""

from msgspec.structs import replace

from milepost.app.messages import MAX_VEHICLES
from milepost.app.railway import Railway
from milepost.app.vehicle import Vehicle
from milepost.app.worksites.messages import DescriberEntry, Train
from milepost.app.worksites.terrain import Terrain

# The two sources are never of the same instant, nor exact.
_SLACK_S, _SLACK_M = 3.0, 50.0


def hear_entry(railway: Railway, entry: DescriberEntry) -> None:
    state, earlier = railway.worksites, railway.worksites.entries.get(entry.train)
    if entry.time_s > railway.now_s + railway.rules.staleness.future_s:
        railway.logbook.refuse(entry.time_s, entry.train, "dated in the future")
    elif not earlier and len(state.entries) >= MAX_VEHICLES:
        reason = f"over the limit of {MAX_VEHICLES:,} described trains"
        railway.logbook.refuse(entry.time_s, entry.train, reason)
    elif not earlier or entry.time_s >= earlier.time_s:
        state.entries[entry.train] = entry
        state.described_s = max(entry.time_s, state.described_s or 0.0)


def drop_old_entries(railway: Railway) -> None:
    """By the describer's own clock: its silence does not say that a train has gone."""
    state = railway.worksites
    if state.described_s is None:
        return
    if railway.now_s - state.described_s > railway.rules.staleness.forget_s:
        state.described_s, state.entries = None, {}
    else:
        oldest_s = state.described_s - railway.rules.worker.describer_s
        state.entries = {name: e for name, e in state.entries.items() if e.time_s >= oldest_s}


def note_fix(railway: Railway, vehicle: Vehicle) -> None:
    """A fix off the track says nothing, so the last one on it stands and grows old."""
    location = vehicle.location
    if location.place and vehicle.fix.role == "vehicle":
        railway.worksites.placed[vehicle.id] = Train(
            name=vehicle.id,
            front=location.place._replace(offset_m=round(location.place.offset_m, 1)),
            fix_s=vehicle.fix.time_s,
            direction_known=location.direction_known,
            speed_mps=location.speed_mps and round(location.speed_mps, 2),
            length_m=vehicle.length_m,
        )


def all_trains(railway: Railway, terrain: Terrain) -> list[Train]:
    state = railway.worksites
    state.placed = {name: t for name, t in state.placed.items() if name in railway.vehicles}
    names = sorted({*state.placed, *state.entries})
    state.agreed_s = {name: state.agreed_s[name] for name in names if name in state.agreed_s}
    return [cross_checked(railway, terrain, name) for name in names]


def cross_checked(railway: Railway, terrain: Terrain, name: str) -> Train:
    state = railway.worksites
    train, entry = state.placed.get(name) or Train(name=name), state.entries.get(name)
    if entry:
        train = replace(
            train, section=entry.section, described_s=entry.time_s, delay_s=entry.delay_s
        )
    if state.described_s is None:
        return train
    if not terrain.sections:
        if railway.logbook.first_mention("describer without sections"):
            text = "The line has no sections, so fixes are not checked against the train describer."
            railway.logbook.notice(railway.now_s, text)
        return train
    agreed_s = state.agreed_s.setdefault(name, railway.now_s)
    if entry and (front := train.front):
        slack_m = train.length_m + (train.speed_mps or 0.0) * _SLACK_S + _SLACK_M
        if terrain.to_section_m((front, front.reversed), entry.section) <= slack_m:
            agreed_s = state.agreed_s[name] = max(agreed_s, entry.time_s)
    return replace(train, disputed=railway.now_s - agreed_s > railway.rules.worker.describer_s)
