"""What the follower's paths pay."""

from typing import NamedTuple


class Costs(NamedTuple):
    """A tick on which the pose is altogether wrong costs 1. Lengths are in frames of the reference."""

    #: The pose distance (mean 1 − cos; about 23° a line) that costs a half.
    half_distance: float = 0.08
    #: Paid back for moving the way the teacher does.
    drift: float = 0.5
    #: The weight of a tick on which the dancer is still: it repeats the last one and is hardly news.
    still_weight: float = 0.05

    #: For a change to the next tempo.
    tempo_change: float = 0.1
    #: For any larger change.
    tempo_leap: float = 0.3
    #: A tick, per e-fold away from the expected tempo.
    odd_tempo: float = 0.02
    #: The same where there is music to keep to.
    odd_tempo_to_music: float = 0.04
    #: A tick, for pausing while the dancer moves.
    false_pause: float = 0.1
    #: A tick, for any pause, so that a held pose is danced through and not waited in.
    pause: float = 0.004

    #: For a jump in mid-flow.
    jump: float = 3.0
    #: For a jump just after a break in the movement. A stop takes a jump half of the way to this.
    jump_after_break: float = 0.4
    #: For a jump back to where the dancer is expected to be,
    jump_back: float = 1.0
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

    #: A tick, for being far from the present place. Without it, chance would move us between repeats.
    elsewhere: float = 0.045
    #: The same just after a jump, when the old position is not favoured, for a place not yet danced.
    elsewhere_after_jump: float = 0.09
    #: A tick, for being `off_clock_length` or more from the music,
    off_clock: float = 0.08
    off_clock_length: float = 15.0
    #: of which a dancer who is still pays at least this share.
    off_clock_when_still: float = 0.25


#: How much more the music is trusted over the poses, by how many of dancer and teacher have a guessed depth.
MUSIC_TRUST = (1.0, 1.3, 2.5)
