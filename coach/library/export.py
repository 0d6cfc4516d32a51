"""A take as one video: teacher and dancer side by side, with the music, the counts and the cues."""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from PIL.Image import Image

from coach.errors import CoachError
from coach.library.film_timing import Music, music_of
from coach.library.hindsight import look_back
from coach.library.library import Library
from coach.media.playable import SOUND_RATE
from coach.media.sound import Samples, read_sound, sound_from
from coach.messages import Report
from coach.motion.motion import Floats
from coach.motion.resample import in_order
from coach.music.stretching import played_at
from coach.video.encoding import write_mp4
from coach.video.side_by_side import Moment, Pane, compose, end_card
from coach.words import Saying, say, worded

RATE = 30
#: Seconds for which the advice is shown at the end.
LAST_CARD = 5


def export_video(
    library: Library,
    take_id: str,
    target: Path,
    progress: Callable[[float], None],
    language: str = "en",
    stretch: tuple[float, float] | None = None,
) -> None:
    """Write an MP4 of the take, or of a `stretch` of its seconds. Whoever has no video is drawn as a figure."""
    recording, reference, report, frame_times, feedback, _ = look_back(library, take_id)
    take = library.takes.read(take_id)
    manifest = library.danced_to(take)
    dancer = in_order(recording.motion)
    first, last = np.clip(stretch or (0, np.inf), 0, frame_times[-1]).tolist()
    if stretch and first >= last:
        raise CoachError(
            f"the take lasts {frame_times[-1]:.1f} s, so it has nothing from {stretch[0]:g} to {stretch[1]:g} s"
        )
    times = np.arange(0, last - first + 1e-6, 1 / RATE)
    said = [feedback[index] for index in np.maximum(np.searchsorted(frame_times, first + times + 1e-6) - 1, 0)]
    positions = _held(np.array([frame.position if frame.due is None else frame.due for frame in said], float))
    music = music_of(library, manifest)
    film = take.film and library.dances.file_path(take.film.file)
    film = film if film and film.exists() else None
    video = music if manifest.media and manifest.media.kind == "video" else None
    origin = float(recording.motion.times[0]) + (take.film.offset if take.film else 0.0)
    panes = (
        Pane(reference.motion, video and video.path, video.start if video else 0.0, mirrored=report.mirrored),
        Pane(dancer, film, origin),
    )

    def moments() -> Iterator[Moment]:
        for t, position, frame in zip(times.tolist(), positions.tolist(), said, strict=True):
            progress(t / max(times[-1], 1e-9))
            count = reference.count_at(position - 30 / reference.beat.bpm) if reference.beat else None  # the last beat
            count = count if reference.shown[min(max(round(position * RATE), 0), len(reference.shown) - 1)] else None
            cue = _in(language, frame.cue.saying, frame.cue.text) if frame.cue else ""
            yield Moment(t, (min(max(position, 0), reference.duration), first + t), str(count[1]) if count else "", cue)

    name = library.dancers.roster().person(take.dancer).name
    title = say("export.score", dancer=name, score=round(report.score))
    if report.seconds_not_seen:
        title = say("export.score_not_seen", score=title, seconds=report.seconds_not_seen)
    score = worded(title, language)
    pictures = compose(panes, (worded(say("export.teacher"), language), score), moments())
    card = _advice_card(score, report, language)
    ending = ((float(times[-1]) + frame / RATE, card) for frame in range(1, LAST_CARD * RATE + 1))
    clocked = music if recording.start.mode == "clock" else None
    write_mp4(target, chain(pictures, ending), _sound(clocked, times, positions, film, origin + first))


def _in(language: str, saying: Saying | None, english: str) -> str:
    """The reports of earlier releases have only the English."""
    return worded(saying, language) if saying else english


def _advice_card(title: str, report: Report, language: str) -> Image:
    praise = " ".join([worded(saying, language) for saying in report.praise] or report.went_well)
    advice = [_in(language, one.saying, one.text) for one in report.practise] or [worded(say("export.clean"), language)]
    sections = [(say("export.went_well"), [praise])] * bool(praise) + [(say("export.practise"), advice)]
    return end_card(title, [(worded(heading, language), paragraphs) for heading, paragraphs in sections])


def _held(positions: Floats) -> Floats:
    """Where there is none, the teacher waits at the last."""
    known = np.isfinite(positions)
    return np.nan_to_num(positions[np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))])


def _sound(music: Music | None, times: Floats, positions: Floats, film: Path | None, origin: float) -> Samples | None:
    """The music as the dancer heard it; without that, their film's own sound."""
    if music and (song := read_sound(music.path, SOUND_RATE)) is not None:
        return played_at(song, SOUND_RATE, times, positions + music.start)
    own = read_sound(film, SOUND_RATE) if film else None
    return None if own is None else sound_from(own, origin, SOUND_RATE)
