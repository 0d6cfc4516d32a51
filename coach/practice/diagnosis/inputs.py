"""What the judge's network is shown at each look: plain measures of dancer beside teacher, and their running means.

Lengths are in trunks, on the body's own axes, with depth counting for as much as the sensors see of it.
A change here needs new weights: see `./run fit`.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.motion.body import N_SEGMENTS, SEGMENT_LIMB
from coach.motion.motion import Floats
from coach.motion.parts import END, HINGE, HIPS, N_PARTS, fill_parts
from coach.motion.pose import TRUST, X, Y, Z
from coach.practice.following.follower import N_LAGS, WITH_MUSIC
from coach.reference.eigenspaces import DIMENSIONS, Eigenspaces, project
from coach.reference.reference import RATE
from coach.runtime.kernel import Vector, kernel

#: The judge looks once in this many ticks.
TICKS_A_LOOK = 2
#: The spans of time that measures are kept for: this look, about the last 0.7 s, and about the last 10 s.
NOW, LATELY, USUALLY = range(3)
#: The share of a look in each span's running mean.
SPAN_SHARES = (1.0, 0.09, 0.007)
#: A part's swing is how far it is from a running mean that takes this share of a look (0.4 s).
SWING_SHARE = 0.17
#: Frames either side of the dancer's place in which a part's nearest match is sought. Limbs never keep exact time.
NEAR = 6
#: Frames behind the music at which each part is compared too, wherever the follower has the dancer.
BEHIND = (-10, -5, 0, 5, 10)
#: A point counts in full from this trust up. The network is also told the trust itself.
FULL_TRUST = 0.3
#: A swing or a step this small could be noise, so its size says little.
LEAST_SWING = 0.05
#: The shares of a look in the quick and the slow running mean of the fit at each lag.
FIT_SHARES = (0.21, 0.07)
#: Seconds. A lag of less is on time.
ON_TIME = 0.1

#: The indices of the two people.
OWN, THEIRS = 0, 1


class Measures:
    """One part beside the teacher's, at one look or as a running mean. Most are of its end."""

    #: From the teacher's hinge and end to the dancer's.
    hinge_offset: Vector
    offset: Vector
    #: The distance at the dancer's place, and how much of that is in depth, which a camera sees worst.
    apart: float
    apart_in_depth: float
    #: The distance from the teacher at each of BEHIND.
    apart_from_music: Annotated[Floats, len(BEHIND)]
    #: The least distances near the dancer's place.
    nearest: float
    nearest_hinge: float
    #: The part's share of the difference that lies within the phrase's eigenspace, and of the rest.
    d_star: float
    d_sharp: float
    #: Each person's swing, and the distance between the two swings.
    own_swing: float
    their_swing: float
    swings_apart: float
    #: The same for the step since the last look.
    own_step: float
    their_step: float
    steps_apart: float
    #: The same for the hinge's swing.
    own_hinge_swing: float
    their_hinge_swing: float
    hinge_swings_apart: float
    #: How far the teacher reaches from the centre of their movement, and how far the dancer goes that way.
    their_reach: float
    own_reach: float


class Context:
    """The rest of what is known of one part."""

    #: The teacher's hinge and end.
    their_hinge: Vector
    their_end: Vector
    #: The trust in the hinge and the end, for whichever person shows them worse; and the end's, lately.
    hinge_trust: float
    trust: float
    trust_lately: float
    #: The logarithm of the dancer's swing over the teacher's, lately and usually.
    size: Annotated[Floats, 2]
    #: How unlike the two swings are, from 0 to 1, lately and usually.
    unlike: Annotated[Floats, 2]
    is_arm: float
    is_leg: float
    is_hips: float


class Whole:
    """What is known of the whole body, and of how it is being followed."""

    #: What depth counts for; 1 if the dancer is seen by a camera, if there is music, and if they have a place.
    depth_weight: float
    camera: float
    clocked: float
    following: float
    #: These fall from 1 as looks are gathered: since the judge last rested, and in the whole take.
    rested: float
    new: float
    #: Frames a tick that the dancer has lately gone on by.
    tempo: float
    #: The follower's likeness of movement, for each span.
    likeness: Annotated[Floats, 3]
    #: Seconds behind the music at the follower's place: in the quick and the slow mean, and usually.
    late: Annotated[Floats, 2]
    usual_late: float
    #: The follower may wander to wherever the dancer looks most alike, which flatters a wrong move. Someone who is only
    #: late keeps one lag. These are the likeness at the fixed lag that fits best, that lag's seconds, and by how much
    #: it fits better than being on time and than the dancer's usual lag: each for the quick and the slow mean.
    fit: Annotated[Floats, 2]
    lag: Annotated[Floats, 2]
    lag_gain: Annotated[Floats, 2]
    gain_on_usual: Annotated[Floats, 2]
    #: The likeness and the seconds of the lag that usually fits best.
    usual_fit: float
    usual_lag: float


class Memory:
    """What is carried from one look to the next, besides the inputs themselves."""

    looks: int
    looks_since_rest: int
    frame: float
    #: (OWN or THEIRS, parts, points, 4) at this look, at the last, and as the mean that swings are measured from.
    points: Annotated[Floats, 2, N_PARTS, 2, 4]
    before: Annotated[Floats, 2, N_PARTS, 2, 4]
    centres: Annotated[Floats, 2, N_PARTS, 2, 4]
    #: (spans, parts) the looks in each running mean, each counted by how well it was seen.
    counts: Annotated[Floats, 3, N_PARTS]
    #: The likeness to each frame near the music: (quick or slow, lags), and usually.
    fits: Annotated[Floats, 2, N_LAGS]
    usual_fits: Annotated[Floats, N_LAGS]
    #: The difference of the segments from the teacher's, and the part of it within the eigenspace.
    difference: Annotated[Floats, DIMENSIONS]
    within: Annotated[Floats, DIMENSIONS]


class Standard(NamedTuple):
    """What the dancer is compared with. The arrays are those of `Teacher`."""

    front: Floats
    parts: Floats
    centres: Floats
    spaces: Eigenspaces
    #: What a difference in depth counts for.
    depth_weight: float


@kernel
def _length(x: float, y: float, z: float) -> float:
    return float(np.sqrt(x * x + y * y + z * z))


@kernel
def _distance(own: Floats, theirs: Floats, depth_weight: float) -> float:
    """From a point of the dancer's, whose depth is already weighted, to one of the teacher's."""
    return _length(own[X] - theirs[X], own[Y] - theirs[Y], own[Z] - depth_weight * theirs[Z])


@kernel
def _moves(points: Floats, origins: Floats, part: int, point: int) -> tuple[float, float, float]:
    """How far the dancer's point is from its origin, how far the teacher's is, and how far apart the two moves are."""
    own = theirs = apart = 0.0
    for axis in range(3):
        own_move = points[OWN, part, point, axis] - origins[OWN, part, point, axis]
        their_move = points[THEIRS, part, point, axis] - origins[THEIRS, part, point, axis]
        own += own_move**2
        theirs += their_move**2
        apart += (own_move - their_move) ** 2
    return np.sqrt(own), np.sqrt(theirs), np.sqrt(apart)


@kernel
def _place_points(front: Floats, frame: float, standard: Standard, memory: Memory) -> None:
    """Write both people's points in `memory`. One that has only now come into view starts from rest."""
    low = min(int(frame), len(standard.parts) - 2)
    points, before = memory.points, memory.before
    for who, part, point, column in np.ndindex(points.shape):
        before[who, part, point, column] = points[who, part, point, column]
    fill_parts(front, points[OWN])
    for part, point in np.ndindex(N_PARTS, 2):
        for column in range(4):
            earlier, later = standard.parts[low, part, point, column], standard.parts[low + 1, part, point, column]
            points[THEIRS, part, point, column] = earlier + (frame - low) * (later - earlier)
        trust = min(points[OWN, part, point, TRUST], points[THEIRS, part, point, TRUST])
        afresh = memory.looks_since_rest == 1 or before[OWN, part, point, TRUST] == 0
        for who in range(2):
            points[who, part, point, Z] *= standard.depth_weight
            points[who, part, point, TRUST] = trust
            for axis in range(3):
                place = points[who, part, point, axis]
                if afresh:
                    before[who, part, point, axis] = memory.centres[who, part, point, axis] = place
                memory.centres[who, part, point, axis] += SWING_SHARE * (place - memory.centres[who, part, point, axis])


@kernel
def _measure_part(part: int, frame: int, music: int, standard: Standard, memory: Memory, out: Measures) -> None:
    """Write all but the eigenspace's measures in `out`. The music is at frame `music`."""
    own, theirs, depth = memory.points[OWN, part], memory.points[THEIRS, part], standard.depth_weight
    reach_square = along = 0.0
    for axis in range(3):
        out.hinge_offset[axis] = own[HINGE, axis] - theirs[HINGE, axis]
        out.offset[axis] = own[END, axis] - theirs[END, axis]
        reach = theirs[END, axis] - standard.centres[frame, part, axis] * (depth if axis == Z else 1.0)
        reach_square += reach**2
        along += reach * (reach + out.offset[axis])
    out.their_reach = np.sqrt(reach_square)
    out.own_reach = along / (out.their_reach + LEAST_SWING)
    out.apart = _length(out.offset[X], out.offset[Y], out.offset[Z])
    out.apart_in_depth = abs(out.offset[Z])
    for index, behind in enumerate(BEHIND):
        then = min(max(music - behind, 0), len(standard.parts) - 1)
        out.apart_from_music[index] = _distance(own[END], standard.parts[then, part, END], depth)
    out.nearest = out.apart
    out.nearest_hinge = np.inf
    for near in range(max(frame - NEAR, 0), min(frame + NEAR + 1, len(standard.parts)), TICKS_A_LOOK):
        out.nearest = min(out.nearest, _distance(own[END], standard.parts[near, part, END], depth))
        out.nearest_hinge = min(out.nearest_hinge, _distance(own[HINGE], standard.parts[near, part, HINGE], depth))
    out.own_swing, out.their_swing, out.swings_apart = _moves(memory.points, memory.centres, part, END)
    out.own_step, out.their_step, out.steps_apart = _moves(memory.points, memory.before, part, END)
    hinge_swings = _moves(memory.points, memory.centres, part, HINGE)
    out.own_hinge_swing, out.their_hinge_swing, out.hinge_swings_apart = hinge_swings


@kernel
def _share_out(front: Floats, frame: int, standard: Standard, memory: Memory, now: Sequence[Measures]) -> None:
    """Write each limb's share of d* and d# in (parts,) `now`."""
    for segment in range(N_SEGMENTS):
        seen = min(front[segment, TRUST], standard.front[frame, segment, TRUST], FULL_TRUST) / FULL_TRUST
        for axis in range(3):
            weight = seen * (standard.depth_weight if axis == Z else 1.0)
            memory.difference[3 * segment + axis] = weight * (
                front[segment, axis] - standard.front[frame, segment, axis]
            )
    project(memory.difference, standard.spaces, frame, memory.within)
    for part in range(N_PARTS):
        now[part].d_star = now[part].d_sharp = 0
    for at in range(DIMENSIONS):
        limb = now[SEGMENT_LIMB[at // 3]]
        limb.d_star += memory.within[at] ** 2
        limb.d_sharp += (memory.difference[at] - memory.within[at]) ** 2
    for part in range(N_PARTS):
        now[part].d_star = np.sqrt(now[part].d_star)
        now[part].d_sharp = np.sqrt(now[part].d_sharp)


@kernel
def _remember(part: int, memory: Memory, spans: Floats) -> None:
    """Take a part's look into its running means, in (spans, parts, fields) `spans`. What is unseen leaves them be."""
    trust = memory.points[OWN, part, END, TRUST]
    if part == HIPS:  # their travel shows without the feet
        trust = max(trust, memory.points[OWN, part, HINGE, TRUST])
    seen = min(trust / FULL_TRUST, 1.0)
    for span in (LATELY, USUALLY):
        if span == LATELY and memory.looks_since_rest == 1:
            memory.counts[span, part] = 0
            spans[span, part] = 0
        memory.counts[span, part] += seen
        share = seen * max(SPAN_SHARES[span], 1 / (memory.counts[span, part] + 1e-9))
        for field in range(spans.shape[2]):
            spans[span, part, field] += share * (spans[NOW, part, field] - spans[span, part, field])
    for field in range(spans.shape[2]):
        spans[NOW, part, field] *= seen


@kernel
def _describe_part(part: int, memory: Memory, measures: Sequence[Measures], out: Context) -> None:
    theirs = memory.points[THEIRS, part]
    out.hinge_trust = theirs[HINGE, TRUST]
    out.trust = theirs[END, TRUST]
    out.trust_lately += max(FIT_SHARES[0], 1 / memory.looks_since_rest) * (out.trust - out.trust_lately)
    for axis in range(3):
        out.their_hinge[axis] = theirs[HINGE, axis] * (out.hinge_trust > 0)
        out.their_end[axis] = theirs[END, axis] * (out.trust > 0)
    for index, span in enumerate((LATELY, USUALLY)):
        mean = measures[span * N_PARTS + part]
        out.size[index] = np.log((mean.own_swing + LEAST_SWING) / (mean.their_swing + LEAST_SWING))
        out.unlike[index] = mean.swings_apart / (mean.own_swing + mean.their_swing + LEAST_SWING)


@kernel
def measure_parts(
    front: Floats, frame: float, music: int, standard: Standard, memory: Memory, measures: Sequence[Measures],
    spans: Floats, contexts: Sequence[Context],
) -> None:  # fmt: skip
    """Look at the dancer's (rows, 4) `front`, who is at `frame` while the music is at frame `music`.

    `measures` is (spans × parts,), and `spans` is the same as (spans, parts, fields) numbers.
    """
    nearest = min(int(frame + 0.5), len(standard.parts) - 1)
    _place_points(front, frame, standard, memory)
    for who, point in np.ndindex(2, 2):  # the hips' two points are seen apart, so each is blanked by itself
        if memory.points[who, HIPS, point, TRUST] == 0:
            memory.points[who, HIPS, point] = memory.before[who, HIPS, point] = memory.centres[who, HIPS, point] = 0
    _share_out(front, nearest, standard, memory, measures)
    for part in range(N_PARTS):
        now = measures[part]
        _measure_part(part, nearest, music, standard, memory, now)
        if memory.points[OWN, part, END, TRUST] == 0:
            now.apart_from_music[:] = 0
            now.nearest = now.their_reach = now.own_reach = 0
        if memory.points[OWN, part, HINGE, TRUST] == 0:
            now.nearest_hinge = 0
        _remember(part, memory, spans)
        _describe_part(part, memory, measures, contexts[part])


@kernel
def _fit_lags(near_music: Floats, pace: float, memory: Memory, whole: Whole) -> None:
    """Write what the (lags,) likeness `near_music` tells, for music that goes at `pace`."""
    on_time = round(ON_TIME * pace * RATE)
    share = max(SPAN_SHARES[USUALLY], 1 / memory.looks)
    for lag in range(N_LAGS):
        memory.usual_fits[lag] += share * (near_music[lag] - memory.usual_fits[lag])
    usual = memory.usual_fits.argmax()
    whole.usual_fit = memory.usual_fits[usual]
    whole.usual_lag = (WITH_MUSIC - usual) / (pace * RATE)
    for index in range(2):
        fits, share = memory.fits[index], max(FIT_SHARES[index], 1 / memory.looks_since_rest)
        for lag in range(N_LAGS):
            fits[lag] += share * (near_music[lag] - fits[lag])
        best = fits.argmax()
        whole.fit[index] = fits[best]
        whole.lag[index] = (WITH_MUSIC - best) / (pace * RATE)
        whole.lag_gain[index] = fits[best] - fits[WITH_MUSIC - on_time : WITH_MUSIC + on_time + 1].max()
        whole.gain_on_usual[index] = fits[best] - fits[max(usual - on_time, 0) : usual + on_time + 1].max()


@kernel
def measure_whole(
    frame: float, due: float, pace: float, likeness: float, near_music: Floats, memory: Memory, whole: Whole
) -> None:
    """Write what the follower tells in `whole`. The music is at frame `due` and going at `pace`, or both are NaN."""
    first_share = 1 / memory.looks_since_rest
    whole.clocked = pace > 0
    whole.rested = np.sqrt(first_share)
    whole.new = np.sqrt(1 / memory.looks)
    tempo = 1.0 if memory.looks_since_rest == 1 else min(max((frame - memory.frame) / TICKS_A_LOOK, -1.0), 3.0)
    whole.tempo += max(SPAN_SHARES[LATELY], first_share) * (tempo - whole.tempo)
    memory.frame = frame
    for span in (NOW, LATELY, USUALLY):
        share = max(SPAN_SHARES[span], 1 / memory.looks if span == USUALLY else first_share)
        whole.likeness[span] += share * (likeness - whole.likeness[span])
    if whole.clocked:
        late = min(max((due - frame) / (pace * RATE), -1.0), 1.0)
        for index in range(2):
            whole.late[index] += max(FIT_SHARES[index], first_share) * (late - whole.late[index])
        whole.usual_late += max(SPAN_SHARES[USUALLY], 1 / memory.looks) * (late - whole.usual_late)
        _fit_lags(near_music, pace, memory, whole)
