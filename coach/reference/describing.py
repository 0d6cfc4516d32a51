"""Words for each count of a dance: the limb that leads, by the attention points, and where it goes."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from coach.api.notes import Count, Notes
from coach.messages import Attention, Beat
from coach.motion.body import LIMBS, SIDES, Limb
from coach.motion.motion import Floats
from coach.motion.pose import TRUST, X, Y, Z
from coach.motion.rows import ROW
from coach.motion.sensors import SensorProfile
from coach.reference.counts import beats_since_first, count_of, time_of
from coach.reference.places import places_of, reach_of, trust_in
from coach.reference.teacher import Teacher
from coach.reference.turns import Turn
from coach.words import Saying, say


class Describing(NamedTuple):
    """What is worth a word. Lengths are in trunks."""

    #: A limb that is trusted less than this gets no words.
    least_trust: float = 0.8
    #: Seconds between the moments that are described, where there is no beat.
    spacing: float = 0.6
    #: A second move is said too, if it is this share of the first.
    second: float = 0.45
    #: A foot that goes this far has stepped, and one this far above the other is in the air.
    step: float = 0.25
    in_the_air: float = 0.4
    #: Legs by which the hips sink or rise from one count to the next.
    bend: float = 0.1
    #: The height of a jump, and the seconds from its top to the ground.
    jump: float = 0.22
    flight: float = 0.3
    #: How far the hips sway.
    sway: float = 0.14
    #: Metres that a move of the whole body is worth beside a limb's, and a turn.
    whole_body: float = 0.5
    turn: float = 5.0
    #: A foot goes less far than a hand, and matters as much.
    foot_weight: float = 1.6
    #: An arm that only comes down matters less.
    down_weight: float = 0.6
    #: The teacher is holding a pose below this activity.
    holding: float = 0.08
    #: Words rest on one frame, so that must be tracked better than judging needs. As in `Teacher.clearness`.
    least_clearness: float = 0.7


DESCRIBING = Describing()

_LIMB_OF: dict[str, Limb] = {
    f"{limb.partition('_')[0]}_{joint}": limb
    for limb in LIMBS[1:]
    for joint in (("elbow", "wrist") if limb.endswith("arm") else ("knee", "ankle"))
} | {"head": "torso"}


class _Move(NamedTuple):
    metres: float
    saying: Saying
    joints: tuple[str, ...] = ()


class Describer:
    """Of one teacher, whose `attention` points each have the metres that they cover."""

    def __init__(
        self, teacher: Teacher, attention: Sequence[tuple[Attention, float]], turns: Sequence[Turn],
        sensor: SensorProfile, rate: float,
    ) -> None:  # fmt: skip
        self._teacher, self._turns, self._sensor, self._rate = teacher, turns, sensor, rate
        self._attention = sorted((entry for entry in attention if entry[0].joint in _LIMB_OF), key=_arrival)
        self._duration = (len(teacher.front) - 1) / rate

    def counts(self, beat: Beat | None, notes: Notes) -> list[Count]:
        """Every count, with the teacher's own words wherever `notes` has them."""
        counts = list(self._on_the_beat(beat) if beat else self._by_the_moves())
        times = np.array([count.time for count in counts])
        for own in notes.words if counts else ():
            if -DESCRIBING.spacing / 2 < own.time < self._duration + DESCRIBING.spacing / 2:
                index = int(abs(times - own.time).argmin())
                saying = say("move.typed", text=own.text) if own.text else None
                counts[index] = replace(counts[index], saying=saying, typed=True)
        return counts

    def _on_the_beat(self, beat: Beat) -> Iterator[Count]:
        first, last = (beats_since_first(beat, time) for time in (0, self._duration))
        for number in range(ceil(first - 0.25), floor(last) + 1):
            start, time, end = (max(time_of(beat, number + half), 0) for half in (-0.5, 0, 0.5))
            yield self._described(Count(round(time, 3), *count_of(beat, number), round(time, 3)), start, end)

    def _by_the_moves(self) -> Iterator[Count]:
        times: list[float] = []
        turns = [round(turn.end / self._rate, 3) for turn in self._turns]
        for time in [*turns, *(point.end for point, _ in sorted(self._attention, key=lambda entry: -entry[1]))]:
            at = bisect_left(times, time)
            if all(abs(time - other) >= DESCRIBING.spacing for other in times[max(at - 1, 0) : at + 1]):
                insort(times, time)
        half = DESCRIBING.spacing / 2
        return (self._described(Count(time, None, None, time), time - half, time + half) for time in times)

    def _described(self, count: Count, start: float, end: float) -> Count:
        """`count`, with words for what arrives between `start` and `end`."""
        first, last = (bisect_left(self._attention, time, key=_arrival) for time in (start, end))
        arriving = sorted(self._attention[first:last], key=lambda entry: entry[1])
        leads = {_LIMB_OF[point.joint]: (point, metres) for point, metres in arriving}  # the largest of each limb
        pose = arriving[-1][0].end if arriving else count.time
        before, frame = self._frame(pose - (end - start)), self._frame(pose)
        if not self._teacher.shown[frame] or self._teacher.clearness[frame] < DESCRIBING.least_clearness:
            return count
        moves = sorted([*self._limbs(leads, frame), *self._whole_body(before, frame)], key=lambda move: -move.metres)
        if not moves:
            still = self._teacher.activity[before : frame + 1].max() < DESCRIBING.holding
            return replace(count, saying=say("move.hold")) if still else count
        main, *others = moves
        if others and others[0].metres >= DESCRIBING.second * main.metres and others[0].saying != main.saying:
            main = _Move(0, say("list.two", first=main.saying, second=others[0].saying), main.joints + others[0].joints)
        return replace(count, pose=pose, joints=main.joints, saying=main.saying)

    def _frame(self, time: float) -> int:
        return round(min(max(time, 0), self._duration) * self._rate)

    def _limbs(self, leads: dict[Limb, tuple[Attention, float]], frame: int) -> Iterator[_Move]:
        outline = self._teacher.front[frame]
        seen = [limb for limb in LIMBS if trust_in(outline, limb) >= DESCRIBING.least_trust]
        places = {limb: places_of(outline[None], limb, self._sensor)[0] for limb in seen}
        arms = [limb for limb in leads if limb.endswith("arm") and limb in seen]
        metres = {arm: leads[arm][1] * (DESCRIBING.down_weight if places[arm] == "down" else 1) for arm in arms}
        if len(arms) == 2 and places["left_arm"] == places["right_arm"]:
            words = say("move.both_arms", place=say(f"place.{places['left_arm']}"))
            yield _Move(sum(metres.values()), words, tuple(f"{side}_wrist" for side in SIDES))
        else:
            for arm in arms:
                words = say("move.limb", part=say(f"part.{arm}"), place=say(f"place.{places[arm]}"))
                yield _Move(metres[arm], words, (arm.replace("arm", "wrist"),))
        if "torso" in leads and places.get("torso", "upright") != "upright":
            yield _Move(leads["torso"][1], say(f"move.{places['torso']}"), ("head",))
        for leg in ("left_leg", "right_leg") if "left_leg" in seen and "right_leg" in seen else ():
            if leg in leads and (step := self._leg_words(leg, places[leg], self._frame(leads[leg][0].start), frame)):
                yield _Move(DESCRIBING.foot_weight * leads[leg][1], step, (leg.replace("leg", "ankle"),))

    def _leg_words(self, leg: Limb, place: str, before: int, frame: int) -> Saying | None:
        side, front = leg.partition("_")[0], self._teacher.front
        foot = say(f"part.{side}_foot")
        height = reach_of(front[frame], leg)[-1, Y] - min(reach_of(front[frame], one)[-1, Y] for one in LIMBS[3:])
        if height > DESCRIBING.in_the_air:
            if place in ("out", "forward", "back", "across"):
                return say("move.kick", part=say(f"part.{leg}"), place=say(f"place.{place}"))
            return (
                say("move.heel_up", part=foot)
                if place == "heel_up"
                else say("move.knee_up", part=say(f"part.{side}_knee"))
            )
        if trust_in(front[before], leg) < DESCRIBING.least_trust:
            return None
        # A foot that stays on its spot also moves from the hips, while the body travels.
        start, end = (reach_of(front[at], leg)[-1] + _hips_in(front[at]) for at in (before, frame))
        left, _, forward = end - start
        if not self._sensor.guesses_depth and abs(forward) > max(abs(left), DESCRIBING.step):
            return say("move.step_forward" if forward > 0 else "move.step_back", part=foot)
        if abs(left) < DESCRIBING.step:
            return None
        if (left > 0) == (side == "left"):
            return say("move.step", side=say(f"side.{side}"))
        return say("move.cross" if place == "across" else "move.close", part=foot)

    def _whole_body(self, before: int, frame: int) -> Iterator[_Move]:
        for turn in self._turns:
            if turn.start < frame and before < turn.end:
                yield _Move(DESCRIBING.turn, say("move.turn", side=_side(turn.angle)))
        during = self._teacher.front[before : frame + 1]
        level, sway = during[:, ROW["level"]], during[:, ROW["sway"]]
        if level[:, TRUST].min() < DESCRIBING.least_trust:
            return
        risen = level[-1, Y] - level[0, Y]
        if self._jumps(before, frame):
            yield _Move(2 * DESCRIBING.whole_body, say("move.jump"), ("pelvis",))
        elif abs(risen) > DESCRIBING.bend:
            metres = DESCRIBING.whole_body * abs(risen) / DESCRIBING.bend
            yield _Move(metres, say("move.rise" if risen > 0 else "move.bend"), ("pelvis",))
        elif min(abs(sway[-1, X]), np.sign(sway[-1, X]) * (sway[-1, X] - sway[0, X])) > DESCRIBING.sway:
            yield _Move(DESCRIBING.whole_body, say("move.hips", side=_side(sway[-1, X])), ("pelvis",))

    def _jumps(self, before: int, frame: int) -> bool:
        """To a camera, feet that step back also rise. Those that jump come down again."""
        lift, flight = self._teacher.front[:, ROW["lift"]], round(DESCRIBING.flight * self._rate)
        top = before + int(lift[before : frame + 1, Y].argmax())
        ground = max(lift[max(top - flight, 0) : top + 1, Y].min(), lift[top : top + flight + 1, Y].min())
        return bool(top > before and lift[top, TRUST] * (lift[top, Y] - ground) > DESCRIBING.jump)


def _arrival(entry: tuple[Attention, float]) -> float:
    return entry[0].end


def _side(leftward: float) -> Saying:
    return say("side.left" if leftward > 0 else "side.right")


def _hips_in(outline: Floats) -> Floats:
    """(3,) where the hips are along the floor. Travel is that of the middle of the trunk."""
    return np.asarray((outline[ROW["travel"], : Z + 1] - outline[ROW["torso"], : Z + 1] / 2) * [1, 0, 1])
