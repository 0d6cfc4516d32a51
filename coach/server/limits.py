"""What one server accepts. docs/limits.md lists these for users."""

import sys
from contextlib import suppress
from dataclasses import dataclass, replace

#: Open files that a server needs beside its WebSockets: pages being served, workers' pipes and the library.
OTHER_FILES = 128
#: On Windows the event loop can watch 512 sockets, and browsers need some of those for the pages.
WINDOWS_CONNECTIONS = 250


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

    # For each pupil who has a link.

    #: Bytes of takes, films and jobs. An hour of dancing to a camera is about 300 MB.
    pupil_bytes: int = 5 * 1024**3
    #: Bytes and files in the uploads that are waiting.
    pupil_upload_bytes: int = 1024**3
    pupil_upload_files: int = 4
    #: Bytes of the disk that no pupil may use.
    reserved_bytes: int = 1024**3
    #: Jobs that are not done, and the seconds for which one may keep the others waiting.
    pupil_jobs: int = 3
    pupil_job_seconds: float = 600.0
    #: Open WebSockets, and messages a second on each. A page has two, and sends about 40.
    pupil_connections: int = 8
    pupil_messages_per_second: int = 500


def with_room_for_connections(limits: Limits) -> Limits:
    """Raise this process's limit on open files to fit `limits`; and where the system allows no more, lower those.

    The usual limit is 1,024 on Linux and 256 on macOS. A server that reaches it can no longer even say that it is full.
    """
    if sys.platform == "win32":
        return replace(limits, connections=min(limits.connections, WINDOWS_CONNECTIONS))
    import resource

    wanted = limits.connections + OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return limits
    with suppress(OSError, ValueError):
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard)
        )
    room = max(resource.getrlimit(resource.RLIMIT_NOFILE)[0] - OTHER_FILES, 2)
    return replace(limits, connections=min(limits.connections, room))
