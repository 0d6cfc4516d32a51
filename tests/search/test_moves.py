import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.judging.changes import between
from coach import Motion, read_motion
from coach.search.likeness import best_path
from coach.search.moves import Clip, Moves
from tests.search.test_index import plain_dtw


@given(st.integers(0, 10_000), st.integers(1, 12), st.integers(1, 12))
def test_the_best_path_equals_its_plain_twin(seed, rows, columns):
    alike = np.random.default_rng(seed).uniform(-1, 1, (rows, columns)).astype(np.float32)
    mean, start, end = best_path(alike, 0.25)
    assert mean * rows == pytest.approx(-plain_dtw(-alike, 0.25, False), abs=1e-4)
    assert 0 <= start <= end < columns


def test_a_filmed_move_is_found_in_another_dancers_film_and_in_no_other_dance(real):
    films = {name: read_motion(real / f"people/{name}.jsonl") for name in ("cover_1", "class_1", "stage_1", "cover_3")}
    mirror = films.pop("cover_3")
    clips, origin = list(map(Clip.of, films.values())), films["cover_1"].times[0]
    starts = np.arange(2.5, 12, 0.7)
    found = [Moves(clips).find(between(mirror, start, start + 3), 1)[0] for start in starts]
    right = [one.clip == 0 and abs(origin + one.start - start) < 0.75 for one, start in zip(found, starts, strict=True)]
    assert np.mean(right) >= 0.9
    assert np.mean([one.same and one.mirrored for one in found]) >= 0.7
    assert not any(Moves(clips[1:]).find(between(mirror, start, start + 3), 1)[0].same for start in starts)


def test_a_suits_move_is_found_and_neither_another_dance_nor_standing_is_the_same_move(real):
    teacher, student = (read_motion(real / f"unison/{name}.bvh") for name in ("aachan", "nocchi"))
    moves, salsa = Moves([Clip.of(teacher)]), read_motion(real / "cmu/salsa_01.bvh")
    for start in (5, 12, 31, 45):
        (found,) = moves.find(between(student, start, start + 3), 1)
        assert found.same
        assert found.start == pytest.approx(start, abs=0.5)
    standing = Motion(student.times[:120], student.joints[[500] * 120])
    assert not any(moves.find(move, 1)[0].same for move in (standing, between(salsa, 2, 5), between(salsa, 8, 11)))


def test_the_command_ranks_films_by_likeness(real, coach, tmp_path):
    for name in ("cover_1", "class_1"):
        (tmp_path / f"{name}.jsonl").write_bytes((real / f"people/{name}.jsonl").read_bytes())
    found = coach("search", real / "people/cover_2.jsonl", "--from", 6, "--to", 9, "--in", tmp_path, "--json")
    assert found[0]["name"] == "cover_1.jsonl"
    assert [one["distance"] for one in found] == sorted(one["distance"] for one in found)
