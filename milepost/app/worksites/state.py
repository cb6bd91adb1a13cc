"""What the centre remembers of worksites, and what the window is shown of it."""

from msgspec import Struct

from milepost.track_profiles.line import Line


class WorksitesView(Struct, frozen=True):
    pass


class Worksites(Struct):
    def copy(self) -> "Worksites":
        return Worksites()

    def view(self, line: Line, now_s: float) -> WorksitesView:
        return WorksitesView()
