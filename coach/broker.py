"""What servers and senders share about MQTT: the topics, and how to reach a broker."""

import os
import re
import socket
import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from coach.errors import CoachError, LinkError, public_part

#: Seconds. A broker gives up on a silent client after one and a half of these, and sends its last will.
KEEPALIVE = 2
#: Seconds between attempts to reach a broker.
RETRY = 0.5

_REFUSED = ("not authorized", "bad user name", "certificate")


def level(name: str) -> str:
    """`name` as one level of a topic. It stays readable, but cannot be a wildcard or another level."""
    return re.sub(r"[%/+#]", lambda match: f"%{ord(match[0]):02X}", name)


def topic(dancer: str, leaf: str) -> str:
    """One of a dancer's topics."""
    return f"coach/v1/{level(dancer)}/{leaf}"


def tags(kind: int = PacketTypes.PUBLISH, /, **values: str) -> Properties:
    """MQTT 5 user properties."""
    properties = Properties(kind)  # type: ignore[no-untyped-call]
    properties.UserProperty = list(values.items())
    return properties


def tags_of(message: aiomqtt.Message) -> dict[str, str]:
    """A message's user properties; none if its sender speaks MQTT 3."""
    return dict(getattr(message.properties, "UserProperty", ()))


@dataclass(frozen=True)
class Broker:
    """A broker's address and credentials. The password appears in no text that this makes."""

    shown: str
    host: str
    port: int
    tls: bool
    username: str | None = field(repr=False)
    password: str | None = field(repr=False)

    @classmethod
    def at(cls, url: str) -> "Broker":
        """From mqtt://[USER[:PASSWORD]@]HOST[:PORT], or mqtts://. $COACH_MQTT_PASSWORD stands in for the password."""
        wrong = CoachError(f"a broker is mqtt://HOST:PORT or mqtts://HOST:PORT, not {public_part(url)!r}")
        scheme, _, rest = url.partition("://")
        credentials, _, address = rest.rpartition("@")
        try:
            parts = urlsplit(f"//{address}")
            port = parts.port
        except ValueError:
            raise wrong from None
        if scheme.lower() not in ("mqtt", "mqtts") or not parts.hostname:
            raise wrong
        username, _, password = map(unquote, credentials.partition(":"))
        tls = scheme.lower() == "mqtts"
        secret = password or os.environ.get("COACH_MQTT_PASSWORD")
        return cls(
            public_part(url),
            parts.hostname,
            port or (8883 if tls else 1883),
            tls,
            username or None,
            secret if username else None,
        )

    def client(
        self,
        will: aiomqtt.Will,
    ) -> aiomqtt.Client:
        """A sender's client, which is not yet connected."""
        client = aiomqtt.Client(
            self.host,
            self.port,
            username=self.username,
            password=self.password,
            protocol=aiomqtt.ProtocolVersion.V5,
            will=will,
            keepalive=KEEPALIVE,
            timeout=5,
            tls_context=ssl.create_default_context() if self.tls else None,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],  # or small frames wait 40 ms for each other
        )
        client.pending_calls_threshold = 1_000_000
        return client

    def failure(self, error: BaseException) -> CoachError:
        """What to say of `error`: a `LinkError` if trying again may help."""
        if any(word in str(error).lower() for word in _REFUSED):
            return CoachError(
                f"no connection to the broker {self.shown}: {error}. Check the user, password and certificate"
            )
        return LinkError(f"cannot reach the broker {self.shown}: {str(error) or 'it does not answer'}")
