import pytest

from coach.video.lettering import lettered

pytestmark = pytest.mark.installed


def test_accents_and_japanese_are_drawn_as_letters_and_not_as_boxes():
    drawn = [lettered(letter, 24, "white", "black").tobytes() for letter in "eéñЖ花子あ?"]
    assert len(set(drawn)) == len(drawn)


def test_an_accent_is_drawn_alike_however_it_was_typed():
    assert lettered("e\u0301", 24, "white", "black").tobytes() == lettered("é", 24, "white", "black").tobytes()
