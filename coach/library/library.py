"""The data folder as a whole."""

from itertools import chain
from pathlib import Path

from coach.errors import StorageError
from coach.formats.capture import Recording
from coach.library import built
from coach.library.folder import locked
from coach.library.lessons import Lessons
from coach.library.manifests import Manifest
from coach.library.references import References
from coach.library.revisions import Deletion
from coach.library.sweeping import sweep
from coach.library.takes import Header, Takes
from coach.messages import Report, Start
from coach.motion.motion import Motion
from coach.practice.practice import Practice
from coach.practice.scoring.scorer import METHOD
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference


class Library:
    """References and takes, which share the stored motions. It holds only paths, so it can go to a worker."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.references = References(folder)
        self.takes = Takes(folder)
        self.lessons = Lessons(folder)

    def remove_reference(self, reference_id: str, lent: Manifest | None = None) -> None:
        """Delete a reference. Takes that were danced against it keep its motion and its music."""
        self.references.remove(reference_id, lent)
        self.lessons.forget(reference=reference_id)
        if lent:
            built.forget(lent.motion)
        self._sweep()

    def retrack(self, before: Manifest, motion: Motion) -> None:
        """Give a reference a better motion. Takes that were danced against the old one keep that."""
        self.references.retrack(before, motion)
        self._sweep()

    def apply_deletion(self, deletion: Deletion) -> None:
        """Delete what another server has deleted."""
        self.references.apply(deletion)
        self._sweep()

    def begin_take(self, take_id: str, start: Start, header: Header, lent: Motion | None) -> None:
        """Create a take's journal, which from now on keeps the files of its reference from being deleted."""
        with locked("record the take", self.folder):
            if lent is not None:
                self.references.motions.keep(header.manifest.motion, lent)
            elif not self.references.motions.path(header.manifest.motion).exists():
                raise StorageError("its dance was deleted as it began")
            self.takes.begin(take_id, start, header)

    def delete_takes(self, take_ids: list[str]) -> None:
        """Delete takes, and any motion or music that only they needed."""
        try:
            for take_id in take_ids:
                self.takes.delete(take_id)
        finally:
            self._sweep()

    def replay(self, take_id: str) -> tuple[Recording, Reference, Practice]:
        """A take, the reference as it was then, and a practice that will give the same feedback again."""
        recording, header = self.takes.open(take_id)
        reference = self.references.open(header.manifest)
        return recording, reference, practice_for(reference, recording.start, recording.motion.sensor)

    def recover(self, take_id: str) -> None:
        """Work out the results of a take that was cut short; or delete it, if that was before its first frame."""
        if self.takes.is_empty(take_id):
            self.delete_takes([take_id])
            return
        recording, _, practice = self.replay(take_id)
        report = run_take(practice, recording.events())[1]
        self.takes.finish(take_id, len(recording.motion), practice.seconds, self.takes.report(take_id) or report)

    def earlier_report(self, take_id: str) -> Report | None:
        """The report that a take was given, if that was by another version of the method than this one."""
        report = self.takes.report(take_id)
        return report if report and report.method != METHOD else None

    def _sweep(self) -> None:
        with locked("delete the files that are no longer needed", self.folder):
            sweep(self.folder, chain(self.references.manifest_texts(), self.takes.first_lines()))
