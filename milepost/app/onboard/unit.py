"""The on-board unit. `milepost vehicle run` and each simulated tram step this same code."""

import math
import zlib
from collections.abc import Collection
from functools import lru_cache

import msgspec

from milepost.app.deployment.state import overlaid, restrictions_digest
from milepost.app.downlink import Chunk, Restrictions, overtaken
from milepost.app.messages import STATUS_EVERY_S, VehicleStatus
from milepost.app.onboard.installation import Installation
from milepost.app.onboard.link import Link
from milepost.app.onboard.receiver import Receiver
from milepost.app.onboard.store import Slot, Store
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.line import Line
from milepost.track_profiles.network import Network
from milepost.track_profiles.profile import SpeedProfile


class OnboardUnit:
    def __init__(
        self, name: str, line: Line, trusted: Collection[bytes], store: Store, link: Link
    ) -> None:
        self.name, self._line, self._store, self._link = name, line, store, link
        self.installation = Installation(line, trusted, store)
        self._receiver = Receiver(self.installation, store)
        try:
            self._restrictions = msgspec.json.decode(
                store.read(Slot.RESTRICTIONS), type=Restrictions
            )
        except ValueError:  # The centre sends them again on hearing that there are none.
            self._restrictions = Restrictions(time_s=0.0, vehicle=name)
        self._limits: Limits | None = None
        self._beat: float | None = None
        # A fleet that is switched on together must not go on reporting together.
        self._phase_s = zlib.crc32(name.encode()) % STATUS_EVERY_S

    def step(self, now_s: float, standing: bool) -> None:
        """Call it once a second or more."""
        news = False
        for message in self._link.receive():
            if message.vehicle != self.name:
                continue
            if isinstance(message, Chunk):
                self._receiver.take(message, now_s)
                news = True
            elif isinstance(message, Restrictions):
                news |= self._restrict(message)
        if (staged := self.installation.staged) and (standing or staged.urgent):
            self.installation.activate()
            self._limits, news = None, True
        beat = (now_s + self._phase_s) // STATUS_EVERY_S
        if news or beat != self._beat:
            self._beat = beat
            self._link.send(self.status(now_s))

    def status(self, now_s: float) -> VehicleStatus:
        return VehicleStatus(
            time_s=now_s,
            vehicle=self.name,
            profile_version=self.installation.profile.version,
            profile_digest=self.installation.digest,
            restrictions_digest=restrictions_digest(self._restrictions.stretches),
            download=self._receiver.download,
        )

    def describe(self) -> str:
        installation, download = self.installation, self._receiver.download
        parts = [f"{self.name} runs version {installation.profile.version}."]
        if installation.staged:
            parts.append(f"Version {installation.staged.version.number} waits for a standstill.")
        if download and download.refusal:
            parts.append(f"It refused a bundle that {download.refusal}.")
        if installation.fault:
            parts.append(f"{installation.fault}.")
        return " ".join(parts)

    def limits(self, now_s: float) -> Limits:
        if not (self._limits and self._limits.from_s <= now_s < self._limits.until_s):
            profile = overlaid(self.installation.profile, self._restrictions.stretches)
            edges_s = (edge for s in profile.stretches if s.temporary for edge in s.window_s)
            since_s = max((edge for edge in edges_s if edge <= now_s), default=-math.inf)
            self._limits = _limits_since(self._line.network, profile, since_s)
        return self._limits

    def _restrict(self, message: Restrictions) -> bool:
        if overtaken(message.time_s, self._restrictions.time_s):
            return False
        changed = message.stretches != self._restrictions.stretches
        if changed:
            self._store.write(Slot.RESTRICTIONS, msgspec.json.encode(message))
            self._limits = None
        self._restrictions = message
        return changed


@lru_cache(maxsize=4)
def _limits_since(network: Network, profile: SpeedProfile, since_s: float) -> Limits:
    """A simulated fleet then works each profile out once."""
    return Limits(network, profile, since_s)
