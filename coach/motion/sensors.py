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
    #: The share that counts of a difference along Z.
    depth_weight: float = 1.0
    #: The share of each tick in the heading that limbs are measured from. A camera's own wavers.
    turning: float = 1.0
    #: The share of the drift in the movement that is followed, as `features.py` has them. Through a camera's noise,
    #: slow dancing shows its direction only over a longer time.
    drift: float = 0.0
    #: Trunk lengths of movement, as `features.py` measures it, that someone who stands still can seem to make.
    jitter: float = 0.004
    #: How far apart two good dancers seem through it, as a multiple of what suits show.
    spread: float = 1.0
    #: How alike they seem to the follower, from 0 to 1.
    likeness: float = 0.6
    #: The share of a phrase's variance that its eigenspace holds. The rest is taken for noise.
    variance_kept: float = 0.99
    #: Seconds of smoothing that its joints need before their speeds mean anything.
    smoothing: float = 0.04


MOCAP = SensorProfile()
CAMERA = SensorProfile(
    guesses_depth=True,
    guesses_joints=True,
    depth_weight=0.6,
    turning=0.07,
    drift=0.15,
    jitter=0.035,
    spread=1.8,
    likeness=0.4,
    variance_kept=0.9,
    smoothing=0.08,
)
#: A camera whose tracker gives no depth at all.
FLAT = CAMERA._replace(depth_weight=0.0)

PROFILES: dict[Sensor, SensorProfile] = {"mocap": MOCAP, "camera": CAMERA}


def rougher(first: SensorProfile, second: SensorProfile) -> SensorProfile:
    """The one that sees less, which limits what a comparison between the two can tell."""
    return min(first, second, key=lambda profile: profile.depth_weight)
