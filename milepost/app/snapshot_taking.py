"""From the railway's changing state to a snapshot that another thread can keep."""

from milepost.app.alarms.kinds import Priority
from milepost.app.railway import Railway
from milepost.app.snapshot import Snapshot, VehicleView
from milepost.app.supervision.head_on import HEAD_ON, UNCONFIRMED
from milepost.app.vehicle import Vehicle

_BOTH_ARE_SUBJECT = (HEAD_ON.name, UNCONFIRMED.name)


def take_snapshot(railway: Railway) -> Snapshot:
    pages = railway.logbook.pages
    return Snapshot(
        time_s=railway.now_s,
        vehicles={name: _view(vehicle, railway) for name, vehicle in railway.vehicles.items()},
        alarms=railway.board.listed(),
        history=tuple(pages.history),
        alarms_in_ten_minutes=railway.logbook.alarm_rate(railway.now_s),
        profile=railway.limits.profile,
        deployment=railway.deployment.view(railway.profile),
        crossings=railway.crossings.view(railway.line, railway.now_s),
        worksites=railway.worksites.view(railway.line, railway.now_s),
        default_limit_mps=railway.limits.default_mps,
        notices=tuple(pages.notices),
        refusal_counts=dict(pages.refusal_counts),
        recent_refusals=tuple(pages.refusals),
    )


def _view(vehicle: Vehicle, railway: Railway) -> VehicleView:
    stale = vehicle.stale(railway.now_s, railway.rules)
    alarms = [
        alarm
        for key in railway.board.about(vehicle.id)
        if (key.subject == vehicle.id or key.kind in _BOTH_ARE_SUBJECT)
        and (alarm := railway.board.active(key))
        and not (stale and alarm.priority is Priority.STATE)
    ]
    unit = railway.deployment.units.get(vehicle.id)
    return VehicleView(
        id=vehicle.id,
        fix=vehicle.fix,
        location=vehicle.location,
        length_m=vehicle.length_m,
        age_s=max(0.0, railway.now_s - vehicle.fix.time_s),
        stale=stale,
        speed_mps=None if stale else vehicle.location.speed_mps,
        limit_mps=vehicle.limit_mps,
        gap=None if stale else vehicle.gap,
        alarms=tuple(sorted(alarms, key=lambda alarm: -alarm.priority)),
        travelled_m=vehicle.travelled_m,
        recent_speeds=vehicle.recent_speeds,
        status=unit.status if unit else None,
    )
