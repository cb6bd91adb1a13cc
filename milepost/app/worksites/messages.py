"""What the train describer and workers' terminals say, and what terminals are told."""

from milepost.app.timed import Addressed, LinesideEvent, Name


class DescriberEntry(LinesideEvent, frozen=True, kw_only=True, tag="describer"):
    """Where the signalling has a train. It is repeated every few seconds while that holds."""

    train: Name
    section: Name
    delay_s: float | None = None


class TrainsNear(Addressed, frozen=True, kw_only=True, tag="trains"):
    pass


WorksiteReport = DescriberEntry
WorksiteDownlink = TrainsNear
