"""What the centre remembers of worksites, and what the window is shown of it."""

from collections.abc import Mapping

from msgspec import Struct

from milepost.app.worksites.messages import DescriberEntry, Train
from milepost.app.worksites.verdict import Verdict
from milepost.track_profiles.line import Line


class WorksitesView(Struct, frozen=True):
    verdicts: Mapping[str, Verdict] = {}
    """By worker."""


class Worksites(Struct, omit_defaults=True):
    verdicts: dict[str, Verdict] = {}
    placed: dict[str, Train] = {}
    """Each train's last fix on a track. Kept only while there are workers."""
    entries: dict[str, DescriberEntry] = {}
    described_s: float | None = None
    """When the describer last spoke; None where there is none."""
    agreed_s: dict[str, float] = {}
    """When each train's fix and entry last agreed, or it was first compared."""

    def copy(self) -> "Worksites":
        return Worksites(
            dict(self.verdicts),
            dict(self.placed),
            dict(self.entries),
            self.described_s,
            dict(self.agreed_s),
        )

    def view(self, line: Line, now_s: float) -> WorksitesView:
        return WorksitesView(dict(self.verdicts))
