"""Following everyone in a video at once: `sightings` in each picture, runs of those, and `linking` runs into people."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np
from PIL import Image

from coach.api.reading import Click
from coach.errors import FormatError
from coach.video import looks
from coach.video.decoding import Video
from coach.video.everyone.following import Glimpse, Runs
from coach.video.everyone.linking import people_of
from coach.video.everyone.searching import everyone_in
from coach.video.everyone.sightings import Canvas, Searchers
from coach.video.model import Body, Region
from coach.video.people import CLICK_SIDES, ON_THE_BODY
from coach.video.track import Track
from coach.video.tracking import cores
from coach.words import say

#: Seconds. Each person's frames take 2 MB a minute, several times over.
LONGEST_FILM = 10 * 60
#: Shares of a video at which the whole picture is searched, before anyone is followed.
SURVEYED = (0.8, 0.5, 0.15)
#: Seconds between the frames that are tracked, which gives 12 to 15 a second. Up to FEW people get twice as many.
STEP = 0.08
FEW = 2
#: More threads than this would find no bodies to work on at once.
MOST_THREADS = 8
#: Someone who is followed for less than this share of the time that anyone is, is a passer-by or is hidden.
LEAST_FOLLOWED = 0.35
#: Sizes. Someone whose joints keep this near to their usual places, nearly all the time, is a poster or a statue.
LEAST_MOVEMENT = 0.04
#: Seconds either side of a click in which its person is sought.
AROUND_CLICK = 1.5
#: Seconds of the video after which the first results are given. Each later lot covers this many times more.
FIRST_RESULTS = 6.0
NEXT_RESULTS = 2.5


def follow_everyone(
    video: Video,
    clicks: Sequence[Click],
    progress: Callable[[float], None],
    preview: Callable[[list[Track]], None] | None = None,
) -> list[Track]:
    """The tracks of all who can be followed at all. `clicks` show where to look for someone whose face is not found.

    `preview` is given those of the video's beginning, a few times.
    """
    if video.duration > LONGEST_FILM + 1:
        raise FormatError(say("error.video_long", minutes=LONGEST_FILM // 60))
    with ThreadPoolExecutor(min(cores() + 1, MOST_THREADS), "tracking") as pool:
        searchers = Searchers(pool)
        surveyed = [everyone_in(searchers, video.picture_at(share * video.duration).image) for share in SURVEYED]
        known = [body for bodies in surveyed for body in bodies]
        known += [body for click in clicks for body in _bodies_at(searchers, video, click)]
        few = np.median([len(bodies) for bodies in surveyed]) <= FEW
        thinned = video.thinned(STEP / 2 if few else STEP)
        runs = Runs(searchers, video.picture_at(0).image.size, known)
        times: list[float] = []
        preview_at = FIRST_RESULTS
        for t, image in _read_ahead(pool, thinned):
            runs.add(t, image)
            times.append(t)
            progress(t / video.duration)
            if preview and preview_at <= t < video.duration - FIRST_RESULTS / 2:
                preview(_tracks(runs.so_far(), times))
                preview_at *= NEXT_RESULTS
        video.damaged |= thinned.damaged
    return _tracks(runs.so_far(), times)


def mostly_in_view(tracks: Sequence[Track]) -> list[Track]:
    """Those of people who are there for much of the time, and move."""
    moving = [track for track in tracks if _moves(track)]
    anyone = np.any([track.seen for track in moving], axis=0).sum()
    return [track for track in moving if track.seen.sum() >= LEAST_FOLLOWED * anyone]


def pointed_at(tracks: Sequence[Track], click: Click, size: tuple[int, int]) -> Track:
    """Whoever is at a click, in the frame nearest to it in which they were seen."""

    def distance(track: Track) -> float:
        waits = np.where(track.seen, abs(track.times - click.t), np.inf)
        body = track.body(int(waits.argmin()))
        if body is None or waits.min() > AROUND_CLICK:
            return np.inf
        return looks.distance_to(body, np.array([click.x, click.y]) * size) + float(waits.min()) / AROUND_CLICK / 4

    nearest = min(tracks, key=distance, default=None)
    if nearest is None or distance(nearest) > ON_THE_BODY + 1 / 4:
        raise FormatError(say("error.nobody_there", place=f"{click.x:.2f},{click.y:.2f}", seconds=f"{click.t:g}"))
    return nearest


def _bodies_at(searchers: Searchers, video: Video, click: Click) -> list[Body]:
    canvas = Canvas(video.picture_at(click.t).image)
    width, height = canvas.image.size
    regions = [Region(click.x * width, click.y * height, share * height) for share in CLICK_SIDES]
    return [one.body for one in searchers.start(lambda finder: canvas.newcomers_in(regions, finder)).result()]


def _read_ahead(pool: Executor, video: Video) -> Iterator[tuple[float, Image.Image]]:
    """Each picture is decoded while the one before it is searched."""
    pictures = ((picture.t, picture.image) for picture in video.pictures(0, np.inf))
    coming = pool.submit(next, pictures, None)
    while picture := coming.result():
        coming = pool.submit(next, pictures, None)
        yield picture


def _tracks(runs: list[list[Glimpse]], times: list[float]) -> list[Track]:
    nobody = Track.of((t, None, None) for t in times)
    people = [rows for rows in people_of(runs) if len(rows) >= LEAST_FOLLOWED / 4 * len(times)]
    return [Track.joined([nobody, Track.of(rows)]) for rows in people]


def _moves(track: Track) -> bool:
    joints = track.picture[track.seen][:, looks.MAIN]
    poses = (joints - joints.mean(axis=1, keepdims=True)) / (track.regions[track.seen, 2, None, None] / 5)
    moved = np.linalg.norm(poses - np.median(poses, axis=0), axis=2).mean(axis=1)
    return bool(np.percentile(moved, 90) > LEAST_MOVEMENT)
