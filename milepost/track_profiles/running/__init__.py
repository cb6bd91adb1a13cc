"""Trains, the paths that they run over, and the fastest run that one allows the other."""
