"""A class: who has handed in, how each pupil last did in each phrase of one dance, and what most get wrong."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from coach.api.classes import Class, Common, HandedIn, Instance, Pupil, Standing
from coach.lesson.memory import Memory
from coach.library.dancers import UNNAMED, Dancer
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.marking import own_marking, standing_faults
from coach.library.progress import good_in, score_in
from coach.library.review import as_text
from coach.library.takes import Take
from coach.messages import Fault, Phrase
from coach.motion.body import opposite
from coach.reference.window import Window

MOST_COMMON = 8
#: A fault is common if this many pupils have it, and this share of those who have a score for its phrase.
FEWEST_SHARING = 2
LEAST_SHARED = 1 / 3
#: Seconds of the dance that a fault counts as covering, if the dancer did not move on during it.
SHORTEST_SPAN = 0.01


class _Habit(NamedTuple):
    """What makes two pupils' faults in one phrase the same."""

    kind: str
    part: str | None


def class_of(library: Library, manifest: Manifest, phrases: list[Phrase], viewer: str = UNNAMED) -> Class:
    """`phrases` are those of `manifest`, and `viewer` is the name that the teacher's browser dances under."""
    roster = library.dancers.roster()
    takes: dict[Dancer, dict[str, Take]] = defaultdict(dict)
    for take_id, take in library.takes.readable(library.takes.of(dance=manifest.id)).items():
        if take.report:
            takes[roster.person(take.dancer)][take_id] = take
    learners = {roster.person(whose.dancer) for whose in library.lessons.all() if whose.dance == manifest.id}
    people = sorted({*takes, *learners, *roster.pupils()}, key=lambda person: person.name.casefold())
    teachers = [person for person in people if _teaches(person, viewer)]
    placed = manifest.window.to_time_line(phrases)
    linked = library.links.names()
    pupils = []
    for person in (person for person in people if person not in teachers):
        memory = Memory(phrases, library.lessons.open(roster.ids_of(person), manifest)[0])
        standings = [_latest(takes[person], phrase) for phrase in placed]
        for phrase, standing in zip(phrases, standings, strict=True):
            standing.learned = mark.learned if (mark := memory.mark(phrase)) else None
        handed_in = _handed_in(takes[person])
        latest = handed_in[-1] if handed_in else None
        pupils.append(Pupil(person.name, standings, person.name in linked, latest, _to_mark(handed_in)))
    all_takes = {take_id: take for own in takes.values() for take_id, take in own.items()}
    return Class(
        dance=manifest.id,
        name=manifest.name,
        is_set=library.dances.is_set(manifest.id),
        phrases=phrases,
        pupils=pupils,
        common=_common(pupils, all_takes, placed),
        teachers=[person.name for person in teachers],
    )


def _teaches(person: Dancer, viewer: str) -> bool:
    if person.role:
        return person.role == "teacher"
    return person.named_here and person.name in (UNNAMED, viewer)


def _handed_in(takes: dict[str, Take]) -> list[HandedIn]:
    """Oldest first. A lesson's take counts only for a pupil who has no other."""
    chosen = {take_id: take for take_id, take in takes.items() if not take.settings.lesson} or takes
    handed_in = []
    for take_id, take in chosen.items():
        marking = own_marking(take)
        marked = marking is not None and not marking.is_empty
        handed_in.append(HandedIn(take_id, take.received or take.started, take.film is not None, marked))
    return sorted(handed_in, key=lambda one: one.at)


def _to_mark(handed_in: list[HandedIn]) -> list[HandedIn]:
    """Every film that is not marked. Without any, only the latest take, since rehearsing makes many."""
    films = [one for one in handed_in if one.filmed and not one.marked]
    return films or [one for one in handed_in[-1:] if not one.marked]


def _common(pupils: list[Pupil], takes: dict[str, Take], phrases: list[Phrase]) -> list[Common]:
    """For `phrases` on the time line. In a class of one, that pupil's faults are what most get wrong."""
    fewest = min(FEWEST_SHARING, sum(any(one.take for one in pupil.phrases) for pupil in pupils))
    common = []
    for index, phrase in enumerate(phrases):
        scored = {pupil.name: take_id for pupil in pupils if (take_id := pupil.phrases[index].take)}
        shared: dict[_Habit, list[tuple[Fault, Instance]]] = defaultdict(list)
        for name, take_id in scored.items():
            for habit, (number, fault) in _faults_in(takes[take_id], phrase).items():
                shared[habit].append((fault, Instance(name, take_id, number)))
        for found in shared.values():
            if len(found) >= max(fewest, LEAST_SHARED * len(scored)):
                found.sort(key=lambda entry: -_length(entry[0]))
                common.append(Common(index, found[0][0], [instance for _, instance in found], len(scored)))
    return sorted(common, key=lambda one: (-len(one.instances), -_length(one.example)))[:MOST_COMMON]


def _length(fault: Fault) -> float:
    return fault.end - fault.start


def _latest(takes: dict[str, Take], phrase: Phrase) -> Standing:
    """In a `phrase` on the time line."""
    for take_id, take in reversed(takes.items()):
        if take.report and take.report.judged and (score := score_in(take, phrase)) is not None:
            then = take.dance.window.to_positions(phrase)
            return Standing(
                score,
                take_id,
                (then.start, then.end),
                good=good_in(take, phrase),
                seated=take.report.seated,
                aside=take.report.aside,
                seconds_not_seen=take.report.seconds_not_seen,
            )
    return Standing()


def _faults_in(take: Take, phrase: Phrase) -> dict[_Habit, tuple[int, Fault]]:
    """The longest of each kind, with its index. Limbs go by the teacher's side, since a pupil may mirror them."""
    assert take.report
    then = take.dance.window.to_positions(phrase)
    found: dict[_Habit, tuple[int, Fault]] = {}
    for index, fault in sorted(enumerate(standing_faults(take.report, take)), key=lambda entry: _length(entry[1])):
        span = Window(fault.position, max(fault.end_position, fault.position + SHORTEST_SPAN))
        if span.overlap(then.start, then.end) > min(span.length / 2, 1.0):
            part = fault.part or (fault.limb if fault.kind == "wrong_limb" else None)
            habit = _Habit(fault.kind, opposite(part) if part and take.report.mirrored else part)
            found[habit] = index, fault
    return found


def class_csv(shown: Class) -> bytes:
    """A row for each pupil and phrase. It starts with a byte-order mark, so that Excel reads names in any script."""

    def rows() -> Iterator[list[object]]:
        yield [
            "pupil",
            "dance",
            "phrase",
            "start",
            "score",
            "lesson",
            "take",
            "good",
            "not judged on",
            "seconds of the take not seen",
        ]
        for pupil in shown.pupils:
            for phrase, standing in zip(shown.phrases, pupil.phrases, strict=True):
                lesson = {True: "learned", False: "shaky", None: None}[standing.learned]
                names = map(as_text, (pupil.name, shown.name, phrase.name))
                good = {True: "yes", False: "no", None: None}[standing.good]
                left_out = " ".join(standing.aside), standing.seconds_not_seen
                yield [*names, phrase.start, standing.score, lesson, standing.take, good, *left_out]

    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_NONNUMERIC).writerows(rows())
    return out.getvalue().encode("utf-8-sig")
