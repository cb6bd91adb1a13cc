"""The Dispatch workspace, whose views Replay shares."""
