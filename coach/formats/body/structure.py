"""Finding our joints in a skeleton whose names say nothing, from its shape."""

from itertools import combinations

import numpy as np

from coach.formats.body.axes import knees_forward, thinned
from coach.formats.body.joint_names import side_of
from coach.formats.capture import Capture
from coach.motion.body import JOINT, JOINTS, SIDES
from coach.motion.motion import Floats

#: Two joints are on one bone if the distance between them varies by less than the first of these shares; or, in a rig
#: whose bones stretch, the second.
RIGID = (0.002, 0.05)
#: A forearm or shin is at least this share of the bone above it; failing that, the second.
LOWER_BONE = (0.55, 0.4)
#: A pair whose second bone is longer than this times its first is a collarbone and an upper arm.
LONGEST_LOWER_BONE = 1.45
#: Two branches are a left and a right if the shorter is at least this share of the longer.
TWINS = 0.8

_LONGEST_LIMB = 16  # joints


def joints_by_structure(capture: Capture, warnings: list[str]) -> dict[str, int]:
    """Legs and arms are the two longest pairs of matching branches. Empty if the skeleton has no such pairs."""
    parents, points = capture.parents or [], thinned(capture.points, 300)
    children: list[list[int]] = [[] for _ in parents]
    reach = np.zeros(len(parents))  # the length of the longest way down from each joint's parent
    for joint in reversed(range(len(parents))):
        if (parent := parents[joint]) >= 0:
            children[parent].append(joint)
            reach[joint] = np.nan_to_num(_lengths(points, parent, joint).mean()) + max(
                reach[children[joint]], default=0
            )

    def path(joint: int) -> list[int]:
        joints = [joint]
        while children[joints[-1]]:
            joints.append(max(children[joints[-1]], key=lambda child: reach[child]))
        return joints

    pairs = []
    for branches in children:
        longest = sorted(branches, key=lambda joint: -reach[joint])[:4]
        for a, b in combinations(longest, 2):
            limbs = [_two_bones(points, path(a)), _two_bones(points, path(b))] if reach[b] > TWINS * reach[a] else []
            if limbs and limbs[0] and limbs[1]:
                lengths = sorted(limb[0] for limb in limbs if limb)
                if lengths[0] > TWINS * lengths[1]:
                    pairs.append((lengths[0], parents[a], [limbs[0][1], limbs[1][1]]))
    if len(pairs) < 2:
        return {}
    (_, _, legs), (_, chest, arms) = sorted(pairs, reverse=True)[:2]
    hips, shoulders = (points[:, limbs[0][0]] - points[:, limbs[1][0]] for limbs in (legs, arms))
    if np.nansum(hips * shoulders) < 0:
        arms.reverse()

    def named(order: int) -> dict[str, int]:
        limbs = zip(SIDES, arms[::order], legs[::order], strict=True)
        parts = ("shoulder", "elbow", "wrist", "hip", "knee", "ankle")
        return {
            f"{side}_{part}": joint for side, arm, leg in limbs for part, joint in zip(parts, arm + leg, strict=True)
        }

    body = np.full((len(points), len(JOINTS), 3), np.nan)
    for name, joint in named(1).items():
        body[:, JOINT[name]] = points[:, joint]
    said, knees = side_of(capture.names[legs[0][1]]), knees_forward(body)
    if not said and abs(knees) < 0.3:
        warnings.append(
            "its names and its knees do not show which side is the left; if that is wrong, use --swap-sides"
        )
    found = named(1 if (said == "left" if said else knees >= 0) else -1)
    necks = [child for child in children[chest] if not any(arm[0] in path(child) for arm in arms)]
    if necks:
        found["head"] = path(max(necks, key=lambda child: reach[child]))[-2:][0]
    return found


def _lengths(points: Floats, a: int, b: int) -> Floats:
    return np.asarray(np.linalg.norm(points[:, a] - points[:, b], axis=1))


def _two_bones(points: Floats, path: list[int]) -> tuple[float, list[int]] | None:
    """The three joints on `path` that make the longest pair of bones, and the shorter's length."""
    path = path[:_LONGEST_LIMB]
    spans = {pair: _lengths(points, *pair) for pair in combinations(path, 2)}
    for rigid in RIGID:
        bones = {pair: float(span.mean()) for pair, span in spans.items() if span.std() < rigid * span.mean()}
        options = []
        for (a, b), upper in bones.items():
            # The lower bone ends at the first joint that is far enough on: past a twist joint, short of the fingers.
            ends = (c for least in LOWER_BONE for first, c in bones if first == b and least * upper < bones[b, c])
            c = next(ends, None)
            if c is not None and bones[b, c] < LONGEST_LOWER_BONE * upper:
                options.append((min(upper, bones[b, c]), [a, b, c]))
        if options:
            best = max(options)
            if best[0] > 0.2 * max(float(np.nan_to_num(span.mean())) for span in spans.values()):
                return best
    return None
