import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from coach.video.model import Region


@given(st.floats(-20, 100), st.floats(-20, 80), st.floats(40, 300), st.floats(-3, 3))
def test_a_crop_repeats_the_edge_of_the_picture(x, y, side, angle):
    rows, columns = np.mgrid[:60, :80]
    pixels = np.stack([60 + 2 * rows, 60 + 2 * columns, rows + columns, 0 * rows + 255], axis=2).astype(np.uint8)
    padded = np.pad(pixels, ((300, 300), (300, 300), (0, 0)), "edge")
    ours = Region(x, y, side, angle).extended_crop(Image.frombytes("RGBX", (80, 60), pixels.tobytes()), 64)
    plain = Region(x + 300, y + 300, side, angle).crop(Image.frombytes("RGBX", (680, 660), padded.tobytes()), 64)
    assert abs(np.asarray(ours, int) - np.asarray(plain, int))[..., :3].max() <= 6
