"""A take as one video: teacher and dancer side by side, with the music and the cues."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from coach.library.filmed import Music, music_of
from coach.library.library import Library
from coach.library.reports import as_given
from coach.messages import Feedback
from coach.motion.motion import Floats
from coach.motion.resample import in_order
from coach.music.sound import Samples, read_sound
from coach.music.stretching import played_at
from coach.practice.whole_take import run_take
from coach.video.encoding import SOUND_RATE, write_mp4
from coach.video.side_by_side import Pane, compose

RATE = 30


def export_video(library: Library, take_id: str, target: Path, progress: Callable[[float], None]) -> None:
    """Write an MP4. Whoever has no video is drawn as a figure."""
    recording, reference, practice = library.replay(take_id)
    header, earlier = library.takes.header(take_id), library.earlier_report(take_id)
    feedback, report = run_take(practice, recording.events())
    feedback, report = ([as_given(frame, earlier) for frame in feedback], earlier) if earlier else (feedback, report)
    dancer = in_order(recording.motion)
    times = np.arange(0, dancer.times[-1] + 1e-6, 1 / RATE)
    said = _said_at(times, feedback, dancer.times, recording.motion.times)
    positions = _held(np.array([frame.position if frame.due is None else frame.due for frame in said], float))
    music, film = music_of(library, header.manifest), header.film and library.references.media_path(header.film.file)
    film = film if film and film.exists() else None
    video = music if header.manifest.media and header.manifest.media.kind == "video" else None
    origin = float(recording.motion.times[0])
    panes = (
        Pane(reference.motion, video and video.path, video.start if video else 0.0, mirrored=report.mirrored),
        Pane(dancer, film, origin),
    )

    def moments() -> Iterator[tuple[float, tuple[float, float], str]]:
        for t, position, frame in zip(times.tolist(), positions.tolist(), said, strict=True):
            progress(t / max(times[-1], 1e-9))
            yield t, (min(max(position, 0), reference.duration), t), frame.cue.text if frame.cue else ""

    captions = "Teacher", f"{header.dancer}: {report.score:.0f} of 100"
    clocked = music if recording.start.mode == "clock" else None
    write_mp4(target, compose(panes, captions, moments()), _sound(clocked, times, positions, film, origin))


def _said_at(times: Floats, feedback: list[Feedback], steady: Floats, stamps: Floats) -> list[Feedback]:
    """The feedback that was showing at each of `times`. `steady` are the `stamps` without any wrong ones."""
    own = steady if len(steady) == len(stamps) else np.linspace(0, steady[-1], len(stamps))
    return [feedback[index] for index in np.maximum(np.searchsorted(own, times + 1e-6) - 1, 0)]


def _held(positions: Floats) -> Floats:
    """Where there is none, the teacher waits at the last."""
    known = np.isfinite(positions)
    return np.nan_to_num(positions[np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))])


def _sound(music: Music | None, times: Floats, positions: Floats, film: Path | None, origin: float) -> Samples | None:
    """The music as the dancer heard it; without that, their film's own sound."""
    if music and (song := read_sound(music.path, SOUND_RATE)) is not None:
        return played_at(song, SOUND_RATE, times, positions + music.start)
    own = read_sound(film, SOUND_RATE) if film else None
    return None if own is None else own[round(origin * SOUND_RATE) :]
