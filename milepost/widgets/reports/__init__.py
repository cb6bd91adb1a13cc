"""The Reports workspace, and asking for an incident report."""
