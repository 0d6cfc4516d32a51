"""The errors that a user can cause and cure."""

from collections.abc import Iterator
from contextlib import contextmanager

from coach.words import Saying, say


class CoachError(Exception):
    """A mistake in what coach was given. The message names the cause and is fit to show as it is.

    One that a page is likely to show is given a `Saying`, whose key is its code and whose arguments are its fields.
    """

    @property
    def saying(self) -> Saying:
        """The message, to be worded in any language. Plain text stays as it is."""
        message = self.args[0] if self.args else ""
        return message if isinstance(message, Saying) else say("error.plain", text=str(self))


class FormatError(CoachError):
    """A file cannot be read as motion."""


class MessageError(CoachError):
    """A message breaks the protocol."""


class NoTakeError(MessageError):
    """A frame came from a sender who has no take going."""

    def __init__(self, message: str, cause: str | None = None) -> None:
        super().__init__(message)
        #: Why their last `start` was refused, if it was.
        self.cause = cause


class BusyError(MessageError):
    """A take was refused because the server has all the dancers that it can coach."""


class StreamWarning(MessageError):
    """A frame was taken, but the stream that it is in seems wrong."""


class LinkError(CoachError):
    """A server or broker cannot be reached, or has gone. Trying again later may work."""


class NotFoundError(CoachError):
    """There is no reference, take or upload of that name."""


class ForbiddenError(CoachError):
    """A pupil's link does not allow it."""


class ConflictError(CoachError):
    """Someone else has changed the same thing meanwhile."""


class StorageError(CoachError):
    """The data folder cannot be read or written."""


class NewerVersionError(CoachError):
    """Stored data is in a format that a later coach wrote."""


@contextmanager
def naming(what: object) -> Iterator[None]:
    """Begin the message of any `CoachError` in the block with `what` it is about, such as a file."""
    try:
        yield
    except CoachError as error:
        error.args = (say("error.about", what=str(what), error=error.saying),)
        raise


def check_version(found: int, known: int) -> None:
    """Refuse data whose format version is later than the `known` one."""
    if found > known:
        raise NewerVersionError(say("error.newer", found=found, known=known))


def public_part(url: str) -> str:
    """`url` without any password or token, to show in a message."""
    scheme, _, rest = url.rpartition("://")
    return f"{scheme}://" * bool(scheme) + rest.rpartition("@")[2].partition("?")[0]
