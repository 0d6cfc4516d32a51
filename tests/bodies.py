"""Making motions and files for tests, and comparing them."""

import io
import struct
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from coach import Motion, Practice
from coach.formats.layouts import LAYOUTS
from coach.motion.body import EXTRA_JOINTS, JOINT, JOINTS, N_SEGMENTS
from coach.motion.motion import unit
from coach.motion.pose import horizontal, poses, turned
from coach.practice.whole_take import run_take


def dance(reference, motion, **settings):
    return run_take(Practice(reference, sensor=motion.sensor, **settings), motion)


def positions(feedback):
    return np.array([frame.position for frame in feedback], float)


def changed(motion, change):
    """`motion` with `change` applied to a copy of its joints."""
    joints = motion.joints.copy()
    change(joints)
    return Motion(motion.times, joints, motion.sensor)


def degrees_apart(a, b):
    """The mean angle between two motions' segments, at their best heading."""
    count = min(len(a), len(b))
    a, b = poses(a.joints[:count])[..., :3], poses(b.joints[:count])[..., :3]
    b = turned(b, np.exp(1j * np.angle((horizontal(a) * horizontal(b).conj()).sum(axis=1))))
    return np.degrees(np.arccos(np.clip((a * b).sum(axis=2), -1, 1)))[:, :N_SEGMENTS].mean()


def in_layout(motion, name):
    """(frames, count, 3) points as a device would list them, on its own axes if it has any."""
    layout = LAYOUTS[name]
    points = np.repeat(motion.points[:, [JOINT["neck"]]], layout.count, axis=1)
    for joint in [2, *range(3, len(JOINTS))]:
        points[:, list(layout.pairs[joint])] = motion.points[:, [joint]]
    return points / (layout.scale or 1)


MIXAMO = ["Hips", "Neck", "Head"]
MIXAMO += [side + bone for side in ("Left", "Right") for bone in ("Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot")]
PARENTS = [-1, 0, 1, 1, 3, 4, 0, 6, 7, 1, 9, 10, 0, 12, 13]
ORDER = [0, 1, 2, 3, 4, 5, 9, 10, 11, 6, 7, 8, 12, 13, 14]


def bones(motion):
    """Each joint's (frames, 3) offset and its rotation, relative to its parent. The rotations are arbitrary."""
    world = [
        Rotation.from_rotvec(np.sin(motion.times[:, None] + [joint, 2 * joint, 1])) for joint in range(len(JOINTS))
    ]
    offsets, rotations = [motion.points[:, 0]], [world[0]]
    for joint, parent in list(enumerate(PARENTS))[1:]:
        offsets.append(world[parent].inv().apply(motion.points[:, joint] - motion.points[:, parent]))
        rotations.append(world[parent].inv() * world[joint])
    return offsets, rotations


def bvh(motion, names=MIXAMO, order="ZXY", scale=100.0, number="{:.6f}", rigid=False):
    """A file with six channels a joint; or if `rigid`, with fixed offsets and three."""
    offsets, rotations = bones(motion)
    turns = " ".join(f"{axis}rotation" for axis in order)

    def node(joint):
        children = "".join(node(child) for child in ORDER if PARENTS[child] == joint)
        inside = children or "End Site\n{\nOFFSET 0 0 0\n}\n"
        body = f"OFFSET 0 0 0\nCHANNELS 6 Xposition Yposition Zposition {turns}"
        if rigid and joint:
            body = f"OFFSET {' '.join(map(number.format, scale * offsets[joint][0]))}\nCHANNELS 3 {turns}"
        return f"{'JOINT' if joint else 'ROOT'} {names[joint]}\n{{\n{body}\n{inside}}}\n"

    channels = [np.c_[scale * offsets[j], rotations[j].as_euler(order, degrees=True)] for j in ORDER]
    rows = np.hstack([channels[0], *(values[:, 3 * rigid :] for values in channels[1:])])
    lines = "".join(" ".join(map(number.format, row)) + "\n" for row in rows)
    return f"HIERARCHY\n{node(0)}MOTION\nFrames: {len(rows)}\nFrame Time: {1 / motion.fps:.9f}\n{lines}"


def table(motion, heading="{joint}_{axis}", names=JOINTS, delimiter=",", scale=1.0, time="time", per_second=1.0):
    head = [time, *(heading.format(joint=name, axis=axis, Axis=axis.upper()) for name in names for axis in "xyz")]
    rows = np.c_[motion.times * per_second, scale * motion.points.reshape(len(motion), -1)]
    cells = [["" if np.isnan(value) else f"{value:.5f}" for value in row] for row in rows]
    return "".join(delimiter.join(row) + "\n" for row in [head, *cells])


def c3d(names, points, rate, first=1):
    """A float file from an Intel machine, whose header can count only to 65535."""

    def parameter(name, kind, shape, value):
        body = struct.pack("<bB", kind, len(shape)) + bytes(shape) + value + b"\0"
        return struct.pack("<bb", len(name), 1) + name + struct.pack("<H", len(body) + 2) + body

    labels = b"".join(name.encode().ljust(16) for name in names)
    group = struct.pack("<bb", 5, -1) + b"POINT" + struct.pack("<HB", 3, 0)
    section = (
        bytes([1, 80, 3, 84])
        + group
        + parameter(b"LABELS", -1, [16, len(names)], labels)
        + parameter(b"UNITS", -1, [2], b"mm")
    )
    last = min(first + len(points) - 1, 65535)
    header = struct.pack("<BBHHHHHfHHf", 2, 80, len(names), 0, first, last, 0, -1, 5, 0, rate)
    residuals = np.where(np.isnan(points[..., :1]), -1, 0)
    body = np.concatenate([np.nan_to_num(points), residuals], axis=2).astype("<f4").tobytes()
    return header.ljust(512, b"\0") + section.ljust(3 * 512, b"\0") + body + bytes(-len(body) % 512)


def npy(array):
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


def with_ends(motion):
    """`motion` with a nose, fingers and toes, which carry straight on from the head, the forearms and the hips."""
    points, extra = motion.points, np.ones((len(motion), len(EXTRA_JOINTS), 4))
    left = points[:, JOINT["left_hip"]] - points[:, JOINT["right_hip"]]
    forward = unit(np.cross(left, [0, 1, 0]))
    extra[:, EXTRA_JOINTS.index("nose"), :3] = points[:, JOINT["head"]] + 0.11 * forward
    for side in ("left", "right"):
        elbow, wrist, ankle = (points[:, JOINT[f"{side}_{joint}"]] for joint in ("elbow", "wrist", "ankle"))
        extra[:, EXTRA_JOINTS.index(f"{side}_fingers"), :3] = wrist + 0.09 * unit(wrist - elbow)
        extra[:, EXTRA_JOINTS.index(f"{side}_toe"), :3] = ankle + 0.15 * forward
    return replace(motion, extra=extra)


def filmed(motion, seed=0, *, angle=0, tilt=0, aspect=16 / 9):
    """As a simulated camera 3.5 m away sees it: a steady picture, and joints about the hips whose depth wanders.

    The camera stands `angle` degrees round from the front, and looks `tilt` degrees upward.
    """
    rng, whole = np.random.default_rng(seed), motion if motion.extra is not None else with_ends(motion)
    points = np.concatenate([whole.joints, whole.extra], axis=1)
    view = Rotation.from_euler("yx", [angle, -tilt], degrees=True).as_matrix()
    seen = (points[..., :3] - np.nanmean(motion.points[:, 0], axis=0)) @ view.T
    picture = 0.5 + 1.3 * seen[..., :2] / (3.5 - seen[..., 2:]) * [1 / aspect, -1]
    picture += rng.normal(0, 0.0015, picture.shape)
    wander = gaussian_filter1d(rng.normal(size=seen.shape), 6, axis=0)
    seen += wander / wander.std() * [0.012, 0.012, 0.05]
    points[..., :3] = seen - seen[:, [JOINT["left_hip"], JOINT["right_hip"]]].mean(axis=1, keepdims=True)
    return Motion(motion.times, points[:, : len(JOINTS)], "camera", points[:, len(JOINTS) :], picture, aspect)
