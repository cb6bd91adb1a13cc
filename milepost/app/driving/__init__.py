"""Automatic driving: controllers, their tuning, and trials of them on a simulated train."""
