"""Finding the dance in spliced tutorials and in plain clips, and lining up real slow and full-speed pairs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench
from benchmarks.figures import show, show_share
from benchmarks.splicing import Scene, splice
from coach import read_motion
from coach.api.reading import ReadOptions
from coach.api.tutorials import Stretch
from coach.formats import read_recording
from coach.media.sound import read_sound
from coach.music.beats import sound_in
from coach.music.lining_up import line_up
from coach.tutorial import find_stretches

#: For each real pair: the time in the full-speed video at which the slow one starts. It goes at half speed.
PAIRS = {"outdoors": 3.0, "shirt": 6.28}


def spliced(recordings: Path) -> Iterator[tuple[str, list[Scene]]]:
    """Those of `outdoors` and `shirt` have the teacher's real slow take. In the others a clip is slowed."""
    for name, seconds, slow_seconds in (("outdoors", 15, 24), ("shirt", 14, 15)):
        full, slow = (recordings / f"tutorials/{name}{suffix}.mp4" for suffix in ("", "_slow"))
        yield name, [
            Scene("card", 3), Scene("talk", 8, full, 0.3), Scene("showing", slow_seconds, slow),
            Scene("talk", 6, slow, 0.2), Scene("dance", seconds, full), Scene("card", 4),
        ]  # fmt: skip
    stage, cover, other = (recordings / f"videos/{name}" for name in ("stage_1.mov", "cover_1.mp4", "cover_3.mp4"))
    yield "stage", [
        Scene("talk", 6, stage, 5.9), Scene("showing", 12, stage, 0, 0.5, silent=True), Scene("talk", 7, stage, 5.9),
        Scene("showing", 10, stage, 8, 0.75, mirrored=True), Scene("talk", 5, stage, 5.9), Scene("dance", 16, stage),
        Scene("card", 3),
    ]  # fmt: skip
    yield "cover", [
        Scene("dance", 16, cover), Scene("talk", 9, cover, 5), Scene("showing", 16, cover, 0, 0.5),
        Scene("showing", 12, cover, 8, 0.6), Scene("card", 2), Scene("showing", 14, cover, mirrored=True),
    ]  # fmt: skip
    yield "held", [Scene("card", 2), Scene("dance", 7, other), Scene("hold", 4, other, 7), Scene("dance", 8, other, 7)]


def _marked(stretches: Sequence[Stretch], times: Sequence[float], *kinds: str) -> list[bool]:
    return [any(one.start <= time < one.end and one.kind in kinds for one in stretches) for time in times]


def run(bench: Bench) -> None:
    if not (bench.real("tutorials") and bench.real("videos") and (people := bench.real("people")) and bench.recordings):
        return
    for name, offset in PAIRS.items():
        full, slow = (read_sound(bench.recordings / f"tutorials/{name}{suffix}.mp4") for suffix in ("", "_slow"))
        assert full is not None and slow is not None
        found = line_up(full, slow)[0]
        show(f"the real pair `{name}`: the rate is off by", 100 * abs(found.rate / 0.5 - 1), "%", most=2)
        show(f"the real pair `{name}`: the offset is off by", abs(found.offset - offset), "s", most=0.1)

    tally: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for name, scenes in spliced(bench.recordings):
        video = splice(scenes, bench.new_folder() / f"{name}.mp4")
        stretches = find_stretches(read_recording(video, ReadOptions(model="full")).motion, sound_in(video))
        kinds = np.repeat([scene.kind for scene in scenes], [round(10 * scene.seconds) for scene in scenes])
        times = ((np.arange(len(kinds)) + 0.5) / 10).tolist()
        dancing, taught = (
            np.array(_marked(stretches, times, *wanted)) for wanted in (("dance", "showing"), ("dance",))
        )
        tally["spliced: time marked rightly as dancing or not"][name] = [
            np.mean(dancing != np.isin(kinds, ("talk", "card")))
        ]
        tally["spliced: the share of the dance that is taught"][name] = [
            taught[np.isin(kinds, ("dance", "hold"))].mean()
        ]
        if "showing" in kinds:
            tally["spliced: the share of the showings that is taught again"][name] = [taught[kinds == "showing"].mean()]
    for path in sorted(people.glob("*_[123].jsonl")):
        found_in = find_stretches(read_motion(path), None)
        seen, dance = (
            sum(one.end - one.start for one in found_in if one.kind in kinds)
            for kinds in (("dance", "showing", "talk"), ("dance",))
        )
        tally["plain clips without their sound: the share that is taught"][path.stem] = [dance / seen]
    for name, shares in tally.items():
        show_share(name, shares, least=95 if "rightly" in name else None)
