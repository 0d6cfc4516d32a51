"""A class: how each pupil last did in each phrase of one dance, and what most of them get wrong."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator

from coach.api.homework import Class, Common, Instance, Pupil, Standing
from coach.lesson.memory import Memory
from coach.library.dancers import Dancer
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.progress import good_in, score_in
from coach.library.review import as_text
from coach.library.takes import Take
from coach.messages import Fault, Phrase
from coach.motion.body import opposite
from coach.reference.window import Window

MOST_COMMON = 8
#: Seconds of the dance that a fault counts as covering, if the dancer did not move on during it.
SHORTEST_SPAN = 0.01


def class_of(library: Library, manifest: Manifest, phrases: list[Phrase]) -> Class:
    """`phrases` are those of `manifest`."""
    roster = library.dancers.roster()
    takes: dict[Dancer, dict[str, Take]] = defaultdict(dict)
    for take_id, take in library.takes.readable(library.takes.of(dance=manifest.id)).items():
        if take.report and take.report.judged:
            takes[roster.person(take.dancer)][take_id] = take
    learners = {roster.person(whose.dancer) for whose in library.lessons.all() if whose.dance == manifest.id}
    pupils = []
    faults: dict[tuple[int, str | None, str | None], list[tuple[Fault, Instance]]] = defaultdict(list)
    for person in sorted({*takes, *learners}, key=lambda person: person.name.casefold()):
        memory = Memory(phrases, library.lessons.open(roster.ids_of(person), manifest)[0])
        pupils.append(Pupil(person.name, []))
        for index, phrase in enumerate(phrases):
            placed = manifest.window.to_time_line(phrase)
            standing = _latest(takes[person], placed)
            standing.learned = mark.learned if (mark := memory.mark(phrase)) else None
            pupils[-1].phrases.append(standing)
            if standing.take:
                for habit, (number, fault) in _faults_in(takes[person][standing.take], placed).items():
                    faults[index, *habit].append((fault, Instance(person.name, standing.take, number)))
    ranked = sorted(faults.items(), key=lambda entry: (-len(entry[1]), -sum(_length(fault) for fault, _ in entry[1])))
    common = [
        Common(index, max((fault for fault, _ in found), key=_length), [instance for _, instance in found])
        for (index, *_), found in ranked[:MOST_COMMON]
    ]
    return Class(manifest.name, phrases, pupils, common)


def _length(fault: Fault) -> float:
    return fault.end - fault.start


def _latest(takes: dict[str, Take], phrase: Phrase) -> Standing:
    """In a `phrase` on the time line."""
    for take_id, take in reversed(takes.items()):
        if take.report and (score := score_in(take, phrase)) is not None:
            position = max(take.dance.window.to_positions(phrase.start), 0)
            return Standing(
                score,
                take_id,
                position,
                good=good_in(take, phrase),
                seated=take.report.seated,
                aside=take.report.aside,
                seconds_not_seen=take.report.seconds_not_seen,
            )
    return Standing()


def _faults_in(take: Take, phrase: Phrase) -> dict[tuple[str | None, str | None], tuple[int, Fault]]:
    """The longest of each kind, with its index. Limbs go by the teacher's side, since a pupil may mirror them."""
    assert take.report
    then = take.dance.window.to_positions(phrase)
    found: dict[tuple[str | None, str | None], tuple[int, Fault]] = {}
    for index, fault in sorted(enumerate(take.report.faults), key=lambda entry: _length(entry[1])):
        span = Window(fault.position, max(fault.end_position, fault.position + SHORTEST_SPAN))
        if span.overlap(then.start, then.end) > min(span.length / 2, 1.0):
            part = fault.part or (fault.limb if fault.kind == "wrong_limb" else None)
            habit = fault.kind, opposite(part) if part and take.report.mirrored else part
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
