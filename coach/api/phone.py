"""What passes between a phone that films, the server, and the page that shows the lesson."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

Landmark = Annotated[list[float], Meta(min_length=4, max_length=4)]
Landmarks = Annotated[list[Landmark], Meta(min_length=33, max_length=33)]


class PhoneFrame(Struct, tag="frame"):
    """What the phone's tracker found at `t` on the phone's clock. With nobody in view there are no landmarks."""

    t: float
    aspect: Annotated[float, Meta(ge=0.1, le=10)]
    world: Landmarks | None = None
    picture: Landmarks | None = None


class Ping(Struct, tag="ping"):
    """From the page, `sent` on its own clock."""

    sent: float


class Pong(Struct, tag="pong"):
    """The phone's answer, at `t` on its own clock."""

    sent: float
    t: float


class PhoneTrouble(Struct, tag="trouble"):
    """Why the phone has stopped sending frames."""

    why: Literal["hidden", "camera"]


class Paired(Struct, tag="paired"):
    """To the phone: the secret that lets it back in, now that its code has been used."""

    secret: str


class Pairing(Struct, tag="pairing"):
    """To the page: how things stand."""

    #: Lets the page take this pairing up again after a reload.
    id: str
    #: Where the server is listening.
    address: str
    #: A phone that is `away` may come back by itself, and one whose page is `closed` will not.
    state: Literal["inviting", "expired", "joined", "away", "closed"]
    #: While `inviting`: what the phone is to open, and its QR code as rows of 0 and 1.
    link: str = ""
    code: list[str] = []


FromPhone = PhoneFrame | Pong | PhoneTrouble
