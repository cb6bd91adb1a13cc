"""What lineside equipment says of sections, barriers and signals."""

from typing import Literal

from milepost.app.timed import LinesideEvent, Name


class SectionChange(LinesideEvent, frozen=True, kw_only=True, tag="section"):
    section: Name
    state: Literal["occupied", "free", "disturbed"]


CrossingEvent = SectionChange
