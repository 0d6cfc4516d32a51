"""Relating another machine's clock to ours."""

import math

#: Seconds for which the quickest message is remembered. Clocks drift, and may be reset.
MEMORY = 2.0


class ClockSkew:
    """Our time minus theirs, judged by the message that was delayed least."""

    def __init__(self) -> None:
        self._recent = self._older = math.inf
        self._since = -math.inf

    def note(self, theirs: float, ours: float) -> None:
        """A message stamped `theirs` arrived at `ours`."""
        if ours - self._since > MEMORY:
            self._older = self._recent if ours - self._since < 2 * MEMORY else math.inf
            self._recent, self._since = math.inf, ours
        if ours - theirs < self._recent:
            self._recent = ours - theirs

    @property
    def seconds(self) -> float:
        """The difference; infinite until a message has been noted."""
        return min(self._recent, self._older)
