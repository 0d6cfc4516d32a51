"""What both kinds of video show of the teacher."""

import math

from coach.library.film_timing import music_of
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.messages import Beat
from coach.reference.counts import beats_since_first, count_of
from coach.reference.reference import RATE, Reference
from coach.video.panes import Footage

#: Beats by which a count is shown before it falls, so that rounding does not make it a frame late.
EARLY = 0.02


def footage_of(library: Library, manifest: Manifest) -> Footage | None:
    """A dance's video, if it has one on this machine."""
    music = music_of(library, manifest)
    return Footage.of(*music) if music and manifest.media and manifest.media.kind == "video" else None


def sure_beat(reference: Reference) -> Beat | None:
    """The beat, unless coach is unsure that there is one."""
    return reference.beat if reference.beat and reference.beat.doubt != "beat" else None


def last_count(beat: Beat, position: float) -> str:
    """The count that has last fallen."""
    return str(count_of(beat, math.floor(beats_since_first(beat, position) + EARLY))[1])


def count_shown(reference: Reference, position: float) -> str:
    """The same, where there is a beat and the teacher is dancing."""
    beat = sure_beat(reference)
    frame = min(max(round(position * RATE), 0), len(reference.shown) - 1)
    return last_count(beat, position) if beat and reference.shown[frame] else ""
