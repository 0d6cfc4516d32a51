"""Positions as windowed frequencies, with a bound on every joint's error (after Hattori and others).

Each window of each coordinate is cosine-transformed. A joint's frequencies are predicted from those of
joints already coded, and the rest is rounded to a step, which leaves the high frequencies at zero. The
encoder then decodes its own work, and adds a correction wherever a joint is still out of bounds.
"""

import struct

import numpy as np

from coach.formats.archive.coder import Integers, decode_integers, encode_integers
from coach.motion.body import JOINT, JOINTS
from coach.motion.motion import Floats

#: Steps to try, as multiples of the bound. A larger step needs fewer frequencies and more corrections.
STEPS = (1.2, 1.5, 1.9)
#: Rounding toward zero by this much saves more in size than it costs in error.
ROUNDING = 0.4
#: The share of the bound that is used. The rest allows for another machine's rounding.
MARGIN = 0.999

# The order in which joints are coded, and the three that each is predicted from. Part of the format.
_ORDER = {
    "left_hip": "",
    "right_hip": "left_hip",
    "pelvis": "left_hip right_hip",
    "left_shoulder": "left_hip right_hip",
    "right_shoulder": "left_shoulder left_hip right_hip",
    "neck": "left_shoulder right_shoulder pelvis",
    "head": "neck pelvis",
    "left_elbow": "left_shoulder right_shoulder pelvis",
    "left_wrist": "left_elbow left_shoulder neck",
    "right_elbow": "right_shoulder left_shoulder left_elbow",
    "right_wrist": "right_elbow right_shoulder left_wrist",
    "left_knee": "left_hip right_hip neck",
    "left_ankle": "left_knee left_hip pelvis",
    "right_knee": "right_hip left_hip left_knee",
    "right_ankle": "right_knee right_hip left_ankle",
}
_JOINTS = [JOINT[name] for name in _ORDER]
_FROM = [[list(_ORDER).index(name) for name in names.split()] for names in _ORDER.values()]
_HEAD = struct.Struct(f"<4dI{sum(map(len, _FROM))}b")  # step, centre, bytes of frequencies, weights in 64ths
_CORRECTION = 2 / np.sqrt(3)  # of the bound: the side of the largest cube whose corners are within it


def encode_positions(points: Floats, bound: float, window: int) -> bytes:
    """(frames, joints, 3) `points` with no gaps, so that each decodes to within `bound` metres."""
    points, bound = points[:, _JOINTS], bound * MARGIN
    centre = points.mean(axis=(0, 1))
    spectrum = _transform(points - centre, window)

    def attempt(step: float) -> bytes:
        rounded, weights = _round(spectrum, step)
        error = points - _restore(rounded, weights, step, centre, len(points))
        corrections = np.rint(error / (bound * _CORRECTION)) * (np.linalg.norm(error, axis=2, keepdims=True) > bound)
        coded = encode_integers(rounded.reshape(len(rounded), window, -1))
        head = _HEAD.pack(step, *centre, len(coded), *weights)
        return head + coded + encode_integers(corrections.reshape(1, len(points), -1).astype(np.int64))

    return min((attempt(bound * share) for share in STEPS), key=len)


def decode_positions(data: bytes, frames: int, bound: float, window: int) -> Floats:
    """The (frames, joints, 3) points that `encode_positions` coded."""
    step, x, y, z, length, *weights = _HEAD.unpack_from(data)
    coded, rest = data[_HEAD.size : _HEAD.size + length], data[_HEAD.size + length :]
    rounded = decode_integers(coded, (-(-frames // window), window, 3 * len(JOINTS))).reshape(
        -1, window, len(JOINTS), 3
    )
    points = _restore(rounded, weights, step, np.array([x, y, z]), frames)
    points += decode_integers(rest, (1, frames, 3 * len(JOINTS))).reshape(points.shape) * (bound * MARGIN * _CORRECTION)
    return points[:, np.argsort(_JOINTS)]


def _transform(points: Floats, window: int) -> Floats:
    """(windows, frequencies, joints, 3). The last window may be short, and has zeros for what it lacks."""
    from scipy.fft import dct

    spectrum = np.zeros((-(-len(points) // window), window, *points.shape[1:]))
    for index, at in enumerate(range(0, len(points), window)):
        spectrum[index, : len(points) - at] = dct(points[at : at + window], axis=0, norm="ortho")
    return spectrum


def _round(spectrum: Floats, step: float) -> tuple[Integers, list[int]]:
    """What prediction leaves of `spectrum` in whole steps, and the predictions' weights."""
    rounded, restored = np.zeros(spectrum.shape, np.int64), np.zeros_like(spectrum)
    # Bits go with the logarithm of size, so the many small frequencies matter as much as the few large ones.
    even = 1 / np.sqrt((spectrum**2).mean(axis=2) + 0.3 * step**2)
    weights: list[int] = []
    for joint, sources in enumerate(_FROM):
        known = np.moveaxis(restored[:, :, sources], 2, -1)
        own = np.zeros(len(sources))
        if sources:
            fitted = np.linalg.lstsq(
                (known * even[..., None]).reshape(-1, len(sources)), (spectrum[:, :, joint] * even).ravel()
            )[0]
            own = np.clip(np.rint(64 * fitted), -127, 127)
        predicted = known @ own / 64
        left = (spectrum[:, :, joint] - predicted) / step
        rounded[:, :, joint] = np.sign(left) * np.floor(np.abs(left) + ROUNDING)
        restored[:, :, joint] = predicted + step * rounded[:, :, joint]
        weights += map(int, own)
    return rounded, weights


def _restore(rounded: Integers, weights: list[int], step: float, centre: Floats, frames: int) -> Floats:
    from scipy.fft import idct

    spectrum, each = step * rounded, iter(weights)
    for joint, sources in enumerate(_FROM):
        for source in sources:
            spectrum[:, :, joint] += next(each) / 64 * spectrum[:, :, source]
    window = rounded.shape[1]
    pieces = [idct(part[: frames - index * window], axis=0, norm="ortho") for index, part in enumerate(spectrum)]
    return np.asarray(np.concatenate(pieces) + centre)
