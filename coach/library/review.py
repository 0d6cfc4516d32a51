"""A recorded take, judged again for a closer look or for export."""

import csv
import io

import numpy as np

from coach.api.takes import Review, ReviewFrame
from coach.formats.writers.jsonl import write_jsonl
from coach.library.details import take_summary
from coach.library.hindsight import look_back
from coach.library.library import Library
from coach.messages import Feedback, encode
from coach.motion.body import JOINTS
from coach.motion.flat import turn_to_front
from coach.motion.motion import Floats
from coach.motion.pose import distances, poses
from coach.practice.scoring.scorer import METHOD, scored_phrases

#: Frames in a review. A longer take is thinned, which first happens past half an hour at 30 a second.
MOST_FRAMES = 60_000
#: Cells along each side of the correlation matrix, at most; and the pose distance that is drawn as nothing alike.
MATRIX_SIDE, UNLIKE = 480, 0.25

_COLUMNS = ("t", "state", "position", "due", "tempo", "confidence", "d_star", "d_sharp", "offset_ms", "score")


def review_json(library: Library, take_id: str) -> bytes:
    """A `Review`, encoded."""
    recording, reference, report, times, feedback, angles = look_back(library, take_id)
    motion = recording.motion
    take = take_summary(library, take_id)
    film = library.takes.read(take_id).film
    stride = -(-len(times) // MOST_FRAMES)
    rows = np.searchsorted(times, np.linspace(0, times[-1], min(len(times), MATRIX_SIDE)))
    matrix = _matrix(motion.joints[rows], (reference.mirrored if report.mirrored else reference).poses)
    phrases = np.array([-1 if frame.phrase is None else frame.phrase for frame in feedback])
    phrases[~np.isin(phrases, [one.phrase for one in scored_phrases(report)])] = -1
    picture = np.empty(0) if motion.picture is None else motion.picture[::stride, : len(JOINTS)]
    review = Review(
        take=take,
        report=report,
        frames=list(map(_frame, times[::stride].tolist(), feedback[::stride])),
        joints=np.clip(motion.joints[::stride], -1e6, 1e6).astype("<f4").tobytes(),
        heat=[list(map(_mean, angles[phrases == phrase].T)) for phrase in range(len(reference.phrases))],
        matrix=matrix.tobytes(),
        columns=matrix.shape[1],
        method=METHOD,
        picture=picture.clip(-9, 9).astype("<f4").tobytes(),
        aspect=motion.aspect,
        turn=turn_to_front(motion),
        origin=float(np.nan_to_num(motion.times[0])) + (film.offset if film else 0.0),
        filmed=take.filmed,
    )
    return encode(review)


def _frame(time: float, told: Feedback) -> ReviewFrame:
    return ReviewFrame(time, told.state, told.position, told.due, told.d_star, told.d_sharp, told.cue, told.arrow)


def _mean(angles: Floats) -> float | None:
    judged = angles[np.isfinite(angles)]
    return round(float(judged.mean()), 1) if len(judged) else None


def _matrix(joints: Floats, teacher: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.uint8]]:
    columns = np.linspace(0, len(teacher) - 1, min(len(teacher), MATRIX_SIDE)).round().astype(int)
    return (255 * np.clip(1 - distances(poses(joints), teacher[columns]) / UNLIKE, 0, 1)).astype(np.uint8)


def take_jsonl(library: Library, take_id: str) -> bytes:
    """The take as a motion file that scores the same."""
    return b"".join(write_jsonl(library.takes.frames(take_id)))


def feedback_csv(library: Library, take_id: str) -> bytes:
    """A row for each frame's feedback. It starts with a byte-order mark, so that Excel reads names in any script."""
    seen = look_back(library, take_id)
    take = take_summary(library, take_id)
    out = io.StringIO()
    rows = csv.writer(out)
    rows.writerow([*_COLUMNS, "phrase", "fault", "limb", "cue", "dancer", "reference"])
    for feedback in seen.feedback:
        fault, phrase = (
            feedback.fault,
            None if feedback.phrase is None else seen.reference.phrases[feedback.phrase].name,
        )
        texts = [
            phrase,
            *((fault.kind, fault.limb) if fault else (None, None)),
            feedback.cue.text if feedback.cue else None,
            take.dancer,
            take.reference_name,
        ]
        rows.writerow([*(getattr(feedback, column) for column in _COLUMNS), *map(as_text, texts)])
    return out.getvalue().encode("utf-8-sig")


def as_text(text: str | None) -> str | None:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text and text[0] in "=+-@\t\r＝＋－＠" else text
