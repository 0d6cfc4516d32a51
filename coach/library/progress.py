"""How a dancer's marks for a dance have changed, with unlike takes kept apart."""

from collections import defaultdict
from collections.abc import Sequence

from coach.api.takes import Danced, Marks, Progress, Series, TakeKind, TakeSummary
from coach.library import built
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.phrasing import moved, overlap
from coach.messages import Phrase, PhraseScores, Report
from coach.reference.reference import RATE, Reference

#: The share of a dance that counts as all of it, and the share of a phrase that counts as having danced it.
WHOLE, MOST_OF_A_PHRASE = 0.85, 0.5
#: Takes in one series. Older ones are left out.
MOST_TAKES = 200


def progress_of(library: Library, dances: Sequence[Manifest], dancer: str | None, dance: str | None) -> Progress | None:
    """For this dancer and the dance with this key, or else for whoever and whatever was danced last.

    `dances` are those that there are now. None if no take has a score.
    """
    scored = [take for take in library.takes.summaries() if take.report and take.report.judged and take.report.phrases]
    if not scored:
        return None
    own = [take for take in scored if take.dancer == dancer] or [t for t in scored if t.dancer == scored[-1].dancer]
    latest = {_key(take.reference, take.source): take for take in own}
    key = dance if dance in latest else _key(own[-1].reference, own[-1].source)
    present = {_key(manifest.id, manifest.source): manifest for manifest in dances}
    danced = {
        key: Danced(key, present[key].name, take.reference)
        if key in present
        else Danced(key, take.reference_name, None)
        for key, take in latest.items()
    }
    manifest = present.get(key) or library.takes.header(latest[key].id).manifest
    reference = built.load_or(manifest, lambda: library.references.open(manifest))
    series: dict[TakeKind, list[Marks]] = defaultdict(list)
    for take in own:
        if take.report and _key(take.reference, take.source) == key:
            phrases = moved(reference.phrases, manifest.origin - take.origin)  # where they were for this take
            series[_kind(take, take.report, phrases, reference)].append(_marks(take, take.report, phrases))
    newest_first = sorted(series.items(), key=lambda entry: -entry[1][-1].started)
    return Progress(
        dancers=sorted({take.dancer for take in scored}),
        dancer=own[-1].dancer,
        dances=list(danced.values()),
        dance=danced[key],
        phrases=reference.phrases,
        series=[Series(kind, takes[-MOST_TAKES:]) for kind, takes in newest_first],
    )


def _key(reference: str, source: str) -> str:
    return f"{reference}@{source}"


def _shares(phrase: Phrase, scores: Sequence[PhraseScores]) -> list[float]:
    """The share of `phrase` that each of a report's phrases covers."""
    return [overlap(phrase, (one.start, one.end)) / (phrase.end - phrase.start) for one in scores]


def score_in(report: Report, phrase: Phrase) -> float | None:
    """For a stretch that need not be one of the report's own phrases; None if too little of it was danced."""
    shares = _shares(phrase, report.phrases)
    total = sum(share * one.score for share, one in zip(shares, report.phrases, strict=True))
    return round(total / sum(shares), 1) if sum(shares) >= MOST_OF_A_PHRASE else None


def _marks(take: TakeSummary, report: Report, phrases: list[Phrase]) -> Marks:
    return Marks(
        id=take.id,
        started=take.started,
        score=report.score,
        shape=report.shape,
        timing=report.timing,
        reach=report.reach,
        phrases=[score_in(report, phrase) for phrase in phrases],
    )


def _kind(take: TakeSummary, report: Report, phrases: list[Phrase], reference: Reference) -> TakeKind:
    settings = take.settings
    if settings.lesson:
        return TakeKind(report.method, settings.level, settings.mode, lesson=True)
    speed = report.slowest and round(report.slowest, 2)
    through = [one for one in report.phrases if one.danced * (speed or 1) >= MOST_OF_A_PHRASE * (one.end - one.start)]
    shares = [sum(_shares(phrase, through or report.phrases)) for phrase in phrases]
    danced = [index for index, share in enumerate(shares) if share >= min(MOST_OF_A_PHRASE, max(shares))]
    asked = [reference.judged[round(one.start * RATE) : round(one.end * RATE)].sum() for one in reference.phrases]
    whole = sum(share * frames for share, frames in zip(shares, asked, strict=True)) >= WHOLE * sum(asked)
    extent = None if whole else (danced[0], danced[-1])
    return TakeKind(report.method, settings.level, settings.mode, speed=speed, extent=extent)
