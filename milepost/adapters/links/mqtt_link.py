"""A vehicle's two topics on a broker."""

from paho.mqtt.client import Client
from paho.mqtt.reasoncodes import ReasonCode

from milepost.adapters.feeds.broker import KEEP_ALIVE_S, Broker
from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.adapters.links.inbox import Inbox
from milepost.adapters.protocols.wire import encode_message
from milepost.app.downlink import Downlink
from milepost.app.messages import Report
from milepost.app.onboard.link import Link

# About an hour of fixes, which wait in memory while the broker is out of reach.
_BACKLOG = 4000
_UNREACHABLE = "the broker cannot be reached"


def from_url(url: FeedUrl, name: str) -> Link:
    return _MqttLink(Broker(url), name)


class _MqttLink:
    def __init__(self, broker: Broker, name: str) -> None:
        self.fault = ""
        self._up, self._down = broker.topic("up", name), broker.topic("down", name)
        self._inbox = Inbox()
        self._client = client = broker.client(f"vehicle-{name}")
        client.on_connect = self._connected
        client.on_connect_fail = client.on_disconnect = self._lost
        client.on_message = lambda _client, _data, message: self._inbox.put(bytes(message.payload))
        client.max_queued_messages_set(_BACKLOG)
        client.reconnect_delay_set(1, 10)
        client.connect_async(*broker.endpoint, KEEP_ALIVE_S, clean_start=True)
        client.loop_start()

    def send(self, report: Report) -> None:
        self._client.publish(self._up, encode_message(report), qos=1)

    def receive(self) -> list[Downlink]:
        return self._inbox.take()

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _connected(
        self, client: Client, _data: object, _flags: object, reason: ReasonCode, _more: object
    ) -> None:
        self.fault = f"the broker refuses: {str(reason).lower()}" if reason.is_failure else ""
        client.subscribe(self._down)

    def _lost(self, *_: object) -> None:
        self.fault = self.fault or _UNREACHABLE
