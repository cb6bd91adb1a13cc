"""What the centre remembers of crossings, and what the window is shown of it."""

from msgspec import Struct

from milepost.track_profiles.line import Line


class CrossingsView(Struct, frozen=True):
    pass


class Crossings(Struct):
    def copy(self) -> "Crossings":
        return Crossings()

    def view(self, line: Line, now_s: float) -> CrossingsView:
        return CrossingsView()
