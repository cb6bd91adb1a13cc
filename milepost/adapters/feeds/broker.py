"""An MQTT broker as its URL gives it, and its topics. The centre and vehicles share this."""

import ssl
from typing import Literal
from urllib.parse import quote, unquote

from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion

from milepost.adapters.feeds.feed import FeedDown, cause_of
from milepost.adapters.feeds.feed_url import FeedUrl

KEEP_ALIVE_S = 10

Way = Literal["up", "down"]


class Broker:
    def __init__(self, url: FeedUrl) -> None:
        url.allow("user", "password", "ca", "prefix", "client")
        secure = url.parts.scheme == "mqtts"
        self.endpoint = url.endpoint(8883 if secure else 1883)
        self.prefix = url.label("prefix").strip("/") or "milepost"
        if not self.prefix.isprintable() or {"+", "#", "$"} & set(self.prefix):
            raise url.fault("prefix may not hold +, # or $")
        self._client_id, self._user = url.label("client"), url.label("user")
        self._password = url.secret(url.text("password"))
        if url.text("ca") and not secure:
            raise url.fault("ca is for mqtts://")
        try:
            self._tls = (
                ssl.create_default_context(cafile=url.text("ca") or None) if secure else None
            )
        except (OSError, ValueError):
            raise url.fault("ca must name a file of PEM certificates") from None

    def client(self, role: str, *, manual_ack: bool = False) -> Client:
        client_id = self._client_id or f"{self.prefix}-{quote(role, safe='')}"
        client = Client(
            CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv5, manual_ack=manual_ack
        )
        if self._user:
            client.username_pw_set(self._user, self._password)
        if self._tls:
            client.tls_set_context(self._tls)
        return client

    def topic(self, way: Way, vehicle: str) -> str:
        """Escaped, so that a name like `a/#` is one level and no wildcard."""
        return f"{self.prefix}/{way}/{quote(vehicle, safe='')}"

    def speaker(self, topic: str) -> str:
        return unquote(topic.removeprefix(f"{self.prefix}/up/"))


def unreachable(error: OSError) -> FeedDown:
    if isinstance(error, ssl.SSLCertVerificationError):
        return FeedDown(f"the broker's certificate is not trusted: {error.verify_message}")
    return FeedDown(cause_of(error))
