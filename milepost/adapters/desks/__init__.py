"""The desks that widgets sit at."""
