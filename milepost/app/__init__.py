"""Behaviour, with no Qt, no I/O and no clock."""
