"""The files that a centre is set up from, as named on the command line or in the window."""

from dataclasses import dataclass
from pathlib import Path

from milepost.adapters.lines.reading import read_line
from milepost.adapters.profiles.table import read_profile
from milepost.adapters.rule_files import read_rules
from milepost.adapters.tables.options import TableOptions
from milepost.app.progress import Notify, ignore
from milepost.app.setup import Setup
from milepost.errors import BadInput
from milepost.track_profiles.profile import MAX_LIMIT_MPS
from milepost.units import KMH, kmh


@dataclass(frozen=True)
class SetupFiles:
    line: Path
    rules: str = "tram"
    profile: Path | None = None
    limit_kmh: float | None = None

    def read(self, notify: Notify = ignore, tz: str | None = None) -> Setup:
        limit_mps = None if self.limit_kmh is None else self.limit_kmh * KMH
        if limit_mps is not None and not 0 < limit_mps <= MAX_LIMIT_MPS:
            raise BadInput(f"--limit must be above 0 and {kmh(MAX_LIMIT_MPS)} km/h at most")
        rules, line = read_rules(self.rules), read_line(self.line, notify)
        options = TableOptions(tz=tz)
        profile = self.profile and read_profile(self.profile, line.network, options, notify)
        if limit_mps is None and not (profile or line.profile).stretches:
            notify(f"{self.line}: has no limits, so speed is not supervised; --limit gives one.")
        return Setup(line, rules, profile, limit_mps)
