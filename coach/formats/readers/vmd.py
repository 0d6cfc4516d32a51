"""MikuMikuDance motion: keys for bones by name, with no skeleton. `mmd_body.py` supplies one."""

import struct
import unicodedata
from contextlib import suppress

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.kinematics import slerp
from coach.formats.readers import mmd_body
from coach.formats.readers.scene import Local, between_keys
from coach.formats.reading import Reading, check_size
from coach.motion.motion import Floats

MAGIC = b"Vocaloid Motion Data"
RATE = 30.0

_KEY = np.dtype(
    [("name", "S15"), ("frame", "<u4"), ("place", "<f4", 3), ("turn", "<f4", 4), ("curves", "u1", (4, 4, 4))]
)
#: Bytes in a key of each section between the bones and the IK switches: faces, camera, light and shadow.
_OTHER_KEYS = (23, 61, 28, 9)
_ROUNDS = 14  # of bisection, which leave a curve's time right to a ten-thousandth


def read_vmd(data: bytes, reading: Reading) -> Capture:
    """The standard body's joints, 30 times a second."""
    start = 44 if data[21:25] == b"file" else 54  # the first version has a shorter model name
    if not data.startswith(MAGIC) or len(data) < start:
        raise FormatError("not a VMD file, or it is cut off in its header")
    (stated,) = struct.unpack_from("<I", data, start - 4)
    keys = np.frombuffer(data, _KEY, min(stated, (len(data) - start) // _KEY.itemsize), start)
    if len(keys) < stated:
        raise FormatError(f"it is cut off: only {len(keys):,} of its {stated:,} keys are there, in no order of time")
    spellings, which = np.unique(keys["name"], return_inverse=True)
    names = np.array([_name(spelling) for spelling in spellings.tolist()], str)[which]
    tracks = {bone: keys[names == bone] for bone in mmd_body.BONES if bone in names}
    frames = max((int(track["frame"].max()) for track in tracks.values()), default=0) + 1
    if frames < 2:
        raise FormatError("it moves no body: it may be for the camera, the face or the lips. Use the dance's own VMD")
    check_size(frames, 4 * len(mmd_body.BONES))
    numbers = np.arange(frames, dtype=np.float64)
    switches = _switches(data, start + keys.nbytes)
    by_ik = {}
    for side in "左右":
        # Captured motion turns the knees itself, and is meant to be played with IK off even if it does not say so.
        driven = len(tracks.get(f"{side}足IK", ())) > 1 or len(tracks.get(f"{side}ひざ", ())) <= 1
        changes = sorted(switches.get(f"{side}足IK", []))
        states = np.array([driven, *(on and driven for _, on in changes)])
        by_ik[side] = states[np.searchsorted([frame for frame, _ in changes], numbers, "right")]
    joints = mmd_body.pose({bone: _sampled(track, numbers) for bone, track in tracks.items()}, by_ik, frames)
    return Capture(list(joints), np.stack(list(joints.values()), axis=1), numbers / RATE, units="m")


def _name(spelling: bytes) -> str:
    """What follows a name's end is left-over memory. Letters and digits may be of either width."""
    return unicodedata.normalize("NFKC", spelling.partition(b"\0")[0].decode("cp932", "replace"))


def _sampled(keys: np.ndarray, frames: Floats) -> Local:
    """One bone at each frame, on right-handed axes."""
    keys = keys[np.argsort(keys["frame"], kind="stable")]
    before, after, share = between_keys(keys["frame"].astype(np.float64), frames)
    eased = _eased(share, keys["curves"][after][..., 0] / 127)
    places, turns = keys["place"] * np.array([1.0, 1, -1]), keys["turn"] * np.array([-1.0, -1, 1, 1])
    turns[~turns.any(axis=1), 3] = 1
    place = places[before] + eased[:, :3] * (places[after] - places[before])
    return Local(place, slerp(turns[before], turns[after], eased[:, 3:]), np.ones((1, 3)))


def _eased(share: Floats, curves: Floats) -> Floats:
    """(frames, 4) how far x, y, z and the rotation have got, by the (frames, 4, 4) Bézier curve into the next key."""
    x1, y1, x2, y2 = np.moveaxis(curves, 2, 0)

    def bezier(t: Floats, first: Floats, second: Floats) -> Floats:
        return np.asarray(3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3)

    t = np.full(x1.shape, 0.5)
    for halving in range(2, _ROUNDS + 2):
        t += np.where(bezier(t, x1, x2) < share, 1, -1) / 2**halving
    return np.asarray(np.where((share <= 0) | (share >= 1), share, bezier(t, y1, y2)))


def _switches(data: bytes, at: int) -> dict[str, list[tuple[int, bool]]]:
    """For each IK bone, the frames at which it is switched on or off. Older files end before these."""
    switches: dict[str, list[tuple[int, bool]]] = {}
    with suppress(struct.error):
        for size in _OTHER_KEYS:
            at += 4 + size * struct.unpack_from("<I", data, at)[0]
        (count,), at = struct.unpack_from("<I", data, at), at + 4
        for _ in range(count):
            (frame, _, bones), at = struct.unpack_from("<IBI", data, at), at + 9
            for _ in range(bones):
                (name, on), at = struct.unpack_from("<20s?", data, at), at + 21
                switches.setdefault(_name(name), []).append((frame, on))
    return switches
