"""Looking back at a fault: on which counts, which limb, where the teacher had it and where the dancer had theirs."""

from collections import Counter, deque
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coach.messages import Arrow, Correction, Fault
from coach.motion.body import LEG_LENGTH, LIMBS, LINE_LENGTHS, N_SEGMENTS, SEGMENTS, Limb, segments_of
from coach.motion.motion import Floats
from coach.motion.sensors import SensorProfile, rougher
from coach.practice.diagnosis.cues import way_to_go
from coach.practice.diagnosis.evidence import LEAST_SEEN
from coach.reference.places import axes_for, places_of, reach_of, trust_in
from coach.reference.reference import RATE, Reference
from coach.words import Saying, clock_time, say

#: Ticks that are remembered. A longer fault is corrected by its end.
REMEMBERED = 300
#: What a tick counts for if both have the limb in a place of the same name.
SAME_PLACE = 0.3
#: Trunks. Hands or feet that are nearer than this are on the border between two places, and not in different ones.
LEAST_APART = 0.3


class Tick(NamedTuple):
    """One of the dancer's, with the frames that they were placed at and that the music was at."""

    stamp: float
    frame: float
    due: float
    #: (segments, 4), facing +Z.
    outline: Floats


class Trail:
    """The last few seconds of a take, and the worst moment of each phrase."""

    def __init__(self, sensor: SensorProfile) -> None:
        self._sensor = sensor
        self._ticks: deque[Tick] = deque(maxlen=REMEMBERED)
        #: By phrase: for the whole take, and since the last lap.
        self._worst: tuple[dict[int, tuple[float, Tick]], ...] = {}, {}

    def add(self, stamp: float, frame: float, due: float, front: Floats, phrase: int, off: float) -> None:
        """Take a tick whose limbs were `off` by this much. Without music, `due` is NaN."""
        self._ticks.append(tick := Tick(stamp, frame, due if due >= 0 else frame, front[:N_SEGMENTS].copy()))
        for worst in self._worst:
            if phrase not in worst or off > worst[phrase][0]:
                worst[phrase] = off, tick

    def lap(self) -> None:
        """Begin a new lap."""
        self._worst[1].clear()

    def of_fault(self, teacher: Reference, fault: Fault) -> Correction | None:
        """None for a fault that is not of where a limb is."""
        if fault.part or fault.kind in ("timing", "facing"):
            return None
        ticks = [tick for tick in self._ticks if fault.start <= tick.stamp <= fault.end]
        if fault.kind == "wrong_move":  # their place is then only a guess
            ticks = [tick._replace(frame=tick.due) for tick in ticks]
        return self._correction(teacher, ticks, [fault.limb] if fault.limb else LIMBS)

    def of_phrase(self, teacher: Reference, phrase: int, *, lap: bool) -> Correction | None:
        """For the moment of a phrase that was least like the teacher."""
        worst = self._worst[lap].get(phrase)
        return worst and self._correction(teacher, [worst[1]], LIMBS)

    def _correction(self, teacher: Reference, ticks: Sequence[Tick], limbs: Sequence[Limb]) -> Correction | None:
        if not ticks:
            return None
        frames = np.minimum([round(tick.frame) for tick in ticks], len(teacher.judged) - 1)
        own, theirs = np.array([tick.outline for tick in ticks]), teacher.teacher.front[frames]
        sensor = rougher(self._sensor, teacher.motion.profile)
        limb = max(limbs, key=lambda limb: _apart(own, theirs, limb, sensor).sum())
        apart = _apart(own, theirs, limb, sensor)
        if not apart.any():
            return None
        made, wanted = places_of(own, limb, self._sensor), places_of(theirs, limb, teacher.motion.profile)
        differs = (np.array(made) != wanted) & (apart >= LEAST_APART)
        weights = apart * np.where(differs, 1, SAME_PLACE)
        runs = [list(run) for _, run in groupby(range(len(ticks)), wanted.__getitem__)]
        run = max(runs, key=lambda run: weights[run].sum())
        usual, _ = Counter(made[at] for at in [at for at in run if differs[at]] or run).most_common(1)[0]
        best = max((at for at in run if made[at] == usual), key=weights.__getitem__)

        by = (reach_of(theirs[best], limb) - reach_of(own[best], limb))[-1] * [1, 1, not sensor.guesses_depth]
        start, end = float(frames[run].min() / RATE), float(frames[run].max() / RATE)
        words = {"when": when(teacher, start, end), "part": say(f"part.{limb}"), "wanted": say(f"place.{wanted[best]}")}
        if differs[best]:
            saying = say("correction.place", **words, made=say(f"place.{usual}"))
        else:
            saying = say("correction.way", **words, way=say(f"way.{way_to_go(limb, by)}"))
        x, y, z = (by * LINE_LENGTHS[0] * LEG_LENGTH).round(3).tolist()
        _, tip = list(SEGMENTS.values())[segments_of(limb)[-1]]
        return Correction(
            text=saying.text,
            saying=saying,
            limb=limb,
            start=round(start, 3),
            end=round(end, 3),
            t=round(ticks[best].stamp, 3),
            position=round(float(frames[best] / RATE), 3),
            arrow=Arrow(tip, (x, y, z)),
        )


def when(reference: Reference, start: float, end: float) -> Saying:
    """Such as "on 1 to 4"; or where there are no counts, "at 0:12"."""
    first, last = reference.count_at(start), reference.count_at(end)
    if not first or not last:
        return say("when.time", time=clock_time(start))
    return (
        say("when.count", first=first[1]) if first[1] == last[1] else say("when.counts", first=first[1], last=last[1])
    )


def _apart(own: Floats, theirs: Floats, limb: Limb, sensor: SensorProfile) -> Floats:
    """(ticks,) trunks between the two people's hand, foot or neck; 0 where either's is not seen."""
    tips = (reach_of(own, limb) - reach_of(theirs, limb))[:, -1] * axes_for(sensor)
    seen = np.minimum(trust_in(own, limb), trust_in(theirs, limb)) >= LEAST_SEEN
    return np.asarray(np.linalg.norm(tips, axis=1) * seen)
