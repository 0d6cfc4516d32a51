"""What a server needs of the other servers on its broker."""

from typing import Literal, Protocol

from coach.api.takes import DancerSummary
from coach.messages import Clock, Lap, Start, Stop


class Peers(Protocol):
    """The other servers of a studio, as this one sees them."""

    def relay(self, dancer: str, kind: Literal["feedback", "view", "news"], data: bytes) -> None:
        """Pass on a message about one of our dancers."""

    def wants_views(self) -> bool:
        """Whether there is any other server, whose viewers could want our dancers' bodies."""

    def watching(self, dancer: str, watched: bool) -> None:
        """Say whether this server has viewers of a dancer."""

    def dancers(self) -> list[DancerSummary]:
        """The dancers whom other servers are coaching."""

    def coaches(self, dancer: str) -> bool:
        """Whether another server is coaching this dancer."""

    def steer(self, dancer: str, message: Start | Clock | Lap | Stop, viewer_skew: float, owner: str | None) -> None:
        """Pass a viewer's message to the server that is coaching the dancer."""

    def disown(self, dancer: str, owner: str) -> None:
        """Tell that server that a viewer who may own the dancer's take has left."""
