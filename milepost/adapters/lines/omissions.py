"""What an import could not use, counted so that it is said once."""

from collections import Counter

from milepost.app.progress import Notify


class Omissions:
    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()

    def count(self, what: str, times: int = 1) -> None:
        self._counts[what] += times

    def tell(self, notify: Notify) -> None:
        for what, times in self._counts.items():
            if times:
                notify(f"{what}: {times:,}.")
