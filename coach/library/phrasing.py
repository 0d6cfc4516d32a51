"""A teacher's phrases. They are stored on the dance's time line, and a trim only changes which of them show."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count, pairwise

from msgspec.structs import replace

from coach.messages import Phrase
from coach.protocol.names import LONGEST_NAME
from coach.reference.phrases import letters
from coach.reference.window import Window

#: Seconds. A shorter phrase has too few poses for an eigenspace.
SHORTEST_PHRASE = 0.3

Span = tuple[float, float]

_UNNAMED = re.compile("[A-Z]{1,2}")


def _showing(stored: Sequence[Phrase], kept: Span) -> list[Phrase]:
    return [phrase for phrase in stored if Window(*kept).overlap(phrase.start, phrase.end) >= SHORTEST_PHRASE - 1e-6]


def shown(stored: Sequence[Phrase], kept: Window, find: Callable[[], Sequence[Phrase]]) -> list[Phrase] | None:
    """The phrases of the stretch that is `kept`, timed from its start; None if none of those `stored` is in it.

    Where nothing is stored, as when a trim is undone, they are those that `find` gives for the kept stretch.
    """
    start, end = kept
    phrases = _showing(stored, kept)
    if not phrases:
        return None
    edges = [start, *(time for phrase in phrases for time in (phrase.start, phrase.end)), end]
    gaps = [
        (first, last) for first, last in zip(edges[::2], edges[1::2], strict=True) if last - first > SHORTEST_PHRASE
    ]
    if gaps:
        phrases = _filled(phrases, gaps, kept.to_time_line(list(find())), {phrase.name for phrase in stored})
    borders = [0.0, *(round(phrase.start - start, 3) for phrase in phrases[1:]), round(end - start, 3)]
    return [Phrase(phrase.name, *span) for phrase, span in zip(phrases, pairwise(borders), strict=True)]


def _filled(phrases: list[Phrase], gaps: list[Span], found: list[Phrase], taken: set[str]) -> list[Phrase]:
    """A found phrase that reaches from a gap into a stored one is the rest of that one, which a trim had cut off."""
    free = (name for name in map(letters, count()) if name not in taken)
    names: dict[str, str] = defaultdict(free.__next__)
    starts = {phrase.start: phrase for phrase in phrases}
    for first, last in gaps:
        for one in _showing(found, (first, last)):
            if one.end > last + SHORTEST_PHRASE and last in starts:
                starts[last] = replace(starts[last], start=max(one.start, first))
            elif one.start > first - SHORTEST_PHRASE:
                starts[max(one.start, first)] = Phrase(names[one.name], max(one.start, first), min(one.end, last))
    return sorted(starts.values(), key=lambda phrase: phrase.start)


def spliced(stored: Sequence[Phrase], edited: list[Phrase]) -> tuple[Phrase, ...]:
    """`stored`, with `edited` in place of those that showed. One that a trim cuts through keeps its hidden part."""
    start, end = edited[0].start, edited[-1].end
    replaced = _showing(stored, (start, end))
    others = [phrase for phrase in stored if phrase not in replaced]
    before = [phrase for phrase in others if phrase.start < start]
    after = [phrase for phrase in others if phrase.end > end]
    if replaced:
        start, end = min(start, replaced[0].start), max(end, replaced[-1].end)
    edited = [replace(edited[0], start=max(start, before[-1].end) if before else start), *edited[1:]]
    edited[-1] = replace(edited[-1], end=min(end, after[0].start) if after else end)
    return (*before, *edited, *after)


def with_typed_names(phrases: Sequence[Phrase], old: Sequence[Phrase]) -> list[Phrase]:
    """Each name that was typed for an `old` phrase goes to the one that has most of it. Two that meet are joined."""
    typed: dict[Phrase, list[str]] = defaultdict(list)
    for one in old:
        heir = max(phrases, key=lambda phrase: Window(one.start, one.end).overlap(phrase.start, phrase.end))
        if not _UNNAMED.fullmatch(one.name) and one.name not in typed[heir]:
            typed[heir].append(one.name)
    return [replace(phrase, name=" + ".join(typed[phrase])[:LONGEST_NAME] or phrase.name) for phrase in phrases]
