"""Trains and paths from files, and pictures and traces of their runs."""
