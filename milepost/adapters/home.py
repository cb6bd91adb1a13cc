"""Where Milepost keeps a user's settings and drafts."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    chosen = os.environ.get("MILEPOST_HOME")
    return Path(chosen) if chosen else user_data_path("milepost", appauthor=False)
