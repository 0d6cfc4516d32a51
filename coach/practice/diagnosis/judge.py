"""Judges a dancer at the place that the follower gives: inputs, the network, and a verdict."""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from coach.messages import Level
from coach.motion.body import LIMBS, N_LIMBS, TORSO, Limb
from coach.motion.features import Features
from coach.motion.motion import Floats
from coach.motion.parts import N_PARTS, OUTWARD, PARTS
from coach.motion.sensors import Sensor, SensorProfile, rougher
from coach.practice.diagnosis import cues, network
from coach.practice.diagnosis.conviction import CONVINCING, Convincing, Suspicion, consider, thresholds
from coach.practice.diagnosis.facing import Facing
from coach.practice.diagnosis.inputs import (
    LATELY,
    LEAST_SWING,
    SPAN_SHARES,
    TICKS_A_LOOK,
    Context,
    Measures,
    Memory,
    Standard,
    Whole,
    measure_parts,
    measure_whole,
)
from coach.practice.diagnosis.network import (
    CANDIDATES,
    N_CANDIDATES,
    N_OF_THE_BODY,
    SMALL,
    SMALL_LEGS,
    TIMING,
    WRONG_MOVE,
    Activity,
    Weights,
    run,
)
from coach.practice.diagnosis.verdict import Verdict
from coach.reference.notes import IMPORTANT
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import RATE, Reference
from coach.runtime.kernel import bound, kernel, numbers, packed, records
from coach.words import Saying

#: Looks before any verdict.
FIRST_LOOKS = 4
#: A limb is said to move too little only above these log odds. Otherwise, where it should go is more help.
SURELY_SMALL = 1.5
#: Which of the two it is, is settled in this many looks, so that one fault is not told as two.
KIND_LOOKS = 22
#: The log odds of a fault that cannot be.
IMPOSSIBLE = -50.0
#: For a limb that the teacher has marked as important: the log odds that are added, which is about one level
#: stricter, and what it counts for in the score.
IMPORTANT_ODDS, IMPORTANT_WEIGHT = 2.0, 3.0
#: (limbs,) the trunks from the root of each to its end, as `parts.py` has them.
_LENGTHS = np.array([1.5, 1.07, 1.07, 1.72, 1.72])
_LEGS: tuple[Limb, ...] = ("left_leg", "right_leg")
_LEFT_LEG, _RIGHT_LEG = map(LIMBS.index, _LEGS)


class Reading(NamedTuple):
    """What one look comes to."""

    #: The chances of a wrong move, of a wrong limb, and of dancing small.
    wrong_move: float = 0.0
    wrong_limb: float = 0.0
    small: float = 0.0
    #: The index of the one of CANDIDATES that is believed, or −1; and the looks since suspicion arose.
    believed: int = -1
    suspected: int = 0
    #: If that is a limb, whether it only moves too little.
    only_small: bool = False
    #: Seconds behind the music: at the follower's place, and at the fixed lag that fits best.
    late: float = 0.0
    lag: float = 0.0
    #: How far off the limbs have lately been, as a share of their lengths, with the worst counting most.
    off: float = 0.0
    #: The size of the dancer's movement as a share of the teacher's.
    size: float = 1.0
    #: The follower's likeness of movement, lately.
    likeness: float = 0.0


class Deciding:
    """What turns the network's odds into a reading."""

    #: The log odds above which each of CANDIDATES is suspected.
    thresholds: Annotated[Floats, N_CANDIDATES]
    #: How many times as far apart the sensors show two good dancers as suits do.
    spread: float
    #: For each of CANDIDATES: its log odds over its threshold; and its chance, which the score goes by.
    weights: Annotated[Floats, N_CANDIDATES]
    chances: Annotated[Floats, N_CANDIDATES]
    #: For each limb, the running mean of the log odds that it only moves too little.
    only_small: Annotated[Floats, N_LIMBS]


class Judge:
    """For one side: `reference` is the mirror image if the dancer dances that."""

    def __init__(
        self, reference: Reference, sensor: SensorProfile, level: Level, body: Sequence[Features], near_music: Floats
    ) -> None:
        """`body` and `near_music` are where the follower keeps the dancer's features, and this side's likenesses."""
        pair, teacher = rougher(sensor, reference.motion.profile), reference.teacher
        self.reference = reference
        self.reading = Reading()
        #: Ticks since it last rested.
        self.ticks = 0
        #: The network's inputs and odds at the last look.
        self.activity = records(Activity)
        self._pair = pair
        self._facing = Facing(reference, pair.spread)
        self._front: Floats = np.asarray(body)[0]["front"]
        measures = records(Measures, len(SPAN_SHARES) * N_PARTS)
        arms, legs, hips = ([part.endswith(name) for part in PARTS] for name in ("arm", "leg", "hips"))
        contexts = records(Context, N_PARTS, is_arm=arms, is_leg=legs, is_hips=hips)
        whole = records(Whole, depth_weight=pair.depth_weight, camera=sensor.guesses_depth)
        self._lately = np.asarray(measures)[LATELY * N_PARTS :][:N_LIMBS]
        self._contexts = np.asarray(contexts)[:N_LIMBS]
        self._suspicions = records(Suspicion, N_CANDIDATES)
        self._verdict: Verdict | None = None
        rougher_sensor: Sensor = "camera" if pair.guesses_depth else "mocap"
        deciding = records(Deciding, thresholds=thresholds(rougher_sensor, level), spread=pair.spread)
        #: As in `Deciding`, at the last look.
        self.weights: Floats = np.asarray(deciding)[0]["weights"]
        self._look = bound(
            _look,
            body,
            near_music,
            Standard(teacher.front, teacher.parts, teacher.centres, reference.eigenspaces, pair.depth_weight),
            reference.marks,
            records(Memory),
            measures,
            numbers(measures).reshape(len(SPAN_SHARES), N_PARTS, -1),
            contexts,
            numbers(contexts),
            whole,
            numbers(whole),
            network.shipped_weights(),
            self.activity,
            deciding,
            packed(CONVINCING[rougher_sensor]),
            self._suspicions,
        )

    def add(
        self, outline: Floats, frame: float, due: float, pace: float, likeness: float, *, following: bool
    ) -> Verdict | None:
        """Judge a tick at `frame`, while the music is at frame `due` and going at `pace`, or both are NaN."""
        looks, between = divmod(self.ticks, TICKS_A_LOOK)
        self.ticks += 1
        if not between:
            self.reading = self._look(looks, frame, due, pace, likeness, following)
            self._verdict = self._believed(self.reading) if self.reading.believed >= 0 else None
        turn = self._facing.update(outline, frame) if following else None
        return turn or self._verdict

    def _believed(self, reading: Reading) -> Verdict:
        kind, limb, part = CANDIDATES[reading.believed]
        if part:
            limb = min(_LEGS, key=self._size)
        if reading.only_small:
            kind = "incomplete"
        amount = self._size(limb) if limb else reading.size
        if kind == "timing":
            amount = max(reading.late, reading.lag, key=abs)
        at_fault = LIMBS
        if limb:
            at_fault = _LEGS if part else (limb,)
        measures = [self._lately[LIMBS.index(one)] for one in at_fault]
        d_star, d_sharp = (math.hypot(*(one[name] for one in measures)) for name in ("d_star", "d_sharp"))
        return Verdict(kind, limb, amount, part, reading.suspected * TICKS_A_LOOK / RATE, d_star, d_sharp)

    def _size(self, limb: Limb) -> float:
        """A limb's swing lately, as a share of the teacher's."""
        return math.exp(min(self._contexts["size"][LIMBS.index(limb), 0], 0))

    def rest(self) -> None:
        """What went before no longer bears on what comes next. What is usual for the dancer is kept."""
        if self.ticks:
            np.asarray(self._suspicions)[:] = 0
        self.ticks = 0
        self._facing.clear()

    def limb_angles(self) -> list[float]:
        """The degrees that each of LIMBS has lately been off; NaN for one that is not being judged."""
        angles = np.degrees(2 * np.arcsin(np.minimum(self._lately["apart"] / _LENGTHS / 2, 1)))
        judged = (self._contexts["trust_lately"] >= LEAST_SEEN) & (self.ticks > 0)
        return cast(list[float], np.where(judged, angles, np.nan).tolist())

    def words(self, verdict: Verdict, frame: float) -> Saying:
        """The cue for the latest verdict, while the dancer is shown the teacher at `frame`."""
        if verdict.kind == "timing":
            return cues.timing_words(verdict.amount)
        if verdict.kind == "facing":
            return cues.turn_words(verdict.amount, to_the_left=self._facing.to_the_left)
        if verdict.kind == "wrong_move":
            return cues.wrong_move_words(self.reference, frame / RATE)
        teacher = self.reference.teacher.front[int(frame)]
        if verdict.kind == "incomplete" or verdict.limb is None:
            return cues.small_words(verdict.part or verdict.limb, self._front, teacher)
        index = LIMBS.index(verdict.limb)
        offset = self._lately["offset"][index] * [OUTWARD[index], 1, not self._pair.guesses_depth]
        return cues.place_words(verdict.limb, self._front, teacher, offset)


@kernel
def _show(spans: Floats, contexts: Floats, whole: Floats, net: Activity) -> None:
    """Give the network its inputs: for each part its measures, span after span, and then its context."""
    fields = spans.shape[2]
    for part in range(N_PARTS):
        for span in range(len(spans)):
            for field in range(fields):
                net.parts[part, span * fields + field] = spans[span, part, field]
        for field in range(contexts.shape[1]):
            net.parts[part, len(spans) * fields + field] = contexts[part, field]
    for field in range(whole.shape[1]):
        net.whole[0, field] = whole[0, field]


@kernel
def _chance(log_odds: float) -> float:
    return float(1 / (1 + np.exp(min(-log_odds, 50.0))))


@kernel
def _weigh(net: Activity, marks: NDArray[np.int8], contexts: Sequence[Context], clocked: bool, out: Deciding) -> None:
    """Write the weights and chances in `out`. What cannot be seen has none, and nor has timing without music."""
    for at in range(N_CANDIDATES):
        limb, added = at - N_OF_THE_BODY, 0.0
        if limb >= 0:
            possible = contexts[limb].trust_lately >= LEAST_SEEN
            added = IMPORTANT_ODDS if marks[limb] == IMPORTANT else 0.0
        elif at == SMALL_LEGS:
            possible = min(contexts[_LEFT_LEG].trust_lately, contexts[_RIGHT_LEG].trust_lately) >= LEAST_SEEN
        else:
            possible = clocked or at != TIMING
        out.weights[at] = net.odds[at] + added - out.thresholds[at] if possible else IMPOSSIBLE
        out.chances[at] = _chance(net.odds[at] + added) if possible else 0.0


@kernel
def _off_and_size(
    lately: Sequence[Measures], contexts: Sequence[Context], marks: NDArray[np.int8]
) -> tuple[float, float]:
    """As in `Reading`, from the limbs that are seen."""
    fourth_powers = seen = 0.0
    own_swing = their_swing = LEAST_SWING
    for limb in range(N_LIMBS):
        trust = contexts[limb].trust_lately
        weight = IMPORTANT_WEIGHT if marks[limb] == IMPORTANT else 1.0
        fourth_powers += trust * weight * (lately[limb].apart / _LENGTHS[limb]) ** 4
        seen += trust
        if limb != TORSO:
            own_swing += trust * lately[limb].own_swing
            their_swing += trust * lately[limb].their_swing
    return (fourth_powers / max(seen, 1.0)) ** 0.25, min(own_swing / their_swing, 1.0)


@kernel
def _look(
    look: int, frame: float, due: float, pace: float, likeness: float, following: bool,
    bodies: Sequence[Features], near_music: Floats, standard: Standard, all_marks: NDArray[np.int8],
    memories: Sequence[Memory], measures: Sequence[Measures], spans: Floats,
    contexts: Sequence[Context], context_numbers: Floats, wholes: Sequence[Whole], whole_numbers: Floats,
    weights: Sequence[Weights], nets: Sequence[Activity], decidings: Sequence[Deciding], rules: Sequence[Convincing],
    suspicions: Sequence[Suspicion],
) -> Reading:  # fmt: skip
    """Looks are numbered from the last rest. `spans` and the other numbers are the records before them."""
    memory, whole, net, deciding = memories[0], wholes[0], nets[0], decidings[0]
    memory.looks += 1
    memory.looks_since_rest = look + 1
    clocked = pace > 0
    music = int(min(due if clocked else frame, len(standard.front) - 1) + 0.5)
    measure_parts(bodies[0].front, frame, music, standard, memory, measures, spans, contexts)
    measure_whole(frame, due, pace, likeness, near_music, memory, whole)
    whole.following = following
    _show(spans, context_numbers, whole_numbers, net)
    run(look, weights[0], net)

    marks, chances = all_marks[int(frame)], deciding.chances
    _weigh(net, marks, contexts, clocked, deciding)
    believed = -1
    if look >= FIRST_LOOKS:
        believed = consider(deciding.weights, not clocked, rules[0], suspicions)
    wrong_limb, small = 0.0, max(chances[SMALL], chances[SMALL_LEGS])
    for limb in range(N_LIMBS):
        suspicion, chance = suspicions[N_OF_THE_BODY + limb], chances[N_OF_THE_BODY + limb]
        if suspicion.looks <= KIND_LOOKS:
            deciding.only_small[limb] += (net.only_small[limb] - deciding.only_small[limb]) / max(suspicion.looks, 1)
        small = max(small, chance * _chance(net.only_small[limb]))
        wrong_limb = max(wrong_limb, chance * _chance(-net.only_small[limb]))
    off, size = _off_and_size(measures[LATELY * N_PARTS :], contexts, marks)
    return Reading(
        wrong_move=chances[WRONG_MOVE],
        wrong_limb=wrong_limb,
        small=small,
        believed=believed,
        suspected=suspicions[believed].looks,
        only_small=believed >= N_OF_THE_BODY and deciding.only_small[believed - N_OF_THE_BODY] > SURELY_SMALL,
        late=whole.late[0],
        lag=whole.lag[0],
        off=off / deciding.spread,
        size=size,
        likeness=whole.likeness[LATELY],
    )
