"""How a dancer's marks for a dance have changed, with unlike takes kept apart."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from msgspec.structs import replace

from coach.api.takes import Danced, Marks, Progress, Series, TakeKind
from coach.errors import CoachError
from coach.library.library import Library
from coach.library.takes import Take
from coach.messages import Phrase, PhraseScores, Report, Start
from coach.practice.scoring.passing import all_good
from coach.practice.scoring.scorer import SCORING, scored_phrases
from coach.reference.reference import RATE, Reference
from coach.reference.window import Window

#: The share of a dance that counts as all of it.
WHOLE = 0.85
#: The share of a phrase up to which another only touches it.
SLIVER = 0.1
#: Takes in one series. Older ones are left out.
MOST_TAKES = 200


def progress_of(library: Library, dancer: str | None, dance: str | None, *, alone: bool = False) -> Progress | None:
    """For the dancer of this name and the dance with this id, or else for whoever and whatever was danced last.

    None if no take has a score. A dance that cannot be opened gives way to another. For a dancer `alone`, nobody
    else is named or shown.
    """
    roster = library.dancers.roster()
    keys = [(take_id, key) for take_id, key in library.takes.keys().items() if key and key.scored]
    scored = dict(sorted(keys, key=lambda entry: entry[1].started))
    people = list(dict.fromkeys(roster.person(key.dancer) for key in reversed(scored.values())))
    wanted = roster.named(dancer or "")
    if alone:
        people = [person for person in people if person == wanted]
    for person in sorted(people, key=lambda person: person != wanted):
        own: dict[str, list[str]] = defaultdict(list)
        for take_id, key in reversed(scored.items()):
            if roster.person(key.dancer) == person:
                own[key.dance].append(take_id)
        for dance_id in sorted(own, key=lambda dance_id: dance_id != dance):
            with suppress(CoachError):
                phrases, series = _series(library, own[dance_id])
                danced = {one: _danced(library, one, take_ids[0]) for one, take_ids in reversed(own.items())}
                names = sorted(one.name for one in people)
                return Progress(names, person.name, list(danced.values()), danced[dance_id], phrases, series)
    return None


def _danced(library: Library, dance_id: str, latest_take: str) -> Danced:
    if label := library.dances.labels().get(dance_id):
        return Danced(dance_id, label.name, label.slug)
    return Danced(dance_id, library.takes.read(latest_take).dance.name, None)


def _series(library: Library, take_ids: list[str]) -> tuple[list[Phrase], list[Series]]:
    """For takes of one dance, newest first: its phrases as they are now, and the kind that was danced last first."""
    latest = library.takes.read(take_ids[0]).dance
    dance = library.dances.sound(latest.id)
    manifest = dance.manifest if dance else latest
    reference = library.dances.open(manifest)
    phrases = manifest.window.to_time_line(reference.phrases)
    series: dict[TakeKind, list[Marks]] = defaultdict(list)
    for take_id, take in library.takes.readable(take_ids).items():
        if take.report:
            kind = _kind(take.settings, take.report, take.dance.window.to_positions(phrases), reference)
            series[kind].append(_marks(take_id, take, take.report, phrases))
    newest_first = sorted(series.items(), key=lambda entry: -entry[1][-1].started)
    return reference.phrases, [Series(kind, takes[-MOST_TAKES:]) for kind, takes in newest_first]


def _shares(phrase: Phrase, scores: Sequence[PhraseScores]) -> list[float]:
    """The share of `phrase` that each of a report's phrases covers."""
    span = Window(phrase.start, phrase.end)
    return [span.overlap(one.start, one.end) / span.length for one in scores]


def score_in(take: Take, phrase: Phrase) -> float | None:
    """For a stretch of the time line, which need not be one of the take's own phrases; None if little was danced."""
    scores = scored_phrases(take.report) if take.report else []
    shares = _shares(take.dance.window.to_positions(phrase), scores)
    total = sum(share * one.score for share, one in zip(shares, scores, strict=True))
    return round(total / sum(shares), 1) if sum(shares) >= SCORING.most_of_phrase else None


def good_in(take: Take, phrase: Phrase) -> bool | None:
    """For such a stretch: whether the take's phrases that make it up were all good. None if that is not known."""
    scores = scored_phrases(take.report) if take.report else []
    shares = _shares(take.dance.window.to_positions(phrase), scores)
    return all_good(one.good for share, one in zip(shares, scores, strict=True) if share > SLIVER)


def _marks(take_id: str, take: Take, report: Report, phrases: list[Phrase]) -> Marks:
    return Marks(
        id=take_id,
        started=take.started,
        score=report.score,
        shape=report.shape,
        timing=report.timing,
        reach=report.reach,
        phrases=[score_in(take, phrase) for phrase in phrases],
        quality=report.quality,
        seconds_not_seen=report.seconds_not_seen,
    )


def _kind(settings: Start, report: Report, phrases: list[Phrase], reference: Reference) -> TakeKind:
    kind = TakeKind(report.method, settings.level, settings.mode, seated=report.seated, aside=tuple(report.aside))
    if settings.lesson:
        return replace(kind, lesson=True)
    speed = report.slowest and round(report.slowest, 2)
    shares = [sum(_shares(phrase, scored_phrases(report) or report.phrases)) for phrase in phrases]
    danced = [index for index, share in enumerate(shares) if share >= min(SCORING.most_of_phrase, max(shares))]
    asked = [reference.judged[round(one.start * RATE) : round(one.end * RATE)].sum() for one in reference.phrases]
    whole = sum(share * frames for share, frames in zip(shares, asked, strict=True)) >= WHOLE * sum(asked)
    extent = None if whole else (danced[0], danced[-1])
    return replace(kind, speed=speed, extent=extent)
