"""Teachers' motions, each in a file named after its content. They never change, so takes can rely on them."""

import hashlib
import io
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from coach.errors import CoachError, StorageError, check_version
from coach.library.folder import storing
from coach.motion.body import ALL_JOINTS, EXTRA_JOINTS, FIRST_JOINTS, JOINTS
from coach.motion.motion import Motion, pick_joints
from coach.motion.sensors import Sensor

VERSION = 1
DAMAGED = "the teacher's motion is damaged or missing. Import a backup of the dance, or add its recording again"
#: Bytes. Our archives are not compressed, so one that unpacks to more than this and many times its size is not ours.
SMALL = 16 * 1024**2

_DAMAGE = (
    OSError,
    ValueError,
    TypeError,
    LookupError,
    EOFError,
    RuntimeError,
    TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def _optional(motion: Motion) -> dict[str, Any]:
    """The arrays that only some motions have, by their names in the archive."""
    arrays = {} if motion.extra is None else {"extra": motion.extra}
    return arrays if motion.picture is None else arrays | {"picture": motion.picture, "aspect": np.array(motion.aspect)}


def digest_of(motion: Motion) -> str:
    """A name that only this motion has."""
    digest = hashlib.sha256(motion.sensor.encode())
    for array in (motion.times, motion.joints, *_optional(motion).values()):
        digest.update(np.ascontiguousarray(array, "<f8").tobytes())
    return digest.hexdigest()[:32]


def pack(motion: Motion) -> bytes:
    """`motion` as a NumPy archive."""
    out = io.BytesIO()
    arrays = {"times": motion.times, "joints": motion.joints, **_optional(motion)}
    np.savez(out, version=VERSION, sensor=motion.sensor, names=ALL_JOINTS, **arrays)
    return out.getvalue()


def unpack(data: bytes) -> Motion:
    """The motion that `pack` packed."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            if sum(entry.file_size for entry in archive.zip.infolist()) > max(20 * len(data), SMALL):
                raise StorageError(DAMAGED)
            check_version(int(archive["version"]), VERSION)
            times, joints = archive["times"].astype(np.float64), archive["joints"].astype(np.float64)
            sensor: Sensor = "camera" if str(archive["sensor"]) == "camera" else "mocap"
            names = archive["names"].tolist() if "names" in archive else FIRST_JOINTS
            joints = np.concatenate([joints, archive["extra"]], axis=1) if "extra" in archive else joints
            return Motion(
                times,
                pick_joints(joints.reshape(len(times), -1, 4), names, JOINTS),
                sensor,
                pick_joints(joints, names, EXTRA_JOINTS) if "extra" in archive else None,
                pick_joints(archive["picture"], names, ALL_JOINTS) if "picture" in archive else None,
                float(archive.get("aspect", 1.0)),
            )
    except _DAMAGE:
        raise StorageError(DAMAGED) from None


class Motions:
    """The `motions` folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "motions"

    def path(self, digest: str) -> Path:
        """Where the motion with this digest is kept."""
        return self._folder / f"{digest}.npz"

    def check_present(self, digest: str) -> None:
        """Raise if it is missing."""
        if not self.path(digest).is_file():
            raise StorageError(DAMAGED)

    def is_sound(self, digest: str) -> bool:
        """Whether it is there, and still has the content that it is named after."""
        try:
            return digest_of(self.load(digest)) == digest
        except CoachError:
            return False

    def load(self, digest: str) -> Motion:
        """The motion with this digest."""
        return unpack(self.packed(digest))

    def packed(self, digest: str) -> bytes:
        """The same, as it is stored."""
        self.check_present(digest)
        with storing("read the teacher's motion", self._folder):
            return self.path(digest).read_bytes()
