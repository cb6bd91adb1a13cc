"""The Crossings workspace."""
