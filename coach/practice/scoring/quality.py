"""How it was danced, over a take or a phrase: the dancer's energy, sharpness, depth, travel, pace and lag."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.messages import Quality
from coach.motion.body import N_LIMBS
from coach.motion.motion import Floats
from coach.motion.parts import END, parts_of
from coach.motion.pose import TRUST, X, Y
from coach.motion.resample import at_frames, smooth
from coach.motion.rows import ROW
from coach.motion.sensors import rougher
from coach.practice.diagnosis.corrections import Danced
from coach.practice.following.follower import REACH, WITH_MUSIC
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import RATE


class Measuring(NamedTuple):
    """Times are seconds, and lengths are trunks."""

    #: Of smoothing: of the hands and feet before their speed is taken, and of the path without music.
    smoothing: float = 0.05
    path_smoothing: float = 0.3
    #: The hips' place is measured from their mean over about this long either side, so that drifting is not travel.
    centre: float = 1.5
    #: Less dancing than this shows nothing.
    shortest: float = 1.0
    #: The teacher's mean speed of hands and feet in a second, below which there is no energy to compare; and below
    #: which their sharpness is mostly the sensor's noise.
    least_speed: float = 0.25
    least_sharp_speed: float = 0.7
    #: The spread of the teacher's hips, up and across, below which they hardly have any depth or travel.
    least_depth: float = 0.05
    least_travel: float = 0.06
    #: The correlation of the two people's velocities, below which no lag fits.
    least_fit: float = 0.15


MEASURING = Measuring()
_LAGS = np.arange(-WITH_MUSIC, WITH_MUSIC + 1)


class Movement(NamedTuple):
    """One person's, at each tick."""

    #: (ticks, limbs, 3) of the hands and feet, in a tick.
    velocity: Floats
    #: (ticks, limbs)
    speed: Floats
    acceleration: Floats
    #: (ticks, 2) the hips, across and up.
    hips: Floats

    @classmethod
    def of(cls, fronts: Floats, axes: list[float]) -> "Movement":
        ends = smooth(parts_of(fronts)[:, 1:N_LIMBS, END, :3] * axes, MEASURING.smoothing * RATE)
        velocity = np.gradient(ends, axis=0)
        speed = np.linalg.norm(velocity, axis=2)
        acceleration = np.linalg.norm(np.diff(ends, 2, axis=0, prepend=ends[:1], append=ends[-1:]), axis=2)
        middle = fronts[:, ROW["travel"], :3] + fronts[:, ROW["bounce"], :3]
        hips = (middle - fronts[:, ROW["torso"], :3] / 2)[:, [X, Y]]
        hips = smooth(hips, MEASURING.smoothing * RATE) - smooth(hips, MEASURING.centre * RATE)
        return cls(velocity, speed, acceleration, hips)


class Qualities:
    """Of any ticks of one take."""

    def __init__(self, danced: Danced) -> None:
        """`danced` has at least two ticks."""
        self._danced = danced
        steps = np.diff(danced.shown, prepend=danced.shown[0])
        # Nothing is measured across a leap or a gap, nor where a limb comes into view.
        breaks = (abs(steps) > REACH) | (abs(np.diff(danced.stamps, prepend=-np.inf)) > 1.5 / RATE)
        runs = np.split(danced.shown, np.flatnonzero(breaks)[1:])
        path = danced.shown if danced.clocked else np.concatenate([_evened(run) for run in runs])
        theirs = at_frames(danced.teacher.teacher.front, path)
        pair = rougher(danced.sensor, danced.teacher.motion.profile)
        axes = [1.0, 1.0, 0.0 if pair.guesses_depth else 1.0]
        self.own, self.theirs = Movement.of(danced.fronts, axes), Movement.of(theirs, axes)
        both = np.minimum(danced.fronts, theirs)
        self._limbs_seen = _all_around((parts_of(both)[:, 1:N_LIMBS, END, TRUST] >= LEAST_SEEN) & ~breaks[:, None])
        self.hips_seen = _all_around((both[:, ROW["travel"], TRUST] >= LEAST_SEEN) & ~breaks)
        self._own_steps = np.diff(danced.frames, prepend=np.nan)
        self._own_steps[breaks | (abs(self._own_steps) > REACH)] = np.nan
        self._same_sensors = danced.sensor.guesses_depth == danced.teacher.motion.profile.guesses_depth

    def of(self, ticks: NDArray[np.intp]) -> Quality:
        """A measure is None where it cannot be seen."""
        if len(ticks) < MEASURING.shortest * RATE:
            return Quality()
        seen, steps = self._limbs_seen[ticks], self._own_steps[ticks]
        energy = sharpness = None
        if seen.sum() >= MEASURING.shortest * RATE:
            own_speed, their_speed = (one.speed[ticks][seen].mean() for one in (self.own, self.theirs))
            own_change, their_change = (one.acceleration[ticks][seen].mean() for one in (self.own, self.theirs))
            if their_speed * RATE >= MEASURING.least_speed:
                energy = own_speed / their_speed
            if their_speed * RATE >= MEASURING.least_sharp_speed and energy and self._same_sensors:
                sharpness = own_change / their_change / energy
        measures: dict[str, float | None] = {
            "energy": energy,
            "sharpness": sharpness,
            "depth": self._spread(ticks, Y, MEASURING.least_depth),
            "travel": self._spread(ticks, X, MEASURING.least_travel),
            "pace": max(float(np.nanmean(steps)), 0.0) if np.isfinite(steps).any() else None,
            "lag": self._lag(ticks) if self._danced.clocked and energy else None,
        }
        return Quality(**{name: None if value is None else round(float(value), 3) for name, value in measures.items()})

    def _spread(self, ticks: NDArray[np.intp], axis: int, least: float) -> float | None:
        ticks = ticks[self.hips_seen[ticks]]
        if len(ticks) < MEASURING.shortest * RATE:
            return None
        own, theirs = (float(one.hips[ticks, axis].std()) for one in (self.own, self.theirs))
        return own / theirs if theirs >= least else None

    def _lag(self, ticks: NDArray[np.intp]) -> float | None:
        """The peak of the velocities' cross-correlation, which a parabola places between two ticks."""
        seen = self._limbs_seen[..., None]
        own, theirs = (self.own.velocity[ticks] * seen[ticks]), self.theirs.velocity
        earlier = (np.clip(ticks - lag, 0, len(theirs) - 1) for lag in _LAGS)
        fits = np.array([_cosine(own, theirs[then] * seen[then] * seen[ticks]) for then in earlier])
        # Steps that repeat fit a beat later too, so the peak that is near the follower's lag is preferred.
        followed = np.median((self._danced.shown - self._danced.frames)[ticks])
        peak = int(np.clip((fits - 0.01 * abs(_LAGS - followed)).argmax(), 1, len(fits) - 2))
        if fits[peak] < MEASURING.least_fit:
            return None
        return float(_LAGS[peak] + between_ticks(fits, peak)) / RATE


def between_ticks(fits: Floats, peak: int) -> float:
    """How far from one of `fits` the top of a parabola through it and its neighbours is."""
    before, top, after = fits[peak - 1 : peak + 2]
    return float(np.clip((before - after) / (2 * min(before - 2 * top + after, -1e-9)), -1, 1))


def _cosine(one: Floats, other: Floats) -> float:
    return float(np.vdot(one, other) / np.sqrt(np.vdot(one, one) * np.vdot(other, other) + 1e-12))


def _evened(frames: Floats) -> Floats:
    """A run of the follower's `frames` without their wavering. Its ends keep their pace."""
    line = np.linspace(frames[0], frames[-1], len(frames))
    return line + smooth(frames - line, MEASURING.path_smoothing * RATE)


def _all_around(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Whether each of `flags` holds for as far either side as the smoothing reaches."""
    return np.asarray(smooth((~flags).astype(np.float64), MEASURING.smoothing * RATE) < 0.02)
