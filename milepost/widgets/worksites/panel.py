"""Worksites in the Dispatch workspace."""

from milepost.widgets.room import Room
from milepost.widgets.workspace import Workspace


def add_worksites(workspace: Workspace, room: Room) -> None:
    pass
