"""What the centre remembers of crossings, and what the window is shown of it."""

from collections.abc import Mapping
from copy import deepcopy

from msgspec import Struct

from milepost.app.crossings.messages import Aspect, SectionState
from milepost.app.crossings.plan import plan_of
from milepost.app.crossings.watch import State, Watch
from milepost.track_profiles.line import Line


class CrossingView(Struct, frozen=True):
    """Of an unknown crossing nothing else is given, as it would be stale."""

    name: str
    state: State = "unknown"
    closed_s: float | None = None
    sections: Mapping[str, SectionState] = {}
    aspects: Mapping[str, Aspect] = {}
    closed_earlier: bool = False
    """It was closed when first heard from, so for longer than is known."""


class CrossingsView(Struct, frozen=True):
    monitored: Mapping[str, CrossingView] = {}


class Crossings(Struct):
    watches: dict[str, Watch] = {}

    def copy(self) -> "Crossings":
        return deepcopy(self)

    def watch(self, name: str) -> Watch:
        return self.watches.get(name) or self.watches.setdefault(name, Watch())

    def view(self, line: Line, now_s: float) -> CrossingsView:
        return CrossingsView({name: self._view(name, now_s) for name in plan_of(line).crossings})

    def _view(self, name: str, now_s: float) -> CrossingView:
        watch = self.watches.get(name)
        if watch is None or watch.state == "unknown":
            return CrossingView(name)
        since_s = watch.closed_since_s
        return CrossingView(
            name,
            watch.state,
            None if since_s is None else max(0.0, now_s - since_s),
            {section: each.state for section, each in watch.detection.sections.items()},
            dict(watch.aspects),
            since_s is not None and since_s == watch.known_since_s and watch.barrier == "closed",
        )
