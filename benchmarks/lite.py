"""The lite pose model, which a slow laptop falls back to, beside the full one: real videos, and the shipped weights."""

import os
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show_share
from benchmarks.judging.changes import between
from coach import Motion, Practice, Reference, read_motion
from coach.api.reading import ReadOptions
from coach.formats import read_recording
from coach.practice.whole_take import run_take
from coach.video import blazepose

#: The teacher's landmarks in `people`, the student's video, the song's time at which that starts, and what they share.
PAIRS = (
    ("stage_1", "stage_2.mov", 4.55, (4.6, 14.8)),
    ("cover_1", "cover_3.mp4", 0.14, (2.5, 14.8)),
    ("cover_3", "cover_1.mp4", 0.0, (2.5, 14.8)),
)
#: Seconds: the error that counts as placed, and the time that is allowed for finding a dancer.
NEAR, FINDING = 0.3, 1.0


def _tracked(video: Path, model: str, cache: Path) -> Motion:
    load = blazepose._model_bytes
    with (
        mock.patch.dict(os.environ, COACH_CACHE=str(cache)),
        mock.patch.object(blazepose, "_model_bytes", lambda name: load(name.replace("full", model))),
    ):
        return read_recording(video, ReadOptions(model="full")).motion


def run(bench: Bench) -> None:
    if not ((people := bench.real("people")) and (videos := bench.real("videos"))):
        return
    for model in ("full", "lite"):
        placed, flagged = {}, {}
        for name, video, offset, (first, last) in PAIRS:
            teacher = Reference(between(read_motion(people / f"{name}.jsonl"), first, last))
            take = between(_tracked(videos / video, model, bench.new_folder()), first - offset, last - offset)
            feedback, _ = run_take(Practice(teacher, sensor="camera", either_side=True), take)
            errors = np.array([frame.position for frame in feedback], float) - take.times
            placed[video] = [float(np.mean(abs(errors[take.times > FINDING]) <= NEAR))]
            _, report = run_take(Practice(teacher, mode="clock", sensor="camera", either_side=True), take)
            flagged[video] = [sum(fault.end - fault.start for fault in report.faults) / take.times[-1]]
        show_share(f"the {model} model: placed within {NEAR} s", placed)
        show_share(f"the {model} model: good dancing flagged", flagged)
