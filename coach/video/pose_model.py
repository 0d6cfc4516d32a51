"""The pose model that videos are tracked with. Another needs only to fill in a `PoseModel`, and to be named here."""

from coach.video import blazepose
from coach.video.model import PoseModel

MODEL: PoseModel = blazepose.MODEL
LANDMARKS = len(MODEL.names)


def pair(joint: str) -> tuple[int, int]:
    """The indices of a joint's left and right landmarks."""
    return MODEL.names.index(f"left_{joint}"), MODEL.names.index(f"right_{joint}")
