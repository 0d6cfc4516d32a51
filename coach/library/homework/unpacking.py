"""Reading a `.coach` file. Whoever alters a file can mend its checksums too, so each record must also make sense."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from coach.errors import CoachError, FormatError, NewerVersionError
from coach.library import migration
from coach.library.dancers import UNNAMED, Roster
from coach.library.folder import flush_to_disk, make_private
from coach.library.groups import GroupFilm
from coach.library.homework import container
from coach.library.homework.container import Contents
from coach.library.layers import Dance
from coach.library.lessons import Learning, Whose
from coach.library.library import Library
from coach.library.manifests import Manifest, tracking_of, trimmed
from coach.library.takes import Take
from coach.reference.reference import check_danceable


@dataclass
class Unpacked:
    """All that is sound in a file. Its journals, motions and media are in `library`, and safely on the disk."""

    contents: Contents
    library: Library
    roster: Roster
    dances: list[Dance] = field(default_factory=list)
    takes: dict[str, Take] = field(default_factory=dict)
    lessons: dict[Whose, Learning] = field(default_factory=dict)
    groups: dict[str, GroupFilm] = field(default_factory=dict)
    files: set[str] = field(default_factory=set)
    #: Each thing that is not sound, and why.
    left_out: list[str] = field(default_factory=list)


def unpack(source: Path, folder: Path, own: Library) -> Unpacked:
    """Unpack `source` into `folder`, for the library `own`. A file with nothing sound in it is refused."""
    make_private(folder)
    (folder / "references").mkdir()
    contents, damaged = container.unpack(source, folder)
    if contents.version == 1:  # it has no ids, so its dancers can only go by their names
        roster = own.dancers.roster()
        migration.upgrade(
            folder, {one.name: one.id for one in map(roster.person, roster.records) if one.name != UNNAMED}
        )
    sent = Library(folder)
    unpacked = Unpacked(contents, sent, sent.dancers.roster(), left_out=[f"{name}: it is damaged" for name in damaged])
    _Checking(unpacked, own).run()
    if not (unpacked.dances or unpacked.takes or unpacked.lessons or unpacked.groups) and unpacked.left_out:
        raise FormatError(f"nothing in it can be used: {unpacked.left_out[0]}")
    return unpacked


class _Checking:
    def __init__(self, unpacked: Unpacked, own: Library) -> None:
        self._unpacked = unpacked
        self._sent = unpacked.library
        self._own = own
        self._danceable: set[object] = set()

    def run(self) -> None:
        unpacked = self._unpacked
        sent = self._sent
        for path in (*sent.folder.glob("motions/*"), *sent.folder.glob("media/*")):
            self._check_file(path)
        for dance_id, label in sent.dances.labels().items():
            with self._leaving_out(f"the dance {label.name}" if label else "a dance"):
                if dance := sent.dances.read(dance_id):
                    self._check_danceable(dance.manifest)
                    unpacked.dances.append(dance)
        for take_id in sorted(sent.takes.newest_first()):
            with self._leaving_out(f"the take {take_id}"):
                unpacked.takes[take_id] = self._checked_take(take_id)
        for group_id in sent.groups.all() if unpacked.contents.backup else ():
            with self._leaving_out("a group's film"):
                unpacked.groups[group_id] = sent.groups.read(group_id)
        for whose in sent.lessons.all():
            with self._leaving_out(f"what {unpacked.roster.person(whose.dancer).name} has learned of a dance"):
                unpacked.lessons[whose] = sent.lessons.read(whose)

    @contextmanager
    def _leaving_out(self, what: str) -> Iterator[None]:
        try:
            yield
        except NewerVersionError:
            raise
        except CoachError as error:
            reason = str(error).rpartition(".json: ")[2].rpartition(".jsonl: ")[2]  # its path is only scratch
            self._unpacked.left_out.append(f"{what}: {reason}")

    def _check_file(self, path: Path) -> None:
        """Or one file could pass itself off as a video or a motion that another will bring."""
        name = path.stem if path.parent.name == "motions" else path.name
        if self._sent.dances.has_sound_file(name):
            flush_to_disk(path)
            self._unpacked.files.add(name)
        elif self._unpacked.contents.backup:
            self._unpacked.left_out.append(f"{path.parent.name}/{path.name}: it is damaged")
        else:
            raise FormatError(container.DAMAGED)

    def _checked_take(self, take_id: str) -> Take:
        take = self._sent.takes.read(take_id)
        frames, seconds = self._sent.takes.extent(take_id)
        if not frames:
            raise CoachError("it has no frames")
        self._check_danceable(take.dance)
        flush_to_disk(self._sent.takes.journal(take_id))
        return replace(take, frames=frames, seconds=take.seconds if take.report else seconds)

    def _check_danceable(self, manifest: Manifest) -> None:
        """A backup may lack a motion that was damaged. What was said of the dance, and its takes, are still of use."""
        tracking = manifest.tracking
        if (key := (tracking, manifest.trim, manifest.stretches)) in self._danceable:
            return
        if tracking.motion in self._unpacked.files:
            motion = self._sent.dances.motions.load(tracking.motion)
        elif self._own.dances.has_sound_file(tracking.motion):
            motion = self._own.dances.motions.load(tracking.motion)
        elif self._unpacked.contents.backup:
            return
        else:
            raise CoachError("the teacher's motion is missing")
        if tracking_of(motion, tracking.start).end < tracking.end - 1:
            raise CoachError("it is longer than its motion")
        check_danceable(trimmed(manifest, motion))
        self._danceable.add(key)
