"""Looking back at a fault: on which counts, which limb, where the teacher had it and where the dancer had theirs."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from coach.messages import Arrow, Correction, Fault
from coach.motion.body import LEG_LENGTH, LIMBS, LINE_LENGTHS, SEGMENTS, Limb, opposite, segments_of
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, Y
from coach.motion.rows import ROW
from coach.motion.sensors import SensorProfile, rougher
from coach.practice.diagnosis import cues
from coach.reference.places import LEAST_SEEN, axes_for, places_of, reach_of, trust_in
from coach.reference.reference import RATE, Reference
from coach.words import Saying, clock_time, say

#: What a tick counts for if both have the limb in a place of the same name.
SAME_PLACE = 0.3
#: Trunks. Hands or feet that are nearer than this are on the border between two places, and not in different ones.
LEAST_APART = 0.3
#: A limb that is trusted less than this may have been guessed, and no correction rests on it.
WELL_SEEN = 0.8
#: Legs. Hips that are this much higher or lower than the teacher's are what is wrong, and not where one foot is.
LEVEL_APART = 0.1
#: Seconds: a brief fault, a gap in what was judged, and how near they must be for the tracker to be blamed.
BRIEF, GAP, NEAR_GAP = 1.0, 0.4, 0.6

Indices = NDArray[np.intp]


class Danced(NamedTuple):
    """The judged ticks of a take or a lap, with the side and the path as they turned out."""

    teacher: Reference
    sensor: SensorProfile
    stamps: Floats
    #: The frames that the dancer was at; and those that are shown beside them, which are the music's if it plays.
    frames: Floats
    shown: Floats
    #: (ticks, rows, 4) their outlines, facing +Z.
    fronts: Floats
    clocked: bool
    #: (ticks, candidates) the judge's log odds of each fault, over its threshold.
    weights: Floats

    def during(self, start: float, end: float) -> Indices:
        """The ticks between two stamps."""
        return np.flatnonzero((start <= self.stamps) & (self.stamps <= end))

    def may_be_the_trackers(self, fault: Fault) -> bool:
        """Whether it is brief, and beside a time that was not judged. A tracker errs before it knows that it does."""
        if not self.sensor.guesses_joints or fault.end - fault.start >= BRIEF:
            return False
        gaps = np.flatnonzero(np.diff(self.stamps) > GAP)
        lost, found = self.stamps[gaps], self.stamps[gaps + 1]
        return bool(((lost < fault.end + NEAR_GAP) & (found > fault.start - NEAR_GAP)).any())

    def position(self, tick: int | np.intp) -> float:
        """The seconds into the reference that are shown at a tick."""
        return round(round(float(self.shown[tick])) / RATE, 3)

    def theirs(self, frames: Floats) -> Floats:
        """The teacher's outlines at `frames`."""
        return self.teacher.teacher.front.take(np.rint(frames).astype(int), axis=0)


def in_hindsight(fault: Fault, danced: Danced) -> Fault:
    """`fault` where it turned out to be, with words for the final side and how to mend it."""
    ticks = danced.during(fault.start, fault.end)
    if not len(ticks):
        return fault
    path = danced.shown[ticks] if fault.kind == "wrong_move" else danced.frames[ticks]
    leaps = np.flatnonzero(abs(np.diff(path)) > RATE)
    longest = max(np.split(path, leaps + 1), key=len)
    fault = replace(
        fault, position=round(float(longest[0]) / RATE, 3), end_position=round(float(longest.max()) / RATE, 3)
    )
    if fault.kind in ("timing", "facing") or danced.may_be_the_trackers(fault):
        return fault
    if fault.kind == "wrong_move" and fault.saying != cues.KEEP_GOING:
        saying = cues.wrong_move_words(danced.teacher, fault.position)
        fault = replace(fault, cue=saying.text, saying=saying)
    return replace(fault, correction=correction_for(danced, ticks, fault.limb, steps_known=fault.kind != "wrong_move"))


def correction_for(danced: Danced, ticks: Indices, limb: Limb | None, *, steps_known: bool) -> Correction | None:
    """For that `limb`, or the one that is furthest off. Its words hold for the frame of the teacher that is shown.

    If the dancer has the `steps_known`, a moment counts only if the limb is wrong at their own place too: a limb that
    is merely late is not out of place.
    """
    teacher, sensor = danced.teacher, rougher(danced.sensor, danced.teacher.motion.profile)
    own, theirs = danced.fronts[ticks].astype(np.float64), danced.theirs(danced.shown[ticks])
    aligned = danced.theirs(danced.frames[ticks]) if steps_known else theirs

    def apart_of(limb: Limb) -> Floats:
        return np.minimum(_apart(own, theirs, limb, sensor), _apart(own, aligned, limb, sensor))

    limb = limb or max(LIMBS, key=lambda limb: apart_of(limb).sum())
    apart = apart_of(limb)
    if not apart.any():
        return None
    made, wanted = places_of(own, limb, danced.sensor), places_of(theirs, limb, teacher.motion.profile)
    differs = (np.array(made) != wanted) & (apart >= LEAST_APART)
    weights = apart * np.where(differs, 1, SAME_PLACE)
    runs = [list(run) for _, run in groupby(range(len(ticks)), wanted.__getitem__)]
    run = max(runs, key=lambda run: weights[run].sum())
    usual, _ = Counter(made[at] for at in [at for at in run if differs[at]] or run).most_common(1)[0]
    best = max((at for at in run if made[at] == usual), key=weights.__getitem__)

    by = (reach_of(theirs[best], limb) - reach_of(own[best], limb))[-1] * [1, 1, not sensor.guesses_depth]
    positions = [danced.position(tick) for tick in ticks[run]]
    moment = when(teacher, min(positions), max(positions), danced.position(ticks[best]))
    saying = _words(danced, own[best], theirs[best], limb, by, moment)
    x, y, z = (by * LINE_LENGTHS[0] * LEG_LENGTH).round(3).tolist()
    _, tip = list(SEGMENTS.values())[segments_of(limb)[-1]]
    return Correction(
        text=saying.text,
        saying=saying,
        limb=limb,
        start=min(positions),
        end=max(positions),
        t=round(float(danced.stamps[ticks[best]]), 3),
        position=danced.position(ticks[best]),
        arrow=Arrow(tip, (x, y, z)),
    )


def _words(danced: Danced, own: Floats, theirs: Floats, limb: Limb, by: Floats, moment: Saying) -> Saying:
    """For two (rows, 4) outlines, in which the dancer's `limb` should move `by`."""

    def places(limb: Limb) -> tuple[str, str]:
        (made,) = places_of(own[None], limb, danced.sensor)
        (wanted,) = places_of(theirs[None], limb, danced.teacher.motion.profile)
        return made, wanted

    made, wanted = places(limb)
    level = ROW["level"]
    if limb.endswith("leg") and min(own[level, TRUST], theirs[level, TRUST]) >= LEAST_SEEN:
        higher = own[level, Y] - theirs[level, Y]
        if abs(higher) > LEVEL_APART:
            return say("correction.sink" if higher > 0 else "correction.rise", when=moment)
    words = {"when": moment, "part": say(f"part.{limb}"), "wanted": say(f"place.{wanted}")}
    if made == wanted or np.linalg.norm(by) < LEAST_APART:
        return say("correction.way", **words, way=say(f"way.{cues.way_to_go(limb, by)}"))
    twin: Limb = opposite(limb)  # type: ignore[assignment]
    if (
        twin != limb
        and min(trust_in(own, twin), trust_in(theirs, twin)) >= LEAST_SEEN
        and places(twin) == (made, wanted)
    ):
        words["part"] = say(f"part.{limb.partition('_')[2]}s")
        return say("correction.both", **words, made=say(f"place.{made}"))
    return say("correction.place", **words, made=say(f"place.{made}"))


def when(reference: Reference, start: float, end: float, best: float) -> Saying:
    """Such as "on 1 to 4"; or where there are no counts, "at 0:12" for the `best` moment."""
    first, last = reference.count_at(start), reference.count_at(end)
    if not first or not last:
        return say("when.time", time=clock_time(best))
    if first[1] == last[1]:
        return say("when.count", first=first[1])
    return say("when.counts", first=first[1], last=last[1])


def _apart(own: Floats, theirs: Floats, limb: Limb, sensor: SensorProfile) -> Floats:
    """(ticks,) trunks between the two people's hand, foot or neck; 0 where either's is not well seen."""
    tips = (reach_of(own, limb) - reach_of(theirs, limb))[:, -1] * axes_for(sensor)
    seen = np.minimum(trust_in(own, limb), trust_in(theirs, limb)) >= WELL_SEEN
    return np.asarray(np.linalg.norm(tips, axis=1) * seen)
