import pytest

from milepost.adapters.feeds import feed as feed_module
from milepost.adapters.feeds.schemes import open_feed
from tests.senders import Inbox, until


@pytest.fixture
def inbox():
    return Inbox()


@pytest.fixture
def start(inbox, monkeypatch):
    """Starts a feed that retries quickly, and waits until it is up or down."""
    monkeypatch.setattr(feed_module, "FIRST_RETRY_S", 0.02)
    monkeypatch.setattr(feed_module, "STEADY_S", 0.05)
    feeds = []

    def start(url):
        feeds.append(feed := open_feed(url))
        feed.start(inbox)
        until(lambda: feed.status().state != "connecting" and inbox.changes)
        return feed

    yield start
    for feed in feeds:
        feed.stop()
