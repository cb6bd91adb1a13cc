"""A vehicle that runs other limits than the centre. Many at once are one alarm."""

from milepost.app.alarms.kinds import Kind, Level, Priority
from milepost.app.deployment.rollout import UNDER_WAY, Phase
from milepost.app.deployment.versions import limits_digest
from milepost.app.messages import STATUS_EVERY_S, AlarmKey, Message, Tick
from milepost.app.supervision.rule import Rule

WRONG_VERSION = Kind(
    "wrong-version",
    {
        "alarm": Level(
            "Wrong profile",
            Priority.LOW,
            "Tell the drivers of the limits that differ, and the engineer.",
        )
    },
)
FLEET = "the fleet"

_NAMED_AT_MOST = 3
# Long enough for any train to have stood once, and for a pause that somebody remembers.
_EXCUSED_S = 3600.0


class WrongVersion(Rule):
    hears = (Tick,)

    def on_message(self, message: Message) -> None:
        railway, board, units = self.railway, self.railway.board, self.railway.deployment.units
        if not units:
            return
        number, digest = railway.profile.version, limits_digest(railway.profile)
        wrong = [
            name
            for name, unit in units.items()
            if (
                unit.status.profile_digest != digest
                or (railway.deployment.releases and unit.status.profile_version != number)
            )
            and not self._excused(name)
        ]
        texts = {}
        if len(wrong) > _NAMED_AT_MOST or (wrong and board.active(_key(FLEET))):
            names = ", ".join(sorted(wrong)[:_NAMED_AT_MOST])
            others = len(wrong) - _NAMED_AT_MOST
            more = f" and {others} more" if others > 0 else ""
            texts[FLEET] = f"Not on version {number}: {names}{more}"
        else:
            for name in wrong:
                runs = units[name].status.profile_version
                how = f"version {runs}, not {number}" if runs != number else "other limits"
                texts[name] = f"{name} runs {how}"
        for subject in (FLEET, *units):
            if subject in texts:
                board.report(WRONG_VERSION, _key(subject), "alarm", railway.now_s, texts[subject])
            elif board.about(subject):
                board.clear(_key(subject), railway.now_s)

    def _excused(self, name: str) -> bool:
        """It is out of service, or the right version is on its way."""
        railway, now_s, rollout = self.railway, self.railway.now_s, self.railway.deployment.rollout
        vehicle = railway.vehicles.get(name)
        silent_s = now_s - railway.deployment.units[name].heard_s
        # A restart neither ends an alarm that stands nor raises one for a vehicle long gone.
        if railway.board.active(_key(name)) or railway.board.active(_key(FLEET)):
            silent_s = railway.deployment.silent_s(name, now_s)
        silent = silent_s > railway.rules.deployment.timeout_s
        runs_unheard = silent and vehicle is not None and not vehicle.stale(now_s, railway.rules)
        # Back from a dead spot, a vehicle's fixes come some seconds before its next status.
        unheard_s = vehicle.lasted_s(WRONG_VERSION.name, runs_unheard) if vehicle else -1.0
        if silent and unheard_s < 3 * STATUS_EVERY_S:
            return True
        if not rollout or rollout.phase is Phase.CANCELLED:
            return False
        transfer = rollout.transfers[name]
        return transfer.stage in UNDER_WAY and now_s < transfer.since_s + _EXCUSED_S


def _key(subject: str) -> AlarmKey:
    return AlarmKey(WRONG_VERSION.name, subject)
