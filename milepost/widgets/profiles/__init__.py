"""The Profiles workspace: editing limits, and seeing what the edits do."""
