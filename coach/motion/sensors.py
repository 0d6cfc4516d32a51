"""What each kind of sensor can and cannot see."""

from typing import Literal, NamedTuple

#: "camera" means that Z is depth estimated from one picture, and far less sure than X and Y.
Sensor = Literal["mocap", "camera"]


class SensorProfile(NamedTuple):
    """The defaults are those of a sensor that sees everything."""

    #: Whether Z is a guess.
    guesses_depth: bool = False
    #: Whether it reports joints that it cannot see: behind the trunk, or leaping about.
    guesses_joints: bool = False
    #: The share that counts of a difference or a path along Z.
    depth_weight: float = 1.0
    #: The same for speed along Z, which is noisier still.
    depth_speed_weight: float = 1.0
    #: How much someone who stands still can seem to move, on the follower's scale from 0 to 1.
    stillness_noise: float = 0.0
    #: Trunk lengths. An outline's movement of this size could be noise, and counts as at most half a movement.
    least_movement: float = 0.0
    #: Seconds of smoothing that its joints need before their speeds mean anything.
    smoothing: float = 0.04


MOCAP = SensorProfile()
CAMERA = SensorProfile(
    guesses_depth=True,
    guesses_joints=True,
    depth_weight=0.5,
    depth_speed_weight=0.4,
    stillness_noise=0.35,
    least_movement=0.05,
    smoothing=0.08,
)
#: A camera whose tracker gives no depth at all.
FLAT = CAMERA._replace(depth_weight=0.0, depth_speed_weight=0.0)

PROFILES: dict[Sensor, SensorProfile] = {"mocap": MOCAP, "camera": CAMERA}
