"""mqtt:// and mqtts://. The broker keeps each message until the record has it."""

import time
from collections import deque
from concurrent.futures import Future

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from milepost.adapters.feeds.broker import KEEP_ALIVE_S, Broker, unreachable
from milepost.adapters.feeds.feed import Feed, FeedDown
from milepost.adapters.feeds.feed_url import FeedUrl
from milepost.adapters.feeds.two_way import TwoWayFeed
from milepost.adapters.protocols.lines import MAX_LINE_BYTES
from milepost.adapters.protocols.wire import decode_message, encode_message
from milepost.app.messages import Report, Unreadable

_SESSION_S = 7 * 86_400
# A broker's usual 20 would allow only 20 messages to each commit.
_UNACKNOWLEDGED = 2000
_BATCH = 200
_TURN_S = 0.02


def from_url(url: FeedUrl) -> Feed:
    broker = Broker(url)
    return _MqttFeed(url.name(str(broker.endpoint)), broker)


class _MqttFeed(TwoWayFeed):
    """Only its own thread touches the client."""

    def __init__(self, name: str, broker: Broker) -> None:
        super().__init__(name)
        self._broker = broker

    def _run(self) -> None:
        session = _Session(self._broker)
        uncommitted: deque[tuple[Future[None], list[MQTTMessage]]] = deque()
        try:
            while not self._stopping.wait(self._over_rate_for_s()):
                if arrived := session.receive():
                    uncommitted.append((self._deliver([*map(self._read, arrived)]), arrived))
                if session.subscribed:
                    self._working("connected")
                while uncommitted and uncommitted[0][0].done():
                    commit, messages = uncommitted.popleft()
                    if commit.exception():
                        raise FeedDown("recording has stopped, so the broker keeps the messages")
                    for message in messages:
                        session.client.ack(message.mid, message.qos)
                for down in self._due():
                    topic = self._broker.topic("down", down.vehicle)
                    session.client.publish(topic, encode_message(down))
        finally:
            session.client.disconnect()

    def _read(self, message: MQTTMessage) -> Report | Unreadable:
        try:
            if len(message.payload) > MAX_LINE_BYTES:
                raise ValueError(f"a message is longer than {MAX_LINE_BYTES:,} bytes")
            report = decode_message(bytes(message.payload))
            if report.vehicle != self._broker.speaker(message.topic):
                raise ValueError("a message names another vehicle than its topic does")
        except ValueError as error:
            return Unreadable(time_s=time.time(), source=self.name, reason=str(error))
        return report


class _Session:
    def __init__(self, broker: Broker) -> None:
        self.subscribed = False
        self._topics = f"{broker.prefix}/up/#"
        self._arrived: list[MQTTMessage] = []
        self._refusal = ""
        self.client = client = broker.client("centre", manual_ack=True)
        client.on_connect, client.on_subscribe = self._connected, self._subscribed
        client.on_message = lambda _client, _data, message: self._arrived.append(message)
        wishes = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        wishes.SessionExpiryInterval, wishes.ReceiveMaximum = _SESSION_S, _UNACKNOWLEDGED
        try:
            client.connect(*broker.endpoint, KEEP_ALIVE_S, clean_start=False, properties=wishes)
        except OSError as error:
            raise unreachable(error) from None

    def receive(self) -> list[MQTTMessage]:
        for count in range(_BATCH):
            if self.client.loop(0 if count else _TURN_S) or self._refusal:
                lost = "the broker has gone, or another centre took the same client=…"
                raise FeedDown(self._refusal or lost)
            if len(self._arrived) <= count:
                break
        arrived, self._arrived = self._arrived, []
        return arrived

    def _connected(
        self, client: Client, _data: object, _flags: object, reason: ReasonCode, _more: object
    ) -> None:
        if reason.is_failure:
            self._refusal = f"the broker refuses the connection: {str(reason).lower()}"
        else:
            client.subscribe(self._topics, qos=1)

    def _subscribed(
        self, _client: Client, _data: object, _mid: int, reasons: list[ReasonCode], _more: object
    ) -> None:
        self.subscribed = not reasons[0].is_failure
        if not self.subscribed:
            self._refusal = f"the broker does not allow reading {self._topics}"
