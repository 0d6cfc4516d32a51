"""The teacher's own slow showing of each part, and their explanation before it."""

from collections.abc import Iterator, Sequence

from coach.api.tutorials import Clip, Stretch
from coach.messages import Phrase

#: A showing is slow below this share of the dance's speed, and shows a part if it has this share of it.
SLOW, MOST_OF_PART = 0.9, 0.6
#: Seconds: the least that is an explanation, and the most of one that is played.
SHORTEST_TALK, LONGEST_TALK = 3.0, 45.0


def clips_for(parts: Sequence[Phrase], stretches: Sequence[Stretch], origin: float) -> dict[Phrase, list[Clip]]:
    """For a dance that starts `origin` seconds into its video. An explanation is played only once."""
    clips: dict[Phrase, list[Clip]] = {}
    explained: set[Stretch] = set()
    for part in parts:
        for showing, clip in sorted(_showings_of(part, stretches, origin), key=lambda found: found[0].speed)[:1]:
            clips[part] = [clip] if showing in explained else [*_explanation(showing, stretches), clip]
            explained.add(showing)
    return clips


def _showings_of(part: Phrase, stretches: Sequence[Stretch], origin: float) -> Iterator[tuple[Stretch, Clip]]:
    for one in stretches:
        if one.kind == "showing" and one.of and one.speed < SLOW:
            first, last = max(origin + part.start, one.of[0]), min(origin + part.end, one.of[1])
            if last - first >= MOST_OF_PART * (part.end - part.start):
                start, end = (round(one.start + (time - one.of[0]) / one.speed, 3) for time in (first, last))
                yield one, Clip("showing", start, end, one.mirrored, one.video)


def _explanation(showing: Stretch, stretches: Sequence[Stretch]) -> Iterator[Clip]:
    """The talking that leads up to a showing, with perhaps a card or a false start between."""
    talk = [one for one in stretches if one.video == showing.video and one.kind == "talk" and one.start < showing.start]
    if talk and showing.start - talk[-1].end < SHORTEST_TALK <= talk[-1].end - talk[-1].start:
        yield Clip("explanation", max(talk[-1].start, talk[-1].end - LONGEST_TALK), talk[-1].end, video=showing.video)
