"""Words for moves, on real people: corrections of planted faults, and whether two dancers are described alike."""

from collections import defaultdict

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show_share
from benchmarks.judging import changes, dancers
from benchmarks.judging.dancers import Pair
from coach import Practice, Reference
from coach.messages import Correction
from coach.motion.body import JOINT, Limb, opposite
from coach.motion.motion import Floats, Motion
from coach.practice.diagnosis.meter import Meter
from coach.practice.whole_take import run_take
from coach.reference.places import places_of
from coach.reference.reference import RATE
from coach.words import Saying, say

ARMS: tuple[Limb, ...] = ("left_arm", "right_arm")
#: Seconds of a fault; and the degrees from hanging that both dancers must have the arm at, on average.
FAULT, RAISED = 3.0, 55
#: What a place's name promises of the hand in the picture, in trunks from its shoulder: the least and most height.
HEIGHTS = {
    "overhead": (0.3, 2),
    "up_and_out": (0, 2),
    "by_the_head": (-0.1, 0.9),
    "out": (-0.7, 0.6),
    "by_the_shoulder": (-0.5, 0.5),
    "forward": (-0.6, 0.7),
    "at_the_chest": (-0.7, 0.3),
    "across_the_chest": (-0.7, 0.5),
    "across_the_body": (-1.2, -0.3),
    "at_the_waist": (-0.9, -0.2),
    "on_the_hip": (-1.1, -0.3),
    "down_and_out": (-1.1, -0.3),
    "down": (-1.4, -0.5),
}
#: Trunks over the other foot, for one that is said to be up.
LIFTED = 0.1

Tally = dict[str, dict[str, list[float]]]


def _in_picture(motion: Motion, *joints: str) -> Floats:
    assert motion.picture is not None
    return np.asarray(motion.picture[:, [JOINT[joint] for joint in joints]] * [motion.aspect, -1])


def _raised(motion: Motion, arm: Limb, start: float) -> float:
    joints = [arm.replace("arm", joint) for joint in ("shoulder", "elbow", "wrist")]
    bones = np.diff(_in_picture(changes.between(motion, start, start + FAULT), *joints), axis=1)
    return float(np.nan_to_num(np.degrees(abs(np.arctan2(bones[..., 0], -bones[..., 1])))).mean())


def fits_the_picture(correction: Correction, teacher: Motion) -> bool:
    """Whether the picture has the teacher's hand as high as its words say, or their foot off the floor if they do."""
    wanted = correction.saying.args.get("wanted")
    place = wanted.key.removeprefix("place.") if isinstance(wanted, Saying) else None
    ends = _in_picture(teacher, "pelvis", "neck")
    trunk = np.nanmedian(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1))

    def height(joint: str, over: str) -> float:
        upper, lower = _in_picture(teacher, joint, over)[round(correction.position * RATE), :, 1]
        return float((upper - lower) / trunk)

    side, _, kind = correction.limb.partition("_")
    if kind == "arm" and place:
        low, high = HEIGHTS[place]
        return low < height(f"{side}_wrist", f"{side}_shoulder") < high
    if place in ("knee_up", "heel_up"):
        return height(f"{side}_ankle", opposite(f"{side}_ankle")) > LIFTED
    return True


def _is_right(correction: Correction, arm: Limb, teacher: Motion) -> bool:
    """It names the arm, and a place that is not hanging and fits the picture."""
    hanging = correction.saying.args.get("wanted") == say("place.down")
    return correction.limb == arm and not hanging and fits_the_picture(correction, teacher)


def _corrections(pair: Pair, tally: Tally) -> None:
    take = changes.evenly(pair.student)
    for arm in ARMS:
        for start in np.arange(1.5, take.times[-1] - FAULT - 0.3, 1.0):
            if min(_raised(one, arm, start) for one in (take, pair.teacher.motion)) > RAISED:
                spoilt = changes.blended(take, changes.hanging(take, arm), (start, start + FAULT))
                report = run_take(Practice(pair.teacher, mode="clock", sensor="camera"), spoilt)[1]
                found = [one for one in report.faults if start < (one.start + one.end) / 2 < start + FAULT + 0.5]
                right = [_is_right(one.correction, arm, pair.teacher.motion) for one in found if one.correction]
                tally["corrections that name the arm and its place"][pair.dance] += right
                tally["hanging arms that get such a correction"][pair.dance].append(any(right))


def _poses(pair: Pair, tally: Tally) -> None:
    teacher, student = pair.teacher, Reference(pair.student)
    meter, outlines = Meter(teacher, pair.student.profile), student.teacher.front
    worded = [count for count in teacher.counts if count.joints and count.pose < student.duration]
    for count, other in zip(worded, np.roll(np.array([count.pose for count in worded]), 1), strict=True):
        frame = round(count.pose * RATE)
        near = outlines[max(frame - 4, 0) : frame + 5]
        tally["poses that the other dancer makes"][pair.dance].append(any(meter.in_pose(one, frame) for one in near))
        tally["made by the pose before"][pair.dance].append(meter.in_pose(outlines[round(other * RATE)], frame))
        for arm in (arm for arm in ARMS if arm.replace("arm", "wrist") in count.joints):
            (place,) = places_of(teacher.teacher.front[frame][None], arm, teacher.motion.profile)
            alike = place in places_of(near, arm, pair.student.profile)
            tally["leading arms that the other dancer has in the same place"][pair.dance].append(alike)


def run(bench: Bench) -> None:
    if not (bench.real("people") and bench.recordings):
        return
    tally: Tally = defaultdict(lambda: defaultdict(list))
    for pair in dancers.filmed_pairs(bench.recordings):
        _corrections(pair, tally)
        _poses(pair, tally)
    for name, shares in tally.items():
        found = {dance: values for dance, values in shares.items() if values}
        show_share(name, found, least=90 if name.startswith("corrections") else None)
