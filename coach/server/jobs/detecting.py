"""Finding the dancer in one picture from a page's camera, in a worker. Nothing is kept from one to the next."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from coach.api.reading import CameraDetection

if TYPE_CHECKING:
    from coach.video.people import Finder


@cache
def _finder() -> "Finder":
    from coach.video.people import Finder

    return Finder()


def detect(pixels: bytes, width: int, region: list[float]) -> CameraDetection | None:
    """The person in RGBA `pixels` who was last in `region`, or with none, the first who is found."""
    from PIL import Image

    from coach.video.model import Region

    finder, image = _finder(), Image.frombytes("RGBA", (width, len(pixels) // 4 // width), pixels)
    body = finder.landmarker.find(image, Region(*region)) if region else None
    if body is None:
        people = (finder.settled(image, guess) for guess in finder.candidates(image, closely=False))
        if (body := next((person.body for person in people if person), None)) is None:
            return None
    picture = np.c_[body.picture / image.size, np.zeros(len(body.world)), body.world[:, 3]]
    return CameraDetection(body.world.round(4).tolist(), picture.round(4).tolist(), [round(n, 3) for n in body.region])
