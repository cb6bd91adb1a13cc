"""The rules that watch the fleet, one to a file."""
