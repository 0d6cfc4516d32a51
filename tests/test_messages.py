import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.errors import CoachError, MessageError
from coach.formats.frames import FrameReader
from coach.messages import Clock, Lap, PoseFrame, Start, Stop, decode, encode
from coach.protocol.names import checked_name
from web import make_types

KEYS = st.sampled_from(["type", "t", "joints", "points", "left_wrist", "mode", "layout", "rate", "position"]) | st.text(
    max_size=3
)
WORDS = st.sampled_from(["start", "stop", "clock", "frame", "mediapipe", "coco"]) | st.text(max_size=3)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=4),
)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("{", "not JSON"),
        ("[]", "JSON object"),
        ("[" * 100_000, "not JSON"),
        ('{"type": "dance"}', '"type" must be one of'),
        ('{"joints": {}}', "`t`"),
        ('{"t": 1}', '"joints" or "points"'),
        ('{"t": 1, "joints": {"left_knee": [1, 2]}}', "left_knee"),
        ('{"type": "start", "mode": "fast"}', "mode"),
        ('{"type": "start", "reference": "\\ud800"}', "bad start"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_message_is_refused_with_its_cause(text, says):
    with pytest.raises(MessageError, match=says):
        decode(text)


def test_nan_means_not_seen():
    message = decode('{"t": 1, "joints": {"head": [NaN, 0, 0], "neck": [0, 1, 0, 0.5], "tail": [0, 0, 0]}}')
    assert FrameReader(Start()).read(message).named() == {"neck": [0, 1, 0, 0.5]}


@given(JSON.map(json.dumps) | st.binary() | st.text())
def test_any_input_gives_a_message_or_our_error(data):
    try:
        message = decode(data)
    except MessageError as error:
        assert encode(str(error))
    else:
        assert isinstance(message, Start | PoseFrame | Clock | Lap | Stop)


@pytest.mark.parametrize("name", ["", " ", "a\nb", "x" * 121, "..", "a\x1b[2J", "\uffff"])
def test_names_that_cannot_be_text_are_refused(name):
    with pytest.raises(CoachError, match="a dancer's name"):
        checked_name(name, "dancer")


def test_the_typescript_types_are_up_to_date():
    assert make_types.TARGET.read_text() == make_types.typescript(), "run ./run build"
