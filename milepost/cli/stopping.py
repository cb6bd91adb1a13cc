"""Commands that run until they are told to stop."""

import signal
import threading


def stop_request() -> threading.Event:
    """Set by Ctrl+C, or by a service manager."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop
