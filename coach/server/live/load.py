"""Keeping feedback prompt when there are more dancers than the core can coach.

Passing over some of everyone's frames would save little, since the coach works at its own even rate. So those who
came last are only recorded until there is room for them, and newcomers are refused meanwhile.
"""

import asyncio
import math
from time import monotonic, thread_time
from typing import NamedTuple


class LoadRules(NamedTuple):
    """Times are seconds. Lag is how late the event loop is, and busy is its share of a core."""

    look_every: float = 0.025
    #: The server is overloaded at this lag, twice running, or at the second at once,
    lag: float = 0.04
    great_lag: float = 0.08
    #: if this share of the time went on frames. Otherwise it has only stalled, and will catch up.
    on_frames: float = 0.35
    #: It then sets aside this share of its dancers for each second of lag beyond that, and at most this share.
    cut: float = 4.0
    most_cut: float = 0.4
    #: So many are always coached.
    fewest: int = 4
    #: After this long without overload, it takes back this share of those who would make it so busy.
    calm: float = 0.3
    taken_back: float = 0.7
    comfortable: float = 0.82
    #: Newcomers are refused when it is this busy.
    full: float = 0.9
    #: The time over which busy is averaged.
    busy_time: float = 0.2
    #: A crowd can start before its load shows, and even recording costs something. So until their take has had this
    new_frames: int = 30
    #: many frames, a dancer is guessed to need this many steps' time in each second,
    steps_guessed: float = 170.0
    #: and nobody more is let in once the guesses and the load come to this many cores.
    most_guessed: float = 1.5


RULES = LoadRules()


class Load:
    """Who is being coached, and whether there is room for another."""

    def __init__(self) -> None:
        #: Takes add the seconds that they spend on frames which someone is waiting for, and on those of fast replays.
        self.live_seconds = self.replayed_seconds = 0.0
        #: The dancers who are only being recorded.
        self.set_aside: set[str] = set()
        #: Everyone who is dancing, the earliest first.
        self.dancers: list[str] = []
        #: Those whose load does not show yet.
        self.new: set[str] = set()
        self._room = math.inf
        self._guess = self._busy = self._calm = 0.0
        self._late = False
        self._looked_at, self._used = monotonic(), thread_time()

    def gauge(self, step: float) -> None:
        """Learn how fast the machine is, from the seconds that a `step` takes at best."""
        self._guess = RULES.steps_guessed * step

    @property
    def full(self) -> bool:
        """Whether another dancer would make feedback late."""
        crowded = self._busy > RULES.full or self._busy + self._guess * len(self.new) > RULES.most_guessed
        return bool(self.set_aside) or (crowded and len(self.dancers) >= RULES.fewest)

    def join(self, dancer: str) -> None:
        """A dancer has begun."""
        self.dancers.append(dancer)
        self.new.add(dancer)

    def leave(self, dancer: str) -> None:
        """A dancer has gone, which may make room for one who was set aside."""
        self.dancers.remove(dancer)
        self.new.discard(dancer)
        self._make_room(self._room)

    async def run(self) -> None:
        """Watch the event loop until cancelled."""
        while True:
            await asyncio.sleep(RULES.look_every)
            self._look()

    def coaches(self, dancer: str, now: float) -> bool:
        """Whether to coach a frame of this dancer's. A turn of the loop that is far too long is not waited out."""
        if now - self._looked_at > RULES.look_every + RULES.great_lag:
            self._look()
        return dancer not in self.set_aside

    def _look(self) -> None:
        now, used = monotonic(), thread_time()
        if now - self._looked_at > RULES.look_every / 2:
            self.weigh(now - self._looked_at, used - self._used)
            self._looked_at, self._used = now, used

    def weigh(self, seconds: float, processor: float) -> None:
        """Take one look at the loop, which came after `seconds` and this much `processor` time."""
        lag, live, replayed = seconds - RULES.look_every, self.live_seconds, self.replayed_seconds
        self.live_seconds = self.replayed_seconds = 0.0
        busy = processor / seconds * live / max(live + replayed, 1e-9)  # a fast replay takes only what is left
        self._busy += min(seconds / RULES.busy_time, 1.0) * (busy - self._busy)
        was_late, self._late = self._late, lag > RULES.lag and live > RULES.on_frames * seconds
        self._calm = 0.0 if self._late else self._calm + seconds
        coached = len(self.dancers) - len(self.set_aside)
        if self._late and (was_late or lag > RULES.great_lag):
            self._late = False  # the next look still sees the backlog
            self._make_room(max(int(coached * (1 - min(RULES.cut * (lag - RULES.lag), RULES.most_cut))), RULES.fewest))
        elif self.set_aside and self._calm >= RULES.calm and self._busy < RULES.comfortable:
            self._calm = 0.0
            spare = min(RULES.comfortable / max(self._busy, 1e-9) - 1, 1.0)
            self._make_room(coached + math.ceil(RULES.taken_back * spare * coached))

    def _make_room(self, room: float) -> None:
        self._room = room if room < len(self.dancers) else math.inf
        self.set_aside = set(self.dancers[int(room) :]) if room < len(self.dancers) else set()
