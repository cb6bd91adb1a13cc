"""The charge of the computer's own battery."""

import psutil


def battery_share() -> float | None:
    """From 0 to 1; None where there is no battery, or the system does not say."""
    try:
        battery = psutil.sensors_battery()
    except (AttributeError, OSError):
        return None
    return float(battery.percent) / 100 if battery else None
