"""Checking, comparing and editing speed profiles."""
