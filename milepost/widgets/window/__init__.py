"""The frame around the workspaces: top bar, menu and sound."""
