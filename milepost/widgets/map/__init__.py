"""The map: tracks, stops and vehicles where they really are."""
