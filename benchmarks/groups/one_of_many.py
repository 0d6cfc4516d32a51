"""Tracking one person in two real group videos. The labels here are model-labelled, from their frames."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show
from coach.api.reading import Click
from coach.video.looks import HIPS, SHOULDERS
from coach.video.tracking import Tracker


class Dancer(NamedTuple):
    """Someone to follow, and how to tell that a chest is theirs."""

    video: str
    name: str
    click: Click
    #: Seconds from which they are in view and can be told by this.
    since: float
    #: From the chest's share of the way across the picture, and its brightness from 0 to 1.
    is_theirs: Callable[[float, float], bool]


DANCERS = (
    Dancer("crossing.mp4", "in white", Click(0.55, 0.5, 0), 0, lambda _, light: light > 0.45),
    Dancer("trio.mp4", "on the left", Click(0.22, 0.5, 5), 2.5, lambda across, _: across < 0.38),
    Dancer("trio.mp4", "in the middle", Click(0.5, 0.5, 5), 1, lambda across, _: 0.38 < across < 0.68),
    Dancer("trio.mp4", "on the right", Click(0.8, 0.5, 5), 2, lambda across, _: across > 0.68),
)


def run(bench: Bench) -> None:
    for dancer in DANCERS if (videos := bench.real("videos")) else ():
        assert videos
        tracker = Tracker(videos / dancer.video, bench.new_folder())
        track, right, wrong = tracker.track((dancer.click,)), [], []
        for frame, picture in enumerate(tracker.video.pictures(0, np.inf)):
            if picture.t >= dancer.since:
                found = bool(track.seen[frame])
                x, y = np.nan_to_num(track.picture[frame, SHOULDERS + HIPS].mean(axis=0))
                chest = picture.image.crop((x - 20, y - 20, x + 20, y + 20)).convert("L")
                light = np.percentile(np.asarray(chest), 70) / 255
                theirs = dancer.is_theirs(x / tracker.size[0], float(light))
                right.append(found and theirs)
                wrong.append(found and not theirs)
        show(f"`{dancer.video}`, the dancer {dancer.name}: right", 100 * np.mean(right), "%", least=95)
        show(f"`{dancer.video}`, the dancer {dancer.name}: someone else", 100 * np.mean(wrong), "%")
