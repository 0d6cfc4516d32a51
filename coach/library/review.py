"""A recorded take, judged again for a closer look or for export."""

import csv
import io

import numpy as np
from msgspec.structs import replace

from coach.api import Review, ReviewFrame
from coach.formats.writers.jsonl import write_jsonl
from coach.library.library import Library
from coach.library.reports import as_given
from coach.messages import Clock, encode
from coach.motion.body import JOINTS, LIMBS
from coach.motion.motion import Floats
from coach.motion.pose import distances, poses
from coach.practice.scoring.scorer import METHOD
from coach.practice.whole_take import run_take

#: Frames in a review. A longer take is thinned, which first happens past half an hour at 30 a second.
MOST_FRAMES = 60_000
#: Cells along each side of the correlation matrix, at most; and the pose distance that is drawn as nothing alike.
MATRIX_SIDE, UNLIKE = 480, 0.25

_COLUMNS = ("t", "state", "position", "due", "tempo", "confidence", "d_star", "d_sharp", "offset_ms", "score")


def summaries_json(library: Library) -> bytes:
    """Every `TakeSummary`, encoded."""
    return encode(library.takes.summaries())


def review_json(library: Library, take_id: str) -> bytes:
    """A `Review`, encoded."""
    recording, reference, practice = library.replay(take_id)
    heat = np.zeros((2, len(reference.phrases), len(LIMBS)))
    frames: list[ReviewFrame] = []
    stamps = []
    earlier = library.earlier_report(take_id)
    for event in recording.events():
        if isinstance(event, Clock):
            practice.sync(event)
            continue
        feedback = as_given(practice.step(event), earlier) if earlier else practice.step(event)
        cue, fault = feedback.cue, feedback.fault
        lit = cue.limb if cue and fault and cue.kind == fault.kind else None
        time = max(practice.seconds, frames[-1].time) if frames else 0.0
        frames.append(
            ReviewFrame(
                time,
                feedback.state,
                feedback.position,
                feedback.due,
                feedback.d_star,
                feedback.d_sharp,
                cue,
                lit,
                feedback.arrow,
            )
        )
        stamps.append((event.t - time, fault.start if fault else None))
        if feedback.phrase is not None:
            angles = np.array(practice.limb_angles)
            heat[:, feedback.phrase] += np.nan_to_num(angles), np.isfinite(angles)
    origins = {start: origin for origin, start in reversed(stamps)}
    report = earlier or practice.report()
    report.mirrored |= recording.start.mirror and not recording.start.either_side  # the first method's did not say
    report.faults = [
        replace(fault, start=fault.start - origin, end=fault.end - origin)
        for fault in report.faults
        for origin in [origins.get(fault.start, stamps[0][0])]
    ]
    stride = -(-len(frames) // MOST_FRAMES)
    times = np.array([frame.time for frame in frames])
    teacher = (reference.mirrored if report.mirrored else reference).poses
    matrix = _matrix(
        recording.motion.joints[np.searchsorted(times, np.linspace(0, times[-1], min(len(times), MATRIX_SIDE)))],
        teacher,
    )
    means = [
        [round(total / count, 1) if count else None for total, count in zip(*row, strict=True)]
        for row in heat.swapaxes(0, 1).tolist()
    ]
    joints = np.clip(recording.motion.joints[::stride], -1e6, 1e6).astype("<f4").tobytes()
    take = library.takes.summary(take_id)
    report.music_offset = take.report.music_offset if take.report else None
    picture = recording.motion.picture
    return encode(
        Review(
            take=take,
            report=report,
            frames=frames[::stride],
            joints=joints,
            heat=means,
            matrix=matrix.tobytes(),
            columns=matrix.shape[1],
            method=METHOD,
            picture=b"" if picture is None else picture[::stride, : len(JOINTS)].clip(-9, 9).astype("<f4").tobytes(),
            origin=float(np.nan_to_num(stamps[0][0])),
            filmed=library.takes.header(take_id).film is not None,
        )
    )


def _matrix(joints: Floats, teacher: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.uint8]]:
    columns = np.linspace(0, len(teacher) - 1, min(len(teacher), MATRIX_SIDE)).round().astype(int)
    return (255 * np.clip(1 - distances(poses(joints), teacher[columns]) / UNLIKE, 0, 1)).astype(np.uint8)


def take_jsonl(library: Library, take_id: str) -> bytes:
    """The take as a motion file that scores the same."""
    return b"".join(write_jsonl(library.takes.open(take_id)[0]))


def feedback_csv(library: Library, take_id: str) -> bytes:
    """A row for each frame's feedback. It starts with a byte-order mark, so that Excel reads names in any script."""
    recording, reference, practice = library.replay(take_id)
    header = library.takes.header(take_id)
    out = io.StringIO()
    rows = csv.writer(out)
    rows.writerow([*_COLUMNS, "phrase", "fault", "limb", "cue", "dancer", "reference"])
    earlier = library.earlier_report(take_id)
    for judged in run_take(practice, recording.events())[0]:
        feedback = as_given(judged, earlier) if earlier else judged
        fault, phrase = feedback.fault, None if feedback.phrase is None else reference.phrases[feedback.phrase].name
        texts = [
            phrase,
            *((fault.kind, fault.limb) if fault else (None, None)),
            feedback.cue.text if feedback.cue else None,
            header.dancer,
            header.manifest.name,
        ]
        rows.writerow([*(getattr(feedback, column) for column in _COLUMNS), *map(_inert, texts)])
    return out.getvalue().encode("utf-8-sig")


def _inert(text: str | None) -> str | None:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text and text[0] in "=+-@\t\r＝＋－＠" else text
