"""serial:///dev/ttyUSB0?baud=9600 and serial://COM3: NMEA 0183 or JSON lines."""

import errno
import os
import re
from urllib.parse import unquote

import serial
from serial.tools.list_ports import comports

from milepost.adapters.feeds.feed import WAKE_S, Feed, FeedDown
from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.adapters.feeds.stream import NmeaOrJson, StreamFeed

_CAUSES: dict[int | None, str] = {
    errno.ENOENT: "there is no such port; is it plugged in?",
    errno.EACCES: "no permission to open the port; is this user in its group, often dialout?",
    errno.EAGAIN: "another program has the port",
    errno.EBUSY: "another program has the port",
}


def serial_ports() -> list[tuple[str, str]]:
    """Each port's device and its description, which may be empty."""
    return [(p.device, "" if p.description == "n/a" else p.description) for p in sorted(comports())]


def from_url(url: FeedUrl) -> Feed:
    url.allow("baud", "vehicle")
    device = unquote(url.parts.netloc + url.parts.path)
    if com_port := re.fullmatch(r"/?(COM\d+)/?", device, re.IGNORECASE):
        device = com_port[1].upper()
    elif not re.fullmatch(r"/[^&=\0]+", device):
        raise url.fault("it needs a port, as in serial:///dev/ttyUSB0?baud=9600 or serial://COM3")
    baud = int(url.number("baud", 9600, 50, 4_000_000))
    vehicle = url.label("vehicle") or os.path.split(device)[1]
    return _SerialFeed(url.name(device), device, baud, vehicle)


class _SerialFeed(StreamFeed):
    def __init__(self, name: str, device: str, baud: int, vehicle: str) -> None:
        super().__init__(name)
        self._device, self._baud, self._vehicle = device, baud, vehicle

    def _run(self) -> None:
        try:
            port = serial.Serial(self._device, self._baud, timeout=WAKE_S, exclusive=True)
        except (OSError, ValueError) as error:
            raise FeedDown(_CAUSES.get(getattr(error, "errno", None), str(error))) from None
        with port:
            self._pump(lambda: self._read(port), NmeaOrJson(self._vehicle, self.name))

    def _read(self, port: serial.Serial) -> bytes | None:
        self._working("connected")
        try:
            return port.read(port.in_waiting or 1) or None
        except OSError:
            raise FeedDown("the port has gone; was it unplugged?") from None
