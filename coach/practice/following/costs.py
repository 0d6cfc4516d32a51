"""What the follower's paths pay."""

from typing import NamedTuple


class Costs(NamedTuple):
    """A tick on which the pose is altogether wrong costs 1. Lengths are in frames of the reference."""

    #: Paid back for a pose that fits, from the follower's measure of that.
    pose: float = 1.0
    #: Paid back for moving the way the teacher does.
    drift: float = 0.5
    #: The weight of a tick on which the dancer is still: it repeats the last one and is hardly news.
    still_weight: float = 0.05

    #: For a change to the next tempo.
    tempo_change: float = 0.1
    #: For any larger change; and the same for a dancer who is still.
    tempo_leap: float = 0.3
    least_leap: float = 0.3
    #: A tick, per e-fold away from the expected tempo.
    odd_tempo: float = 0.02
    #: The same where there is music to keep to.
    odd_tempo_to_music: float = 0.04
    #: How many times dearer an odd tempo is if it is faster. People slow down to learn, and seldom speed up.
    fast_tempo: float = 1.0
    #: A tick, for pausing while the dancer moves.
    false_pause: float = 0.1
    #: A frame, for getting on through a movement that the dancer does not make.
    false_advance: float = 0.1
    #: A tick, for any pause, so that a held pose is danced through and not waited in.
    pause: float = 0.004

    #: For a jump in mid-flow.
    jump: float = 3.0
    #: For a jump just after a break in the movement,
    jump_after_break: float = 0.4
    #: and the share of the way to that which a stop takes it.
    stop_eases: float = 0.5
    #: Ticks of stillness that make a whole stop.
    stop_ticks: float = 30.0
    #: The share of the way that the first tick of a take is from `jump` to `jump_after_break`.
    first_freedom: float = 1.0
    #: For a jump back to where the dancer is expected to be,
    jump_back: float = 1.0
    jump_back_to_music: float = 1.0
    #: and for each frame by which it misses that.
    jump_back_miss: float = 0.1
    #: Added to a jump, at most, for its length,
    far: float = 0.5
    #: of which this length costs half.
    half_far: float = 300.0
    #: Starting again is as likely as going back this far, however far it really is.
    from_the_top: float = 270.0
    #: Added to a jump to a place not yet danced in this take: people go back more than they skip.
    undanced: float = 0.8
    #: A shorter jump than this pays less of that. It only catches up with a dancer who has kept time.
    undanced_length: float = 1.0

    #: A tick, for being far from the present place. Without it, chance would move us between repeats.
    elsewhere: float = 0.045
    #: The same just after a jump, when the old position is not favoured, for a place not yet danced.
    elsewhere_after_jump: float = 0.09
    #: A tick, for being `off_clock_length` or more from the music,
    off_clock: float = 0.08
    off_clock_length: float = 15.0
    #: of which a dancer who is still pays at least this share.
    off_clock_when_still: float = 0.25


#: For poses from suits, where one tick says much and the follower can be quick.
POSE_COSTS = Costs()

#: For outlines. Two skilled people can have nothing in common for two seconds, so the follower is slow to leave its
#: tempo and its place. People start at the start, and stop before they go back.
OUTLINE_COSTS = Costs(
    pose=0.25,
    drift=0.75,
    still_weight=0.1,
    tempo_change=0.8,
    tempo_leap=3.0,
    least_leap=0.6,
    odd_tempo=0.07,
    odd_tempo_to_music=0.2,
    fast_tempo=3.0,
    false_pause=0.2,
    jump=11.0,
    jump_after_break=1.5,
    stop_eases=1.0,
    stop_ticks=15.0,
    first_freedom=0.7,
    jump_back=8.0,
    jump_back_to_music=2.0,
    jump_back_miss=0.2,
    far=1.5,
    undanced=1.5,
    undanced_length=150.0,
    elsewhere=0.01,
    elsewhere_after_jump=0.02,
    off_clock=0.15,
)
