"""Putting a signed version in force at the centre, and planning its waves."""

from itertools import accumulate

from milepost.app.deployment.bundle import Bundle, Refused, short_id, unpack
from milepost.app.deployment.rollout import Rollout, Transfer
from milepost.app.deployment.state import Rejection, Release
from milepost.app.deployment.versions import limits_digest
from milepost.app.messages import STATUS_EVERY_S, Deploy, Message, ProfileActivation, Tick
from milepost.app.supervision.rule import Rule

URGENT_GRACE_S = 20.0
_EARLIER_KEPT = 3


class Releasing(Rule):
    hears = (Deploy, Tick)

    def on_message(self, message: Message) -> None:
        if not isinstance(message, Deploy):
            self._drop_earlier()
            return
        railway = self.railway
        try:
            bundle = unpack(message.bundle).bundle
            self._require_next(bundle, message.based_on)
        except Refused as refusal:
            reason = f"The bundle {refusal.cause}."
            railway.deployment.rejection = Rejection(short_id(message.bundle), reason)
            railway.logbook.notice(message.time_s, f"Not deployed for {message.by}. {reason}")
        else:
            self._release(message, bundle)

    def _require_next(self, bundle: Bundle, based_on: int | None) -> None:
        railway, version = self.railway, bundle.version
        bundle.require_fit(railway.line.network, railway.now_s)
        current = railway.profile.version
        if based_on not in (None, current):
            raise Refused(f"is based on version {based_on}, and {current} has been released since")
        if version.number <= current:
            raise Refused(f"is version {version.number}, and {current} is in force already")
        if railway.rules.deployment.second_approval and not version.seconded:
            raise Refused("needs a second person's approval")

    def _release(self, command: Deploy, bundle: Bundle) -> None:
        railway, deployment = self.railway, self.railway.deployment
        profile, name = bundle.version.profile, short_id(command.bundle)
        replaced = limits_digest(railway.profile)
        earlier = [pair for pair in deployment.earlier.items() if pair[0] != replaced]
        deployment.earlier = dict([*earlier, (replaced, railway.profile)][-_EARLIER_KEPT:])
        deployment.releases += (Release(profile.version, command.time_s, name),)
        deployment.bundle, deployment.rejection = command.bundle, None
        transfers = self._plan(command.waves)
        deployment.rollout = Rollout(
            version=profile.version,
            digest=limits_digest(profile),
            bundle=name,
            size_bytes=len(command.bundle),
            urgent=bundle.urgent,
            started_s=railway.now_s,
            halt_share=command.halt_share,
            waves=max((transfer.wave for transfer in transfers.values()), default=1),
            transfers=transfers,
        )
        default_mps = railway.limits.default_mps
        railway.activate(
            ProfileActivation(time_s=command.time_s, profile=profile, default_limit_mps=default_mps)
        )
        railway.logbook.notice(command.time_s, f"{command.by} deployed version {profile.version}.")

    def _plan(self, sizes: tuple[int, ...]) -> dict[str, Transfer]:
        """Those within reach go first, as a trial on absent vehicles would prove nothing."""
        units, now_s = self.railway.deployment.units, self.railway.now_s
        names = sorted(units, key=lambda n: (now_s - units[n].heard_s > STATUS_EVERY_S + 2, n))
        ends = list(accumulate(sizes))
        return {
            name: Transfer(wave=1 + sum(index >= end for end in ends), since_s=now_s)
            for index, name in enumerate(names)
        }

    def _drop_earlier(self) -> None:
        deployment, rollout = self.railway.deployment, self.railway.deployment.rollout
        if not (deployment.earlier and rollout):
            return
        if not rollout.urgent:
            run = {unit.status.profile_digest for unit in deployment.units.values()}
            deployment.earlier = {d: p for d, p in deployment.earlier.items() if d in run}
        elif self.railway.now_s >= rollout.started_s + URGENT_GRACE_S:
            deployment.earlier = {}
