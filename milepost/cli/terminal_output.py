"""Notices and progress go to standard error, so that results can be piped."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from milepost.app.progress import Progress, ignore


def printable(text: str) -> str:
    """Names come from outside, and must not carry control codes to a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def say(text: str) -> None:
    print(printable(text), flush=True)


def notify(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield ignore
        return
    from rich import console, progress

    with progress.Progress(
        console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bars:
        task = bars.add_task(title, total=1)
        yield lambda share: bars.update(task, completed=share)
