"""A crossing to test with."""

from dataclasses import replace

from milepost.app.crossings.messages import SectionChange
from milepost.app.simulation.corridor.equipment import fit_crossing
from milepost.track_profiles.track import BACKWARD, Place
from milepost.units import KMH
from tests import railways

START_S = railways.fix(0, "T1", 0).time_s


def mill_road():
    """At 2,000 m on a double track, with the sections Mill A1, D1, A2 and D2."""
    line = railways.double_track()
    roads = [Place("main", 2000), Place("beside", 2000, BACKWARD)]
    items = fit_crossing(line, "Mill", roads, top_speed_mps=30 * KMH)
    return replace(line, lineside=tuple(items))


def section(second, name, state):
    return SectionChange(time_s=START_S + second, section=name, state=state)
