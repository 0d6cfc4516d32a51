"""What one server accepts. docs/limits.md lists these for users."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Each is well above real use; past one, the refusal is quick and says which."""

    #: Bytes in one message. A MediaPipe frame at full precision is under 4,000.
    message_bytes: int = 64 * 1024
    #: Frames in one second of a take's own time.
    frames_per_second: int = 1000
    #: Messages that one sender gets through in a second of real time. A faster one is slowed, and loses none.
    messages_per_second: int = 5000
    dancers: int = 500
    #: Open WebSockets, of senders and viewers together.
    connections: int = 2000
    #: Bytes in all the files of one upload, and in all the uploads that are waiting.
    upload_bytes: int = 4 * 1024**3
    #: Bytes in the body of any other request.
    request_bytes: int = 8 * 1024**2
    #: Seconds of silence after which another sender may take over a dancer's name.
    silence: float = 3.0
