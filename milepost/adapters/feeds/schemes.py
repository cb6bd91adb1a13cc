"""Which feed a URL means. Each module has `from_url`, and is imported only when it is wanted."""

from importlib import import_module

from milepost.adapters.feeds.feed import Feed
from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.errors import BadInput

_MODULES = {
    "serial": "serial_port",
    "tcp": "tcp",
    "udp": "udp",
    "gpsd": "gpsd",
    "osmand": "osmand",
    "mqtt": "mqtt",
    "mqtts": "mqtt",
    "gtfs-rt+https": "gtfs_realtime",
    "gtfs-rt+http": "gtfs_realtime",
}


def open_feed(url: str) -> Feed:
    """Checks the URL and opens nothing until the feed is started. Raises BadInput."""
    parsed = FeedUrl(url)
    module = _MODULES.get(parsed.parts.scheme)
    if module is None or "://" not in url:
        schemes = ", ".join(f"{scheme}://" for scheme in _MODULES)
        raise BadInput(f"a feed's URL starts with one of {schemes}")
    feed: Feed = import_module(f"{__package__}.{module}").from_url(parsed)
    return feed
