"""What the Dances page and the editor show of a dance, beyond its reference. Done in a worker."""

import io
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from coach.errors import CoachError
from coach.library.library import Library
from coach.library.manifests import Manifest, beat_of, trimmed, with_music
from coach.messages import Beat
from coach.motion.body import JOINT
from coach.motion.resample import in_order
from coach.words import say

POSTER_SIDE = 360


def poster(library: Library, manifest: Manifest) -> bytes:
    """A JPEG of the teacher at a moment when their hands are far apart."""
    from coach.library.exports.teacher import footage_of
    from coach.video.panes import Pane

    motion = in_order(trimmed(manifest, library.dances.motions.load(manifest.tracking.motion)))
    spread = np.nan_to_num(abs(motion.points[:, JOINT["left_wrist"], 0] - motion.points[:, JOINT["right_wrist"], 0]))
    frame = int(np.argsort(spread)[int(0.9 * (len(spread) - 1))])
    out = io.BytesIO()
    pane = Pane(motion[frame : frame + 1], footage_of(library, manifest), (POSTER_SIDE, POSTER_SIDE))
    pane.at(float(motion.times[frame])).save(out, "JPEG", quality=82)
    return out.getvalue()


def listen(manifest: Manifest, media: Path) -> Beat:
    """The beat in a dance's music, in positions."""
    beat = manifest.media and beat_of(with_music(replace(manifest, beat=None), manifest.media, media))
    if not isinstance(beat, Beat):
        raise CoachError(say("error.no_beat"))
    return beat
