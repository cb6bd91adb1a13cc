"""One guess at the track that a vehicle is on."""

from msgspec import Struct

from milepost.app.engine.plain_fields import plain_fields
from milepost.track_profiles.track import Leg


@plain_fields
class Hypothesis(Struct, array_like=True, gc=False):
    leg: Leg
    offset_m: float
    """Of the last fix's projection onto the track. It may lie a little beyond an end."""
    aside_m: float
    """How far that fix lay to the vehicle's left."""
    east: float
    north: float
    """The way that the vehicle faces, as a unit vector."""
    straight_m: tuple[float, float]
    """The offsets between which the track keeps that bearing."""
    cost: float = 0.0
    """The log odds against this guess, counted from the best one."""
    prior_cost: float = 0.0
    """What has been charged for running against the track's direction or off the route."""
    trail: tuple[Leg, ...] = ()
    strayed: bool = False
    """It was seen to leave its usual way, by a turnout or by reversing."""
