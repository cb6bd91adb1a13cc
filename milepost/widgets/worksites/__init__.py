"""Worksites at the desk, and the worker's terminal."""
