"""The Crossings workspace."""

from milepost.widgets.room import Room
from milepost.widgets.workspace import Workspace


class CrossingsWorkspace(Workspace):
    def __init__(self, room: Room) -> None:
        super().__init__("Crossings")
