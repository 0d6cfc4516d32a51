"""Bare sensors that are streamed live: watched while they move, labelled, and from then on turned into joints."""

from collections import deque

import numpy as np

from coach.errors import MessageError
from coach.formats.body.axes import units_for
from coach.formats.body.joint_names import find_joints
from coach.formats.sensors.joints import Rig
from coach.formats.sensors.labelling import FEWEST_SENSORS, MOST_FRAMES, MOST_SENSORS, label, upright
from coach.messages import Point, PoseFrame
from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats, present

#: The seconds of movement after which labelling is tried. At the last, even doubtful labels are taken.
TRIES = (2.0, 3.0, 4.0, 6.0, 8.0)
#: The dancer has moved when a sensor has gone this share of their length, which is more than its noise.
MOVED = 0.03
#: Seconds: the most that one such step counts for, and the least between frames that are kept.
LONGEST_STEP = 0.25
SHORTEST_GAP = 1 / 35
#: No unit makes a body larger than this, so a reading beyond it is taken as missing.
FARTHEST = 1e9


def sensor_names(message: PoseFrame) -> list[str] | None:
    """The names of a frame's sensors, if it has 11 to 15 points that name no joint. A list's are S1, S2 and so on."""
    given = message.points or message.joints or ()
    if not FEWEST_SENSORS <= len(given) <= MOST_SENSORS:
        return None
    if isinstance(given, list):
        return [f"S{number}" for number in range(1, len(given) + 1)]
    return None if not JOINT.keys().isdisjoint(given) or find_joints(list(given)) else sorted(given)


def sensor_points(message: PoseFrame, names: list[str]) -> Floats:
    """Where a frame has the sensors of those `names`, as (sensors, 3). A missing one is NaN."""
    given = message.points or [(message.joints or {}).get(name) for name in names]
    if len(given) != len(names):
        raise MessageError(f'"points" has {len(given)} sensors; earlier frames had {len(names)}')
    points = np.array([point[:3] if point and len(point) > 2 else [None] * 3 for point in given], np.float64)
    points[~(abs(points) < FARTHEST).all(axis=1)] = np.nan
    return points


class SensorStream:
    """One sender's sensors. Their labels last for as long as the same sensors keep coming."""

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self._kept: deque[tuple[float, Floats]] = deque(maxlen=MOST_FRAMES)
        self._last_step: tuple[float, Floats] | None = None
        self._moving, self._tries = 0.0, 0
        self._rig: Rig | None = None
        self._space = np.eye(3)

    @property
    def labelled(self) -> bool:
        """Whether frames now give joints."""
        return self._rig is not None

    @property
    def due(self) -> bool:
        """Whether it is time to call `label`."""
        return not self.labelled and self._moving >= TRIES[self._tries]

    def carries(self, message: PoseFrame) -> bool:
        """Whether a frame is of these sensors. Some of them may be missing."""
        if message.points:
            return len(message.points) == len(self.names)
        return message.joints is not None and set(self.names).issuperset(message.joints)

    def read(self, message: PoseFrame) -> PoseFrame:
        """The frame with our joints in place of its sensors. Until they are labelled, it has none."""
        points = sensor_points(message, self.names)
        if self._rig is None:
            if message.t is not None and np.isfinite(points).all():
                self._watch(message.t, points)
            return PoseFrame(message.t, {})
        with np.errstate(all="ignore"):
            joints = self._rig.joints(points[None] @ self._space)[0].round(4)
        named: dict[str, Point | None] = dict(zip(JOINTS, joints.tolist(), strict=True))
        return PoseFrame(message.t, {name: named[name] for name in np.compress(present(joints), JOINTS).tolist()})

    def _watch(self, t: float, points: Floats) -> None:
        if self._kept and t < self._kept[-1][0]:  # the sender's clock has started again
            self._forget()
        if self._kept and t - self._kept[-1][0] < SHORTEST_GAP:
            return
        self._kept.append((t, points))
        then, there = self._last_step = self._last_step or (t, points)
        if np.linalg.norm(points - there, axis=1).max() > MOVED * np.ptp(points, axis=0).max():
            self._moving += min(t - then, LONGEST_STEP)
            self._last_step = t, points

    def _forget(self) -> None:
        self._kept.clear()
        self._last_step = None
        self._moving, self._tries = 0.0, 0

    def label(self) -> list[str]:
        """Try to label the sensors, which takes a tenth of a second. Returns those that were labelled in doubt."""
        times, points = map(np.array, zip(*self._kept, strict=True))
        with np.errstate(all="ignore"):
            labels = label(times, points)
        if (labels.doubtful or not labels.plausible) and self._tries + 1 < len(TRIES):
            self._tries += 1
            return []
        self._forget()
        if not labels.plausible:
            raise MessageError(f"the {len(self.names)} unnamed points do not move as sensors on one whole person do")
        metres = units_for(labels.size, None)[1]
        self._space = metres * upright(labels.up)
        self._rig = Rig(points @ self._space, labels.parts, labels.size * metres)
        return [f"{self.names[sensor]} ({labels.parts[sensor]})" for sensor in labels.doubtful]
