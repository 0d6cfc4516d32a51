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

#: MQTT's own words for the answer of a broker that speaks only 3.1.1.
OLD_PROTOCOL = "unsupported protocol version"

_REFUSED = ("not authorized", "bad user name", "certificate")


class SubscriptionRefusedError(ConnectionError):
    """A broker has let a client in, but will not send it a topic."""

    def __init__(self, topic: str, reason: str) -> None:
        super().__init__(f"refused a subscription to {topic} ({reason.replace('_', ' ').lower()})")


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

    def tls_context(self) -> ssl.SSLContext | None:
        """None for a broker without TLS."""
        if not self.tls:
            return None
        context = ssl.create_default_context()
        # Python 3.13 began to refuse an authority that states no key usage, which mosquitto's own recipe leaves out.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        return context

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
            tls_context=self.tls_context(),
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],  # or small frames wait 40 ms for each other
        )
        client.pending_calls_threshold = 1_000_000
        return client

    def failure(self, error: BaseException) -> CoachError:
        """What to say of `error`: a `LinkError` if trying again may help."""
        if isinstance(error, SubscriptionRefusedError):
            return CoachError(f"the broker {self.shown} {error}. Let this user read and write all topics under coach/")
        if OLD_PROTOCOL in str(error).lower():
            return CoachError(f"the broker {self.shown} does not speak MQTT 5, which coach needs. Use mosquitto 2")
        if any(word in str(error).lower() for word in _REFUSED):
            return CoachError(
                f"no connection to the broker {self.shown}: {error}. Check the user, password and certificate"
            )
        return LinkError(f"cannot reach the broker {self.shown}: {str(error) or 'it does not answer'}")
