"""Which stretches of a video are dancing."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coach.api.tutorials import Stretch
from coach.media.sound import Samples
from coach.motion.body import JOINT, JOINTS, LINE, N_SEGMENTS
from coach.motion.motion import Floats, Motion
from coach.motion.pose import TRUST
from coach.motion.resample import bridge, in_order, resample, smooth
from coach.motion.runs import runs_of
from coach.motion.tracking import outlines
from coach.tutorial.listening import Mask, Span, bridged, loud_in, music_in

RATE = 30.0


class Surveying(NamedTuple):
    """Times are seconds, and bones have a length of 1."""

    #: Someone is moving if their three quickest bones go this far in a second.
    moving: float = 0.3
    #: They dance if their upper arms, thighs or trunk also range this far about where they are. People who talk move
    #: their forearms. It takes less to music, and in a video that has none at all.
    wide: float = 0.2
    wide_to_music: float = 0.07
    wide_in_silence: float = 0.1
    #: The time over which that is measured, and the least for which it must hold.
    span: float = 3.0
    shortest: float = 1.5
    #: Someone whose size changes by this many e-folds in that time, with their hands down, is walking to the camera.
    walking: float = 0.4
    #: A pose is held within a dance for at most this long, or this long while the music goes on.
    held: float = 4.5
    held_to_music: float = 12.0
    #: An opening or closing pose, or a word on the way, lasts at most this long.
    edge: float = 2.5
    #: The tracker may lose a dancer for this long.
    lost: float = 2.0
    #: The picture is cut if the joints leap by this many trunks, and this many times as far as in the frames around.
    leap: float = 0.15
    leap_ratio: float = 3.0
    #: Dancing is not divided into shorter pieces than this.
    shortest_piece: float = 3.0


SURVEYING = Surveying()

_WIDE_BONES = [LINE[name] for name in ("torso", "left_upper_arm", "right_upper_arm", "left_thigh", "right_thigh")]
_FOREARMS = [LINE["left_forearm"], LINE["right_forearm"]]


class Piece(NamedTuple):
    """Dancing with no cut or stop in it. Those of one `run` follow one another with nothing between but cuts."""

    span: Span
    run: int


class Survey(NamedTuple):
    """Together they cover the video."""

    pieces: list[Piece]
    rests: list[Stretch]


class _Signs(NamedTuple):
    """(frames,) each, at RATE."""

    seen: Mask
    music: Mask
    loud: Mask
    cuts: Mask
    #: In the half second around, and at that very moment.
    moving: Mask
    stirring: Mask
    walking: Mask
    width: Floats


def survey(motion: Motion, sound: Samples | None) -> Survey:
    """Of a `motion` on its video's own clock."""
    origin, signs = float(motion.times[0]), _signs_of(motion, sound)
    lively = _lively(signs)
    dancing = _with_exact_ends(_with_held_poses(lively, signs), signs)

    def span(first: int, stop: int) -> Span:
        return origin + first / RATE, origin + min(stop, len(dancing) - 1) / RATE

    # Music that has stopped, while the dancer stands, is a teacher about to begin again.
    stops = [(first + stop) // 2 for first, stop in runs_of(dancing & ~lively & ~signs.music) if stop - first >= RATE]
    pieces = []
    for run, (first, stop) in enumerate(runs_of(dancing)):
        borders, shortest = [first], SURVEYING.shortest_piece * RATE
        for border in sorted([*np.flatnonzero(signs.cuts).tolist(), *stops]):
            if borders[-1] + shortest <= border <= stop - shortest:
                borders.append(border)
        pieces += [Piece(span(*ends), run) for ends in pairwise([*borders, stop])]
    rests = [Stretch(*span(*ends), "talk") for ends in runs_of(~dancing & signs.seen)]
    rests += [Stretch(*span(*ends), "empty") for ends in runs_of(~dancing & ~signs.seen)]
    return Survey(pieces, [one for one in rests if one.end > one.start])


def _signs_of(motion: Motion, sound: Samples | None) -> _Signs:
    from scipy.ndimage import uniform_filter1d

    def mean(values: Floats, seconds: float) -> Floats:
        return np.asarray(uniform_filter1d(values, round(seconds * RATE), axis=0))

    even = resample(motion, RATE)
    outline = outlines(even, RATE)[:, :N_SEGMENTS]
    trust = outline[..., TRUST]
    bones = smooth(bridge(outline[..., :2], trust > 0), 2)
    speeds = np.linalg.norm(np.diff(bones, axis=0, prepend=bones[:1]), axis=2) * RATE * trust
    speed = np.sort(mean(speeds, 0.5), axis=1)[:, -3:].mean(axis=1)
    ranges = np.sqrt(np.maximum(mean(bones**2, SURVEYING.span) - mean(bones, SURVEYING.span) ** 2, 0).sum(axis=2))
    width = np.sort((ranges * mean(trust, SURVEYING.span))[:, _WIDE_BONES], axis=1)[:, -2:].mean(axis=1)

    def during(spans: list[Span]) -> Mask:
        return np.asarray(np.searchsorted(np.ravel(spans), motion.times[0] + even.times, "right") % 2 == 1)

    cuts = np.zeros(len(even), bool)
    cuts[np.minimum(np.rint(_cuts_in(in_order(motion)) * RATE).astype(int), len(even) - 1)] = True
    hands_down = mean((bones[:, _FOREARMS, 1].max(axis=1) < -0.4).astype(float), 1.0) > 0.7
    return _Signs(
        seen=bridged(np.asarray(trust.any(axis=1)), RATE / 2),
        music=during(music_in(sound)),
        loud=during(loud_in(sound)),
        cuts=cuts,
        moving=speed > SURVEYING.moving,
        stirring=np.sort(speeds, axis=1)[:, -3:].mean(axis=1) > SURVEYING.moving,
        walking=_growing(even, cuts) & hands_down,
        width=width,
    )


def _places(motion: Motion) -> tuple[Floats, Floats]:
    """(frames, joints, 2) as the camera has them, and (frames,) the length of the trunk there."""
    places = motion.points[..., :2] if motion.picture is None else motion.picture[:, : len(JOINTS)] * [motion.aspect, 1]
    return places, np.linalg.norm(places[:, JOINT["neck"]] - places[:, JOINT["pelvis"]], axis=1) + 1e-9


def _cuts_in(motion: Motion) -> Floats:
    """The times of the first frames after each cut."""
    from scipy.ndimage import percentile_filter

    places, trunk = _places(motion)
    leaps = np.nan_to_num(np.linalg.norm(np.diff(places, axis=0), axis=2).mean(axis=1) / trunk[1:])
    around = percentile_filter(leaps, 75, 11)  # a slowed video repeats its frames, so most leaps may be none
    return np.asarray(motion.times[1:][leaps > np.maximum(SURVEYING.leap, SURVEYING.leap_ratio * around)])


def _growing(even: Motion, cuts: Mask) -> Mask:
    """Where the person grows or shrinks steadily, and not by a cut."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    steps = np.nan_to_num(np.diff(np.log(_places(even)[1]), prepend=np.nan)) * ~maximum_filter1d(cuts, 9)
    span = round(SURVEYING.span * RATE)
    return np.asarray(maximum_filter1d(abs(uniform_filter1d(steps, span)) * span > SURVEYING.walking, span))


def _lively(signs: _Signs) -> Mask:
    """Movement that is dancing, judged a stretch at a time: from one stop, cut or change of music to the next."""
    moving = bridged(signs.moving & signs.seen, RATE / 2) & ~signs.walking
    borders = signs.cuts | np.diff(signs.music, prepend=signs.music[:1])
    least = SURVEYING.wide if signs.music.any() else SURVEYING.wide_in_silence
    lively, longest = np.zeros_like(moving), round(2 * SURVEYING.span * RATE)
    for first, stop in runs_of(moving):
        for start, end in pairwise([first, *(first + 1 + np.flatnonzero(borders[first + 1 : stop])).tolist(), stop]):
            enough = signs.width[start:end] > (SURVEYING.wide_to_music if signs.music[start] else least)
            # Near a border the width is partly the neighbour's, so a short stretch goes by most of itself.
            lively[start:end] = enough.mean() > 0.5
            for narrow, wide_again in runs_of(~enough) if enough.mean() > 0.2 and end - start > longest else ():
                lively[start : start + narrow] |= enough[:narrow]
                lively[start + wide_again : end] |= enough[wide_again:]
                lively[start + narrow : start + wide_again] &= wide_again - narrow < longest / 2
    for first, stop in runs_of(lively):
        lively[first:stop] = stop - first >= SURVEYING.shortest * RATE
    return lively


def _with_held_poses(lively: Mask, signs: _Signs) -> Mask:
    dancing = lively.copy()
    for first, stop in runs_of(~lively) if lively.any() else ():
        seconds, inside = (stop - first) / RATE, first > 0 and stop < len(lively)
        to_music = signs.music[first:stop].mean() > 0.8
        cut = signs.cuts[max(first - round(RATE / 2), 0) : stop + round(RATE / 2)].any()
        if signs.seen[first:stop].all() and inside:
            talking = signs.music.any() and signs.loud[first:stop].mean() > 0.5
            longest = SURVEYING.held_to_music if to_music else SURVEYING.edge if talking else SURVEYING.held
            dancing[first:stop] = seconds <= (longest if not cut else SURVEYING.edge if to_music else 1.0)
        elif inside and seconds <= SURVEYING.lost and (to_music or not signs.music.any()):
            dancing[first:stop] = True
    for first, stop in runs_of(~dancing & signs.seen) if lively.any() else ():
        before, after = (0 <= frame < len(dancing) and dancing[frame] for frame in (first - 1, stop))
        dancing[first:stop] = before != after and stop - first <= SURVEYING.edge * RATE
    return dancing


def _with_exact_ends(dancing: Mask, signs: _Signs) -> Mask:
    """Where dancing meets talking, it ends at a cut that is near; or else where the movement does."""
    exact, blur, reach = np.zeros_like(dancing), round(RATE / 2), round(SURVEYING.edge * RATE)
    cuts = np.flatnonzero(signs.cuts)
    for first, stop in runs_of(dancing):
        if first > 0 and signs.seen[first - 1]:
            near = cuts[(first - reach <= cuts) & (cuts <= first + blur)]
            first = int(near[-1]) if len(near) else first + int(signs.stirring[first : first + blur].argmax())
        if stop < len(dancing) and signs.seen[stop]:
            near = cuts[(stop - blur <= cuts) & (cuts <= stop + reach)]
            stop = int(near[0]) if len(near) else stop - int(signs.stirring[max(stop - blur, 0) : stop][::-1].argmax())
        exact[first:stop] = True
    return exact
