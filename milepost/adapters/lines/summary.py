"""What a line holds, in a few lines of text."""

from milepost.track_profiles.limits import Limits
from milepost.track_profiles.line import CROSSING, PLATFORM, TUNNEL, Line
from milepost.track_profiles.profile import SpeedProfile


def describe(line: Line) -> str:
    network, platforms = line.network, line.of_kind(PLATFORM)
    # The place gives away latitudes and longitudes that were swapped.
    lat, lon = network.plane.origin
    place = f"{abs(lat):.2f}° {'NS'[lat < 0]}, {abs(lon):.2f}° {'EW'[lon < 0]}"
    tunnel_m = sum(tunnel.to_m - tunnel.from_m for tunnel in line.of_kind(TUNNEL))
    facts = {
        "Track": f"{network.length_m / 1000:,.1f} km, around {place}",
        "Tracks": f"{len(network.tracks):,}",
        "Turnouts": f"{len(network.turnouts()):,}",
        "Stops": f"{len({platform.name or platform.id for platform in platforms}):,}",
        "Platforms": f"{len(platforms):,}",
        "Tunnels": f"{tunnel_m / 1000:,.1f} km of track",
        "Crossings": f"{len({crossing.id for crossing in line.of_kind(CROSSING)}):,}",
        "Routes": f"{len({route.id for route in line.routes}):,}",
        "With a limit": f"{_percent_limited(line)} % of the track",
    }
    if line.credit:
        facts["Data"] = line.credit
    return "\n".join([line.name, *(f"  {label:<14}{fact}" for label, fact in facts.items())])


def _percent_limited(line: Line) -> int:
    """Of both directions, by standing limits. Rounded down, so that 100 leaves no gap."""
    standing = SpeedProfile(tuple(s for s in line.profile.stretches if not s.temporary))
    limits = Limits(line.network, standing, 0.0)
    steps = [step for leg in line.network.onward for step in limits.steps(leg)]
    limited_m = sum(step.end_m - step.start_m for step in steps if step.limit_mps is not None)
    return int(limited_m / sum(step.end_m - step.start_m for step in steps) * 100)
