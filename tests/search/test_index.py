import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach import CoachError
from coach.formats import read_recording
from coach.motion.body import JOINT
from coach.search.codes import LEVEL_COSTS, Codebook, features_of
from coach.search.index import EXACT_WARP, STRIDE, TABLE_WARP, Index
from coach_replay.demo import mistakes
from tests.bodies import changed


def plain_dtw(costs, warp, whole):
    row = np.where(np.arange(costs.shape[1]) == 0 if whole else True, costs[0], np.inf)
    for cost in costs[1:]:
        padded = np.r_[np.inf, np.inf, row]
        row = cost + np.minimum(padded[1:-1], warp + np.minimum(padded[:-2], row))
    return row[-1] if whole else row.min()


@pytest.fixture(scope="module")
def features(teacher):
    return features_of(teacher)


def test_a_code_is_twelve_bits_and_the_two_tables_give_the_papers_cost(features):
    book = Codebook.learn(features)
    variances = np.linalg.eigvalsh(np.cov(features.T))[::-1][:6]
    a, b = book.codes(features[[100, 400]])
    assert features.shape[1] == 17
    assert 0 <= book.codes(features).min() < book.codes(features).max() < 4096
    steps = [abs((a >> 2 * n & 3) - (b >> 2 * n & 3)) for n in range(6)]
    cost = np.take(LEVEL_COSTS, steps) @ variances / variances.sum()
    assert int(book.tables[0, a & 63, b & 63]) + int(book.tables[1, a >> 6, b >> 6]) == pytest.approx(32 * cost, abs=1)


@given(st.integers(0, 900), st.integers(0, 900), st.integers(20, 30), st.booleans())
def test_the_kernels_equal_their_plain_twins(features, first, second, length, whole):
    query, clip = features[first : first + length], features[second : second + 32]
    index, book = Index([clip]), Codebook.learn(clip)
    exact = plain_dtw(((query[:, None] - clip) ** 2).sum(axis=2), EXACT_WARP, whole)
    found = index.search(query, whole=whole)[0].distance ** 2 * query.size
    assert found == pytest.approx(exact, rel=1e-3, abs=1e-4) if whole else found >= exact * 0.999 - 1e-4
    if not whole:
        q, c = book.codes(query[::STRIDE])[:, None], book.codes(clip[::STRIDE])
        costs = book.tables[0, q & 63, c & 63].astype(float) + book.tables[1, q >> 6, c >> 6]
        assert index.search(query, exact=False)[0].distance * len(query) == pytest.approx(
            plain_dtw(costs, TABLE_WARP, False)
        )


def test_every_occurrence_of_a_move_is_found_whatever_its_tempo(features, student):
    query = features_of(mistakes.retimed(student, np.arange(0.5, 3.5, 0.7 / 30)))
    first, second, third = Index([features[::-1], features]).search(query, most=3)
    assert sorted((hit.clip, round(hit.start), round(hit.end - 0.4)) for hit in (first, second)) in (
        [(1, 0, 3), (1, 8, 11)],
        [(1, 1, 3), (1, 9, 11)],
    )
    assert third.distance > 2 * second.distance


def test_the_upper_body_is_enough_and_nobody_is_refused(features, student):
    legs = [index for name, index in JOINT.items() if name.endswith(("hip", "knee", "ankle", "pelvis"))]
    cropped = changed(student[720:840], lambda joints: joints.__setitem__((slice(None), legs), np.nan))
    assert Index([features]).search(features_of(cropped))[0].start == pytest.approx(24, abs=0.3)
    with pytest.raises(CoachError, match="too little movement"):
        Index([features]).search(np.full((30, 17), np.nan))


def test_real_clips_are_classed_right(real):
    with (real / "cmu/labels.csv").open() as file:
        rows = list(csv.DictReader(file))
    clips = [features_of(read_recording(real / "cmu" / row["file"]).dance) for row in rows]
    right = 0
    for fold in range(3):
        known = [n for n in range(len(rows)) if n % 3 != fold]
        index = Index([clips[n] for n in known])
        right += sum(
            rows[known[index.search(clips[n], most=1)[0].clip]]["class"] == rows[n]["class"]
            for n in range(fold, len(rows), 3)
        )
    assert right / len(rows) >= 0.96
