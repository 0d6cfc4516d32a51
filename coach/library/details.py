"""What the pages and the commands are told of dances and takes. A dance's times become positions here."""

from collections.abc import Iterator

import numpy as np
from msgspec import UNSET
from msgspec.structs import replace

from coach.api.dances import Media, ReferenceDetail, ReferenceEdit, ReferenceSummary
from coach.api.takes import TakeSummary
from coach.errors import CoachError, NotFoundError
from coach.library.dancers import Roster
from coach.library.editing import own_changes
from coach.library.layers import Dance, fields_of
from coach.library.library import Library
from coach.library.manifests import Manifest, beat_of, trimmed
from coach.library.takes import second_of
from coach.messages import Start
from coach.motion.motion import present
from coach.motion.runs import runs_of
from coach.reference.notes import notes_in
from coach.reference.reference import RATE, Reference
from coach.reference.window import Window
from coach.tutorial import left_out

#: Seconds. A shorter stretch in which the teacher cannot be judged by is not worth mending.
SHORTEST_POOR = 0.5


def dance_summaries(library: Library) -> list[ReferenceSummary]:
    """Every dance, readable or not."""
    manifests, problems = library.dances.listing()
    labels = library.dances.labels()
    summaries = list(map(summary_of, manifests))
    for dance_id, problem in problems.items():
        slug, name = labels.get(dance_id) or (dance_id, dance_id)
        summaries.append(ReferenceSummary(id=slug, dance=dance_id, name=name, duration=0, media=None, problem=problem))
    return summaries


def summary_of(manifest: Manifest) -> ReferenceSummary:
    """What a list shows of `manifest`."""
    beat = beat_of(manifest)
    return ReferenceSummary(
        id=manifest.slug,
        dance=manifest.id,
        name=manifest.name,
        duration=round(manifest.window.length, 3),
        media=_media_of(manifest),
        bpm=beat.bpm if beat and beat.doubt != "beat" else None,
        origin=manifest.window.start,
    )


def _media_of(manifest: Manifest) -> Media | None:
    if manifest.media is None:
        return None
    return Media(manifest.media.kind, manifest.media_start, manifest.video is not None)


def detail_of(manifest: Manifest, reference: Reference, dance: Dance | None = None) -> ReferenceDetail:
    """What a page shows of the `reference` that was built from `manifest`. A take's manifest has no `dance` to edit."""
    window = manifest.window
    in_view = np.flatnonzero(reference.shown)
    return ReferenceDetail(
        id=manifest.slug,
        dance=manifest.id,
        name=manifest.name,
        duration=reference.duration,
        media=_media_of(manifest),
        rate=RATE,
        sensor=reference.motion.sensor,
        phrases=reference.phrases,
        beat=reference.beat,
        attention=reference.attention,
        poor=list(_poorly_tracked(manifest, reference)),
        trimmed=(window.start - manifest.tracking.start, manifest.tracking.end - window.end),
        revision=max(dance.changed.values(), default=0) if dance else 0,
        dancing=(float(in_view[0] / RATE), float(in_view[-1] / RATE)) if len(in_view) else (0.0, reference.duration),
        origin=window.start,
        stored=ReferenceEdit(
            name=manifest.name,
            trim=manifest.trim,
            phrases=list(manifest.phrases) if manifest.phrases else None,
            beat=manifest.beat,
            offset=manifest.media.offset if manifest.media and not manifest.video else UNSET,
            notes=manifest.notes,
            stretches=manifest.stretches,
            as_stored=True,
        ),
        own_changes=fields_of(own_changes(dance)) if dance else [],
        counts=reference.counts,
        mirrored_counts=reference.mirrored.counts,
        stretches=manifest.stretches,
        notes=reference.notes,
        mirrored_notes=reference.mirrored.notes,
    )


def for_pupils(detail: ReferenceDetail) -> ReferenceDetail:
    """Without the words and notes that its trim hides."""
    window = Window(0, detail.duration)
    notes = notes_in(detail.notes, window)
    return replace(detail, stored=ReferenceEdit(), notes=notes, mirrored_notes=notes_in(detail.mirrored_notes, window))


def _poorly_tracked(manifest: Manifest, reference: Reference) -> Iterator[tuple[float, float]]:
    poor = ~reference.judged
    times = reference.motion.times
    for start, end in manifest.window.to_positions(left_out(manifest.stretches)):
        poor[(start - SHORTEST_POOR < times) & (times < end + SHORTEST_POOR)] = False
    spans = np.array(runs_of(poor)) / RATE
    for start, end in spans.round(2).tolist():
        if end - start >= SHORTEST_POOR:
            yield start, min(end, reference.duration)


def dancing_in(library: Library, manifest: Manifest) -> tuple[float, float]:
    """When the teacher is first and last in view, without building the reference."""
    kept = trimmed(manifest, library.dances.motions.load(manifest.tracking.motion))
    seen = kept.times[present(kept.joints).any(axis=1)] - kept.times[0]
    return (float(seen[0]), float(seen[-1])) if len(seen) else (0.0, manifest.window.length)


def take_summaries(
    library: Library, dancer: str | None = None, dance: str | None = None, latest: int | None = None
) -> list[TakeSummary]:
    """Oldest first: all, or those by the dancer of this name, of the dance with this id, or only the `latest` few.

    Only the records that are listed are read. A take with no frames is none, and is left out.
    """
    roster = library.dancers.roster()
    if dancer is None and dance is None:
        take_ids = library.takes.newest_first()
    else:
        take_ids = reversed(library.takes.of(None if dancer is None else roster.ids_of(roster.named(dancer)), dance))
    summaries: list[TakeSummary] = []
    for take_id in take_ids:
        # Ids give the order only to the second.
        if latest and len(summaries) >= latest and second_of(take_id) != second_of(summaries[-1].id):
            break
        try:
            summary = take_summary(library, take_id, roster)
            if summary.frames:
                summaries.append(summary)
        except NotFoundError:
            pass  # another writer has just deleted it
        except CoachError as error:
            summaries.append(TakeSummary(id=take_id, settings=Start(), problem=str(error)))
    summaries.sort(key=lambda take: take.started)
    return summaries[-latest:] if latest else summaries


def take_summary(library: Library, take_id: str, roster: Roster | None = None) -> TakeSummary:
    """One take, with its dancer and its dance as they are called now."""
    take = library.takes.read(take_id)
    frames, seconds = (take.frames, take.seconds) if take.report else library.takes.extent(take_id)
    slug, name = library.dances.labels().get(take.dance.id) or (take.dance.slug, take.dance.name)
    return TakeSummary(
        id=take_id,
        dancer=(roster or library.dancers.roster()).person(take.dancer).name,
        dance=take.dance.id,
        reference=slug,
        reference_name=name,
        frames=frames,
        seconds=seconds,
        started=take.started,
        settings=take.settings,
        report=take.report,
        origin=take.dance.window.start,
        filmed=take.film is not None,
        markings=take.markings,
    )
