"""Protecting people who work on the track."""
