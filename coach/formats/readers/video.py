"""A video, in which one person is tracked."""

import math

from msgspec.structs import replace

from coach.api.reading import Click
from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.reading import Reading

#: Seconds. A teacher is tracked again by the heavy model if that takes no longer.
BEARABLE = 60.0
#: The share of the work that is the first pass, if there may be a second.
FIRST_PASS = 0.2
#: For each side of the picture that may be up, the turns anticlockwise that bring it to the top.
QUARTER_TURNS = {"+y": 0, "+x": 1, "-y": 2, "-x": 3}


def read_video(reading: Reading) -> Capture:
    """The person whom the options choose, or else the leading dancer."""
    from coach.formats.video_import import WHOLE, VideoImport
    from coach.video.cache import default_folder
    from coach.video.orientation import turned_point

    options = reading.options
    if options.up and options.up not in QUARTER_TURNS:
        raise FormatError(
            "--up for a video is the side of its picture that is up: y (the top), -y, x (the right) or -x"
        )
    refine_within = {"full": 0, "heavy": math.inf, None: BEARABLE * reading.teacher}[options.model]
    first = FIRST_PASS if refine_within else 1.0

    def progress(stage: str, share: float) -> None:
        reading.progress(first * share if stage == "tracking" else first + (1 - first) * share)

    video = VideoImport(reading.path, default_folder(), progress, QUARTER_TURNS.get(options.up or ""))
    reading.options = replace(options, up=None)  # the picture is turned, so its landmarks need not be
    video.warnings = [f"{turned}. If the dancer really is lying down, give --up y" for turned in video.warnings]
    clicks = tuple(Click(*turned_point(one.x, one.y, video.video.quarter_turns), one.t) for one in options.person_at)
    track = video.track(clicks, options.stretch or WHOLE, refine_within=refine_within)
    if not clicks and (count := video.most_dancers) > 1:
        video.warnings.append(f"it shows {count} people, and the most prominent was tracked; choose with --person-at")
    capture = video.capture(track, "add a --person-at there")
    reading.warnings += video.warnings
    return capture
