"""Following and judging everyone in the real videos of `groups/`."""

from collections import Counter
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.figures import show
from benchmarks.groups.labels import Labels, read_labels, usual
from coach.api.groups import Placing
from coach.formats.video_import import VideoImport
from coach.group.view import mean_x
from coach.library.group_films import judge_tracks


def run(bench: Bench) -> None:
    if not (folder := bench.real("groups")):
        return
    counts = Counter[str]()
    placings = {name: _follow(bench, folder / name, labels, counts) for name, labels in read_labels().items()}
    in_view, bodies = counts["in view"], counts["bodies"]
    followed = 100 * counts["followed"] / in_view
    show("`groups/`: people who are mostly in view, and are followed", followed, "%", least=80, note=f"of {in_view}")
    right = 100 * counts["right"] / bodies
    show("`groups/`: followed bodies that are the right person", right, "%", least=97, note=f"of {bodies}")
    show("`groups/`: people who are followed twice", counts["twice"], most=0)
    show("`groups/`: stretches that are taken for a canon, a solo or a mirror image", counts["choreographed"], most=0)
    ranked = [placing for placing in placings["class_short.mp4"].values() if placing.rank]
    red = placings["class_short.mp4"]["red"].rank or 0
    show("`class_short.mp4`: the rank of the woman in red, who stays upright", red, least=2, note=f"of {len(ranked)}")
    white = placings["all_in_white.mp4"]
    leader = white.pop("leader").lag or 0.0
    trailing = sum((placing.lag or 0.0) > leader for placing in white.values())
    show("`all_in_white.mp4`: dancers whose lag is behind the leader's", trailing, least=4, note=f"of {len(white)}")


def _follow(bench: Bench, path: Path, labels: Labels, counts: Counter[str]) -> dict[str | None, Placing]:
    """How each labelled person did. It adds to the `counts`."""
    video = VideoImport(path, bench.new_folder(), lambda *_: None)
    tracks = sorted(video.everyone(()), key=lambda track: mean_x(video.motion(track)))
    width = video.video.picture_at(0).image.width
    found = [labels.people_in(track, width) for track in tracks]
    names = [usual(own) for own in found]
    counts["bodies"] += sum(map(len, found))
    counts["right"] += sum(own.count(name) for own, name in zip(found, names, strict=True) if name)
    counts["twice"] += len(names) - len(set(names))
    for label in labels.people:
        if label.is_mostly_in_view:
            own = found[names.index(label.name)] if label.name in names else []
            counts["in view"] += 1
            counts["followed"] += 2 * own.count(label.name) >= sum(label.in_view)
    findings = judge_tracks(video, tracks, "normal", None).examined.findings
    counts["choreographed"] += len(findings.choreographed)
    return {names[placing.number - 1]: placing for placing in findings.dancers}
