"""A class: how each pupil last did in each phrase of one dance, and what most of them get wrong."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator

from coach.api.homework import Class, Common, Instance, Pupil, Standing
from coach.api.takes import TakeSummary
from coach.lesson.memory import Memory
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.phrasing import moved, overlap
from coach.library.progress import score_in
from coach.library.review import as_text
from coach.messages import Fault, Phrase
from coach.motion.body import opposite

MOST_COMMON = 8


def class_of(library: Library, manifest: Manifest, phrases: list[Phrase]) -> Class:
    """`phrases` are those of `manifest`."""
    takes: dict[str, list[TakeSummary]] = defaultdict(list)
    for take in library.takes.summaries():
        if (take.reference, take.source) == (manifest.id, manifest.source) and take.report and take.report.judged:
            takes[take.dancer].append(take)
    names = {*takes, *(one.dancer for one in library.lessons.all() if one.reference == manifest.id)}
    pupils = []
    faults: dict[tuple[int, str | None, str | None], list[tuple[Fault, Instance]]] = defaultdict(list)
    for name in sorted(names, key=str.casefold):
        memory = Memory(phrases, library.lessons.open(name, manifest)[0])
        pupils.append(Pupil(name, []))
        for index, phrase in enumerate(phrases):
            standing, latest = _latest(takes[name], phrase, manifest.origin)
            standing.learned = mark.learned if (mark := memory.mark(phrase)) else None
            pupils[-1].phrases.append(standing)
            for habit, found in _faults_in(latest, phrase, manifest.origin).items() if latest else ():
                faults[index, *habit].append(found)
    ranked = sorted(faults.items(), key=lambda entry: (-len(entry[1]), -sum(_length(fault) for fault, _ in entry[1])))
    common = [
        Common(index, max((fault for fault, _ in found), key=_length), [instance for _, instance in found])
        for (index, *_), found in ranked[:MOST_COMMON]
    ]
    return Class(manifest.name, phrases, pupils, common)


def _length(fault: Fault) -> float:
    return fault.end - fault.start


def _latest(takes: list[TakeSummary], phrase: Phrase, origin: float) -> tuple[Standing, TakeSummary | None]:
    for take in reversed(takes):
        (then,) = moved([phrase], origin - take.origin)
        if take.report and (score := score_in(take.report, then)) is not None:
            return Standing(score, take.id, max(then.start, 0)), take
    return Standing(), None


def _faults_in(
    take: TakeSummary, phrase: Phrase, origin: float
) -> dict[tuple[str | None, str | None], tuple[Fault, Instance]]:
    """The longest of each kind. A mirrored pupil's left is the teacher's right, so limbs go by the teacher's side."""
    assert take.report
    (then,) = moved([phrase], origin - take.origin)
    found: dict[tuple[str | None, str | None], tuple[Fault, Instance]] = {}
    for index, fault in sorted(enumerate(take.report.faults), key=lambda entry: _length(entry[1])):
        if overlap(then, (fault.position, fault.position + _length(fault))) > min(_length(fault) / 2, 1.0):
            part = fault.part or (fault.limb if fault.kind == "wrong_limb" else None)
            habit = fault.kind, opposite(part) if part and take.report.mirrored else part
            found[habit] = fault, Instance(take.dancer, take.id, index)
    return found


def class_csv(shown: Class) -> bytes:
    """A row for each pupil and phrase. It starts with a byte-order mark, so that Excel reads names in any script."""

    def rows() -> Iterator[list[object]]:
        yield ["pupil", "dance", "phrase", "start", "score", "lesson", "take"]
        for pupil in shown.pupils:
            for phrase, standing in zip(shown.phrases, pupil.phrases, strict=True):
                lesson = {True: "learned", False: "shaky", None: None}[standing.learned]
                names = map(as_text, (pupil.name, shown.name, phrase.name))
                yield [*names, phrase.start, standing.score, lesson, standing.take]

    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_NONNUMERIC).writerows(rows())
    return out.getvalue().encode("utf-8-sig")
