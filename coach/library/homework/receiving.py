"""Adding what a `.coach` file holds. All of it is checked before any of it is kept."""

import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from coach.api.homework import Received
from coach.errors import CoachError, FormatError, NewerVersionError, check_version, naming
from coach.library import lessons, motions
from coach.library.editing import check_whole
from coach.library.folder import flush_to_disk, locked, scratch_folder, storing
from coach.library.homework import container
from coach.library.homework.sending import SentLesson
from coach.library.library import Library
from coach.library.manifests import Manifest, decode_manifest, trimmed
from coach.library.media import MEDIA_TYPES, PICTURE_SUFFIX
from coach.library.reports import read_report
from coach.library.takes import Takes, copy_journal
from coach.protocol.names import checked_name
from coach.reference.reference import check_danceable


def receive(library: Library, source: Path, unstored: Sequence[Manifest] = ()) -> Received:
    """What the library already has is left alone. A server's `unstored` dances count as the library's."""
    with storing("receive the file", library.folder), scratch_folder(library.folder) as folder:
        with naming(source.name):
            names = container.unpack(source, folder)
            dances, sent_lessons = _checked(folder, names)
        received = Received()
        with locked("receive the file", library.folder):
            for name in (name for name in names if name.startswith(("motions/", "media/"))):
                if not (target := library.folder / name).exists():
                    target.parent.mkdir(exist_ok=True)
                    flush_to_disk(folder / name)
                    (folder / name).replace(target)
            for sent in dances:
                manifest, outcome = library.references.receive(sent)
                received.added += [manifest.id] * (outcome == "added")
                received.updated += [manifest.id] * (outcome == "updated")

            def own_copy(dance: Manifest) -> Manifest | None:
                same = (one for one in unstored if (one.id, one.source) == (dance.id, dance.source))
                return next(same, None) or library.references.copy_of(dance)

            for dance, lesson in sent_lessons:
                own = own_copy(dance)
                received.lessons += own is not None and library.lessons.receive(replace(lesson, reference=own.id))
                received.lessons_left += own is None
            takes = Takes(folder)
            for take_id in takes.unfinished():
                dance = takes.header(take_id).manifest
                received.takes += _add_take(library, takes, take_id, (own_copy(dance) or dance).id)
        for take_id in takes.unfinished():
            if (take := library.takes.summary(take_id)).report:
                library.takes.finish(take_id, take.frames, take.seconds, take.report)
    library.tidy()
    return received


def _add_take(library: Library, sent: Takes, take_id: str, reference_id: str) -> bool:
    """One that is here already is replaced only to give it its film."""
    header, journal = sent.header(take_id), sent.path(take_id)
    with suppress(CoachError):
        own = library.takes.header(take_id)
        if own.film or not header.film:
            return False
    renamed = journal.with_suffix(".renamed")
    copy_journal(journal, renamed, {"reference": reference_id, "card": replace(header.manifest, id=reference_id)})
    library.takes.adopt(take_id, renamed, read_report(journal))
    return True


def _checked(folder: Path, names: list[str]) -> tuple[list[Manifest], list[tuple[Manifest, lessons.Kept]]]:
    """The dances and lessons. Whoever alters a file can mend its checksums too, so each part must also make sense."""
    try:
        for path in (folder / name for name in names):
            _check_named_by_content(path)
        dances = [decode_manifest(path.read_bytes()) for path in sorted(folder.glob("references/*"))]
        sent = [msgspec.json.decode(path.read_bytes(), type=SentLesson) for path in folder.glob("lessons/*")]
        takes, stored = Takes(folder), motions.Motions(folder)
        headers = [takes.header(take_id) for take_id in takes.unfinished()]
        for one in sent:
            check_version(one.lesson.version, lessons.VERSION)
        for dancer in (*(header.dancer for header in headers), *(one.lesson.dancer for one in sent)):
            checked_name(dancer, "a dancer's")
        for manifest in {*dances, *(header.manifest for header in headers)}:
            check_whole(manifest)
            check_danceable(trimmed(manifest, stored.load(manifest.motion)))
    except NewerVersionError:
        raise
    except (CoachError, msgspec.DecodeError, zipfile.BadZipFile):
        raise FormatError(container.DAMAGED) from None
    return dances, [(one.dance, one.lesson) for one in sent]


def _check_named_by_content(path: Path) -> None:
    """Or one file could pass itself off as a video or a motion that another will bring."""
    if path.parent.name == "media":
        right = path.suffix[1:] in (*MEDIA_TYPES, PICTURE_SUFFIX) and container.digest_of(path).startswith(path.stem)
    elif path.parent.name == "motions":
        with zipfile.ZipFile(path) as arrays:
            right = sum(entry.file_size for entry in arrays.infolist()) <= max(
                20 * path.stat().st_size, container.SMALL
            )
        right = right and motions.digest_of(motions.unpack(path.read_bytes())) == path.stem
    else:
        return
    if not right:
        raise FormatError(container.DAMAGED)
