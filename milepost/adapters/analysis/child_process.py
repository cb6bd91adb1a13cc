"""A generator that runs in a process of its own, and so on another core."""

import gc
import importlib
import multiprocessing
import queue
import signal
import threading
import traceback
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from milepost.errors import MilepostError

_Item = TypeVar("_Item")
_ITEMS_AHEAD = 16
_WAKE_S = 0.1


class ChildProcess:
    """It runs one generator. Until it is given that, it imports the module that it will need."""

    def __init__(self, module: str) -> None:
        # A forked child would inherit the locks of the window's threads.
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        arguments = module, theirs, gc.get_threshold()
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        try:
            with theirs:
                self._process.start()
        except OSError as error:
            self._connection.close()
            raise MilepostError(f"a process could not be started: {error.strerror}") from None

    def run(
        self, produce: Callable[[], Iterator[_Item]], while_waiting: Callable[[], None]
    ) -> Generator[_Item, None, None]:
        """`produce` and its items must be picklable. Closing the generator ends the process."""
        with closing(self):
            with _as_ended():
                self._connection.send(produce)
            while True:
                while not self._connection.poll(_WAKE_S):
                    while_waiting()
                with _as_ended():
                    more, item = self._connection.recv()
                if more:
                    yield item
                elif item:
                    raise item
                else:
                    return

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._connection.close()


@contextmanager
def _as_ended() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        cause = "the process that ran the engine was ended; was memory short?"
        raise MilepostError(cause) from None


def _serve(module: str, connection: Connection, gc_threshold: tuple[int, ...]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle.
    gc.set_threshold(*gc_threshold)
    importlib.import_module(module)
    try:
        produce = connection.recv()
    except (EOFError, OSError):
        return
    # The line and the modules stay to the end, so the garbage collector need not walk them.
    gc.freeze()
    # A pipe holds little, so sending has a thread of its own and the work need not wait for it.
    outgoing: queue.Queue[tuple[bool, object]] = queue.Queue(_ITEMS_AHEAD)
    threading.Thread(target=_fill, args=(produce, outgoing), daemon=True).start()
    with suppress(OSError):  # The parent has gone, and this process ends with it.
        more = True
        while more:
            more, item = outgoing.get()
            connection.send((more, item))


def _fill(
    produce: Callable[[], Iterator[object]], outgoing: queue.Queue[tuple[bool, object]]
) -> None:
    failure: Exception | None = None
    try:
        for item in produce():
            outgoing.put((True, item))
    except MilepostError as error:
        failure = error
    except Exception:
        failure = RuntimeError(f"in the child process:\n{traceback.format_exc()}")
    outgoing.put((False, failure))
