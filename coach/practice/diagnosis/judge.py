"""Judges a dancer tick by tick, at the place that the follower gives."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from coach.messages import Level
from coach.motion.body import LIMBS, N_LIMBS
from coach.motion.features import Features
from coach.motion.motion import Floats
from coach.motion.rows import N_PARTS, PART, PARTS
from coach.motion.sensors import SensorProfile, rougher
from coach.practice.diagnosis import cues, decision
from coach.practice.diagnosis.conviction import CONVINCING, Conviction, consider, forget
from coach.practice.diagnosis.decision import (
    CANDIDATES,
    LEVELS,
    N_CANDIDATES,
    OTHER_DANCE,
    SMALL,
    WRONG_MOVE,
    Weights,
    decide,
)
from coach.practice.diagnosis.differences import (
    LEAST_SQUARE,
    MOMENT,
    REMEMBERING,
    SPELL,
    SPREADS,
    Lately,
    RowMemory,
    Standard,
    Usually,
    compare,
    distance,
    learn,
)
from coach.practice.diagnosis.evidence import (
    LATE_UNIT,
    LEAST_SEEN,
    LEAST_SWING,
    BodyEvidence,
    PartEvidence,
    weigh_body,
    weigh_parts,
)
from coach.practice.diagnosis.facing import Facing
from coach.practice.diagnosis.lags import Lags, weigh_lags
from coach.practice.diagnosis.verdict import Verdict
from coach.reference.notes import IMPORTANT
from coach.reference.reference import RATE, Reference
from coach.runtime.kernel import Rows, bound, fields_of, kernel, numbers, records
from coach.words import Saying

#: Ticks of evidence before any verdict.
FIRST_TICKS = 7
#: The share of a tick in the running mean of lateness.
LATE_SHARE = 0.2
#: Seconds. Being later than this is no surer a sign.
MOST_LATE = 0.5
#: What a limb that the teacher has marked as important counts for in the score.
IMPORTANT_WEIGHT = 3.0
#: The whole body's entry, after those of PARTS.
BODY = N_PARTS
#: A torso also tilts when the hips sway, and a body bounces when it jumps. If both are too still, the second is named.
FINER: dict[int | None, int] = {PART["torso"]: PART["hips"], PART["bounce"]: PART["jump"]}
_SEEN, _ERROR = (fields_of(Lately).index(field) for field in ("seen", "error"))


class Reading(NamedTuple):
    """What one tick comes to."""

    #: The chances of any fault, of a wrong move and of dancing small.
    chance: float
    wrong_move: float
    small: float
    #: The index of the one of CANDIDATES that is believed, or −1; and the ticks since suspicion arose.
    believed: int
    suspected: int
    #: Seconds behind the music.
    late: float
    #: How far off the limbs are, in spreads, with the worst counting most.
    off: float
    #: The size of the dancer's movement as a share of the teacher's.
    size: float
    #: The follower's likeness of movement, for the last spell.
    likeness: float


class Timing:
    """Seconds behind the music, as the follower has had the dancer lately."""

    late: float


class Judge:
    """For one side: `reference` is the mirror image if the dancer dances that."""

    def __init__(
        self, reference: Reference, sensor: SensorProfile, level: Level, body: Sequence[Features], near_music: Floats
    ) -> None:
        """`body` and `near_music` are where the follower keeps the dancer's features, and this side's likenesses."""
        self.reference, self._pair = reference, rougher(sensor, reference.motion.profile)
        self.reading = Reading(0.0, 0.0, 0.0, -1, 0, 0.0, 0.0, 1.0, 0.0)
        #: Ticks since it last rested.
        self.ticks = 0
        self.parts, self.body = Rows(PartEvidence, N_PARTS), Rows(BodyEvidence, 1)
        self._facing, self._rows = Facing(reference, self._pair.spread), records(RowMemory)
        teacher, pair, lately = reference.teacher, self._pair, records(Lately, 3 * (N_PARTS + 1))
        standard = Standard(
            teacher.front, teacher.centres, reference.eigenspaces, pair.depth_weight, pair.spread, reference.marks
        )
        usually = records(Usually, N_PARTS + 1, error=distance(pair.spread**2), calm=distance(pair.spread**2))
        self._lags = records(Lags, calm=pair.likeness)
        memory = self._rows, usually, lately, numbers(lately).reshape(3, N_PARTS + 1, -1), records(Timing), self._lags
        evidence = self.parts.records, numbers(self.parts.records), self.body.records, numbers(self.body.records)[0]
        deciding = decision.WEIGHTS, LEVELS[level], records(Conviction, usual=CONVINCING.ordinary)
        self._judge = bound(_judge, body, near_music, standard, *memory, *evidence, *deciding)

    def add(
        self, outline: Floats, frame: float, due: float, pace: float, likeness: float, *, following: bool
    ) -> Verdict | None:
        """Judge a tick at `frame`, while the music is at frame `due` and going at `pace`, or both are NaN."""
        self.ticks += 1
        self.reading = Reading(*self._judge(self.ticks, frame, due, pace, likeness, following))
        turn = self._facing.update(outline, frame) if following else None
        return turn or (self._verdict(self.reading) if self.reading.believed >= 0 else None)

    def _verdict(self, reading: Reading) -> Verdict:
        suspicion, index = CANDIDATES[reading.believed]
        verdict = Verdict(suspicion.kind, suspected=reading.suspected / RATE)
        if suspicion.kind == "incomplete" and index in FINER and self.parts[FINER[index]].spell_size < math.log(1 / 2):
            index = FINER[index]
        if index is not None:
            part, size = PARTS[index], math.exp(min(self.parts[index].size, 0))
            limb = LIMBS.index(part.limb) if part.limb else None
            return verdict._replace(limb=limb, amount=size, part=None if index < N_LIMBS else part.name)
        if suspicion.kind == "incomplete":
            lacking = [part.spell_asked * part.spell_size for part in map(self.parts.__getitem__, range(N_LIMBS))]
            return verdict._replace(limb=lacking.index(min(lacking)), amount=reading.size, general=True)
        return verdict._replace(amount=max(reading.late, float(np.asarray(self._lags)[0]["late"]), key=abs))

    def rest(self) -> None:
        """What went before no longer bears on what comes next. What was learned of the dancer is kept."""
        self.ticks = 0
        self._facing.clear()

    def limb_angles(self) -> list[float]:
        """The degrees that each of LIMBS is off; NaN for one that is not being judged."""
        limbs = [self.parts[limb] for limb in range(N_LIMBS)]
        chords = np.sqrt(LEAST_SQUARE * np.expm1([limb.error for limb in limbs])) * SPREADS[:N_LIMBS]
        angles = np.degrees(2 * np.arcsin(np.minimum(chords / 2, 1)))
        judged = [self.ticks > 0 and limb.seen >= LEAST_SEEN for limb in limbs]
        return cast(list[float], np.where(judged, angles, np.nan).tolist())

    def words(self, verdict: Verdict, frame: float) -> Saying:
        """The cue for the latest verdict, which was at `frame`."""
        if verdict.kind == "timing":
            return cues.timing_words(verdict.amount)
        if verdict.kind == "facing":
            return cues.turn_words(verdict.amount, to_the_left=self._facing.to_the_left)
        part = verdict.part or (None if verdict.limb is None else LIMBS[verdict.limb])
        if part is None:
            return cues.wrong_move_words(self.reference, frame / RATE)
        if verdict.kind == "incomplete" and part != "level":
            return cues.small_words(part)
        rows = np.asarray(self._rows)[0]
        own, teacher = rows["quick"]
        offset = rows["offset"] / [1, 1, self._pair.depth_weight or 1]
        return cues.place_words(part, own - rows["build"], teacher, offset * [1, 1, not self._pair.guesses_depth])


@kernel
def _remember(sums: Floats, ticks: int) -> None:
    """Take the tick in (3, parts + 1, fields) `sums[-1]` into the two running means before it, and clear it."""
    now = sums[-1]
    seen = now[:N_LIMBS, _SEEN].sum()
    for field in range(now.shape[1]):
        now[BODY, field] = now[:N_LIMBS, field].sum() / (max(seen, 1.0) if field != _SEEN else N_LIMBS)
    for part in range(N_PARTS + 1):
        mended = sums[MOMENT, part, _ERROR] < REMEMBERING.mended * sums[SPELL, part, _ERROR]
        for span, share in ((MOMENT, REMEMBERING.moment), (SPELL, REMEMBERING.moment if mended else REMEMBERING.spell)):
            taken = max(share, 1 / ticks)
            for field in range(now.shape[1]):
                sums[span, part, field] += taken * (now[part, field] - sums[span, part, field])
    now[:] = 0


@kernel
def _weigh_following(
    ticks: int, late: float, likeness: float, following: bool, timing: Timing, body: BodyEvidence
) -> None:
    """Write in `body` what the follower tells: a tick that was `late` by that many seconds, and its `likeness`."""
    timing.late += max(LATE_SHARE, 1 / ticks) * (late - timing.late)
    body.late = np.log1p((min(abs(timing.late), MOST_LATE) / LATE_UNIT) ** 2)
    body.likeness += max(REMEMBERING.moment, 1 / ticks) * (likeness - body.likeness)
    body.spell_likeness += max(REMEMBERING.spell, 1 / ticks) * (likeness - body.spell_likeness)
    body.constant, body.unplaced, body.fresh = 1.0, not following, 1 / np.sqrt(ticks)


@kernel
def _judge(
    ticks: int, frame: float, due: float, pace: float, likeness: float, following: bool,
    bodies: Sequence[Features], near_music: Floats, standard: Standard, rows: Sequence[RowMemory],
    usually: Sequence[Usually], lately: Sequence[Lately], sums: Floats, timings: Sequence[Timing], lags: Sequence[Lags],
    parts: Sequence[PartEvidence], part_numbers: Floats, wholes: Sequence[BodyEvidence], body_numbers: Floats,
    weights: Weights, level: float, minds: Sequence[Conviction],
) -> tuple[float, float, float, int, int, float, float, float, float]:  # fmt: skip
    """A `Reading`. `sums` is `lately` as numbers, and the other numbers are the evidence."""
    moments, spells, now = lately[: BODY + 1], lately[BODY + 1 : 2 * BODY + 2], lately[2 * BODY + 2 :]
    body, mind, clocked = wholes[0], minds[0], pace > 0
    body.free, rows[0].ticks = not clocked, ticks
    music = int(min(due + 0.5, len(standard.front) - 1)) if clocked else -1
    compare(bodies[0].front, frame, music, following, standard, rows[0], usually, now)
    _remember(sums, ticks)
    for part in range(N_PARTS + 1) if following else range(0):
        learn(moments[part], usually[part])
    weigh_parts(moments, spells, usually, rows[0], parts)
    weigh_body(moments[BODY], spells, usually[BODY], parts, body)
    late = (due - frame) / pace / RATE if clocked else 0.0
    _weigh_following(ticks, late, likeness, following, timings[0], body)
    weigh_lags(near_music, ticks, pace, following / (REMEMBERING.first_ticks + usually[BODY].ticks), lags[0], body)

    chances, off, own, theirs = np.empty(N_CANDIDATES), 0.0, LEAST_SWING, LEAST_SWING
    important = standard.marks[int(frame)] == IMPORTANT
    chance = decide(body_numbers, part_numbers, important, weights, chances)
    wrong_move, small = chances[WRONG_MOVE] + chances[OTHER_DANCE], chances[SMALL]
    if ticks < FIRST_TICKS:
        forget(mind)
    else:
        consider(chance, chances, level, not clocked, mind)
    for limb in range(N_LIMBS):
        weight = IMPORTANT_WEIGHT if important[limb] else 1.0
        off += weight * moments[limb].error ** 2 / max(N_LIMBS * moments[BODY].seen, 1.0)
        own, theirs = own + spells[limb].own_swing * (limb > 0), theirs + spells[limb].their_swing * (limb > 0)
    off, size = off**0.25 / standard.spread, np.sqrt(min(own / theirs, 1.0))
    return chance, wrong_move, small, mind.believed, mind.suspected, timings[0].late, off, size, body.spell_likeness
