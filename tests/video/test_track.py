"""Made-up tracks, with no model."""

import numpy as np
import pytest

from coach.video import track as tracks
from coach.video.looks import LOOK_SHAPE
from coach.video.pose_model import LANDMARKS


@pytest.mark.parametrize("at_once", [1, 2, 7, 39])
def test_smoothing_in_parts_leaves_no_seams(monkeypatch, at_once):
    rng = np.random.default_rng(at_once)
    arrays = rng.normal(200, 2, (40, LANDMARKS, 2)), rng.random((40, LANDMARKS, 4)), np.full((40, 4), 300.0)
    for array in arrays:
        array[[0, 13, 14, 30]] = np.nan
    track = tracks.Track(np.arange(40) / 30, *arrays, looks=np.zeros((40, *LOOK_SHAPE)))
    whole = list(track.messages((400, 400)))
    assert np.std([frame.picture for frame in whole if frame.picture]) < 0.7 * 2 / 400

    monkeypatch.setattr(tracks, "AT_ONCE", at_once)
    assert list(track.messages((400, 400))) == whole
