"""Made-up tracks of two shots, each two seconds long. The person is known in the first."""

import numpy as np
import pytest

from coach.video.association import Detection
from coach.video.looks import BACKDROP_SIDE, LIGHT
from coach.video.model import Body, Region
from coach.video.pose_model import LANDMARKS
from coach.video.track import Track
from coach.video.vetting import vetted

BODY = Body(np.zeros((LANDMARKS, 2)), np.zeros((LANDMARKS, 4)), Region(0, 0, 100))
IN_ANOTHER_POSE = BODY._replace(picture=BODY.picture + 10)
DANCER, STRANGER = np.full((LIGHT, 3), 20.0), np.full((LIGHT, 3), 35.0)
#: Another top, and trousers of much the same colour.
SIMILAR = np.r_[STRANGER[:2], DANCER[2:] - 7]
FROM_BEHIND = np.r_[STRANGER[:2] + 20, DANCER[2:]]
IN_ANOTHER_LIGHT = np.r_[DANCER[:2] + 12, DANCER[2:] + 8]
STUDIO = np.linspace(70, 90, BACKDROP_SIDE**2)
STREET = np.linspace(45, 25, BACKDROP_SIDE**2)
BORDERS = np.arange(BACKDROP_SIDE**2) % 3 == 0


def look_of(clothes, backdrop=STUDIO):
    return np.r_[clothes, [[30, 0, 0]], backdrop.reshape(-1, 3)]


def share_kept(clothes, backdrops=(STUDIO, STREET), lost_for=0.0, body=IN_ANOTHER_POSE):
    known = look_of(DANCER, backdrops[0])
    rows = [(frame / 30, BODY, known) for frame in range(60)]
    for frame, worn in enumerate(clothes):
        rows.append((2 + lost_for + frame / 30, BODY if worn is DANCER else body, look_of(worn, backdrops[1])))
    track = vetted(Track.of(rows), [Detection(1, BODY, known)])
    assert track.seen[:60].all()
    assert (np.isfinite(track.world).all(axis=(1, 2)) == track.seen).all()
    return track.seen[60:].mean()


@pytest.mark.parametrize(
    "parted", [{}, {"backdrops": (STUDIO * BORDERS, STREET * BORDERS)}, {"backdrops": (STUDIO, STUDIO), "lost_for": 1}]
)
def test_a_stranger_who_passed_for_the_dancer_in_one_frame_becomes_a_gap(parted):
    assert share_kept([DANCER + 3] + [SIMILAR] * 59, **parted) == 0


@pytest.mark.parametrize("frames", [3, 10, 60])
def test_so_does_one_in_front_of_the_same_wall(frames):
    assert share_kept([STRANGER] * frames + [DANCER] * 60, (STUDIO, STUDIO)) == 60 / (60 + frames)


@pytest.mark.parametrize(
    "looks", [[DANCER + 4] * 60, [IN_ANOTHER_LIGHT] * 60, [FROM_BEHIND] * 60, [SIMILAR] * 20 + [DANCER] * 40]
)
def test_the_dancer_is_kept_after_a_cut(looks):
    assert share_kept(looks) == 1


def test_a_spotlight_on_someone_who_keeps_their_pose_is_no_cut():
    assert share_kept([2 * DANCER] * 60, (STUDIO, STUDIO), body=BODY) == 1
    assert share_kept([2 * DANCER] * 60, (STUDIO, STUDIO)) == 0


def test_a_shot_in_which_the_light_fades_is_kept_whole():
    assert share_kept(np.linspace(DANCER, STRANGER + 20, 600)) == 1


def test_the_shot_in_which_they_are_known_is_never_doubted():
    assert share_kept([SIMILAR] * 600, (STUDIO, STUDIO)) == 1


def test_a_track_of_nobody_stays_so():
    assert not vetted(Track.of([(0, None, None), (1, None, None)]), [Detection(1, BODY, look_of(DANCER))]).seen.any()
