"""What the follower expects of a dancer."""

from typing import NamedTuple


class Habits(NamedTuple):
    """How people practise. Chances and shares are for one tick."""

    #: What a likeness counts for, and more for a dancer who is usually alike. Ticks are far from independent.
    sharpness: float = 0.45
    #: The chance that a tick is unlike the teacher's for no reason.
    odd: float = 0.1
    #: The same two between two cameras, where more is noise.
    filmed_sharpness: float = 0.38
    filmed_odd: float = 0.2
    #: Of changing to each other tempo, and of pausing when the dancer is quite still.
    change: float = 0.001
    stop: float = 0.1
    #: What it costs to be a whole frame a tick off the tempo that the dancer has been keeping.
    off_pace: float = 0.16
    #: Of jumping to a place nearby: in mid-flow; and for some ticks after a stop, or with no place yet.
    jump: float = 7e-5
    ready_jump: float = 0.012
    ready_ticks: float = 8
    #: The odds of one at the start; and at a cut in the frames, which is less sure through a camera.
    first_jump: float = 0.1
    cut_jump: float = 4.0
    camera_cut_jump: float = 0.4
    #: Frames. A place this far away is half as likely, and any place has this share of the chance.
    far: float = 200
    anywhere: float = 0.1
    #: How much likelier a place that was danced is than one that was not.
    danced: float = 6.0
    #: The share of jumps that also change the side.
    other_side: float = 1e-3
    #: Of slipping to anywhere near the music; and what it costs to be half a second off it.
    to_music: float = 0.03
    off_music: float = 0.05
    #: Someone who moves less than this, from 0 to 1, is still.
    still: float = 0.35
    #: The sleeping blocks are looked over once the fit is below this share of the dancer's usual,
    doubt: float = 0.6
    #: and those with a frame above this share of it are woken.
    promise: float = 0.5
    #: For what is usual for the dancer: their likeness, their tempo, and how their stance differs.
    learning: float = 0.007


HABITS = Habits()
