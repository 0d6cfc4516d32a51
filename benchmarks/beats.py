"""Finding beats in music that people annotated, against librosa in the same run."""

import numpy as np
from librosa.beat import beat_track

from benchmarks.bench import Bench, fastest
from benchmarks.figures import show
from coach.media.sound import SAMPLE_RATE, read_sound
from coach.motion.motion import Floats
from coach.music.beats import find_beats

#: Seconds within which a beat is right.
NEAR = 0.07


def run(bench: Bench) -> None:
    if not (folder := bench.real("music")):
        return
    ours, theirs, ones, sure, sure_of_one = [], [], [], [], []
    for path in sorted(folder.glob("*.ogg")):
        annotated, sound = np.loadtxt(path.with_suffix(".beats")), read_sound(path)
        found = None if sound is None else find_beats(sound)
        assert sound is not None and found
        song = np.resize(sound, 180 * SAMPLE_RATE)
        ours.append(f_measure(found.times, annotated[:, 0]))
        theirs.append(f_measure(beat_track(y=read_sound(path, 22050), units="time")[1], annotated[:, 0]))
        ones.append(_matched(found.times[found.one :: 8], annotated[annotated[:, 1] == 1, 0]).mean())
        sure.append(found.sure)
        sure_of_one.append(found.sure_of_one)
    show(f"F-measure within {NEAR} s, on {len(ours)} clips", float(np.mean(ours)), least=0.85)
    show("the same for librosa's `beat_track`", float(np.mean(theirs)), most=float(np.mean(ours)))
    show(f"ours on the {sum(sure)} that it is sure of", float(np.mean(ours, where=sure)))
    show("counts of one that start a bar", 100 * np.mean(ones), "%")
    show(f"the same on the {sum(sure_of_one)} that it is sure of", 100 * np.mean(ones, where=sure_of_one), "%")
    for name in ("swelling", "quickening"):
        sound = read_sound(folder / f"made/{name}.ogg")
        found = None if sound is None else find_beats(sound)
        assert found
        played = np.loadtxt(folder / f"made/{name}.beats")[:, 0]
        show(f"F-measure on a synthesised tune that is {name}", f_measure(found.times, played), least=0.85)
    show("finding the beats of a three-minute song", fastest(lambda: find_beats(song), 2), "s", most=5)


def f_measure(found: Floats, annotated: Floats) -> float:
    return float(2 * _matched(annotated, found).sum() / (len(found) + len(annotated)))


def _matched(times: Floats, others: Floats) -> Floats:
    return np.asarray(np.abs(times[:, None] - others).min(axis=1, initial=np.inf) <= NEAR, np.float64)
