"""The data folder as a whole."""

import shutil
from contextlib import suppress
from itertools import chain
from pathlib import Path

from coach.api.reading import Click
from coach.errors import StorageError
from coach.formats.capture import Recording
from coach.library import built
from coach.library.erasing import DeletedTakes, Erasure
from coach.library.folder import is_abandoned, locked
from coach.library.jobs import Jobs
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
        self.jobs = Jobs(folder)
        self.deleted_takes = DeletedTakes(folder)

    def remove_reference(self, reference_id: str, unstored: Manifest | None = None) -> None:
        """Delete a reference. Takes that were danced against it keep its motion and its music."""
        self.references.remove(reference_id, unstored)
        if unstored:
            built.forget(unstored.motion)
        self._erase_traces(Erasure(reference=reference_id))

    def retrack(self, before: Manifest, motion: Motion, clicks: tuple[Click, ...]) -> None:
        """Give a reference the motion of whom `clicks` point out. Earlier takes keep the old one."""
        self.references.retrack(before, motion, clicks)
        self.sweep()

    def set_music(self, before: Manifest, after: Manifest, file: Path, unstored: Motion | None) -> None:
        """Give a reference other music. Earlier takes keep the old."""
        self.references.set_music(before, after, file, unstored)
        self.sweep()

    def apply_deletion(self, deletion: Deletion) -> None:
        """Delete what another server has deleted, and with a dance all that goes with it."""
        self.references.apply(deletion)
        built.forget(deletion.motion)
        goes_on = deletion.retracked or self.references.find(deletion.id) is not None
        self._erase_traces(Erasure() if goes_on else Erasure(reference=deletion.id))

    def begin_take(self, take_id: str, start: Start, header: Header, unstored: Motion | None) -> None:
        """Create a take's journal, which from now on keeps the files of its reference from being deleted."""
        with locked("record the take", self.folder):
            if unstored is not None:
                self.references.motions.keep(header.manifest.motion, unstored)
            elif not self.references.motions.path(header.manifest.motion).exists():
                raise StorageError("its dance was deleted as it began")
            self.takes.begin(take_id, start, header)

    def delete_takes(self, take_ids: list[str], dancer: str | None = None) -> None:
        """Delete takes, and all that only they needed. If they are all of a `dancer`'s, the dancer is deleted too."""
        try:
            for take_id in take_ids:
                self.takes.delete(take_id)
                self.deleted_takes.add(take_id)
                built.forget(take_id)
        finally:
            self._erase_traces(Erasure(take_ids, dancer))

    def move_takes(self, take_ids: list[str], dancer: str) -> None:
        """Make takes another dancer's. Videos that were exported of them bear the old name, and so go."""
        for take_id in take_ids:
            self.takes.set_dancer(take_id, dancer)
        self._erase_traces(Erasure(take_ids))

    def discard_take(self, take_id: str) -> None:
        """Delete a take that never came to be one."""
        self.takes.delete(take_id)
        self.sweep()

    def dancers(self) -> list[str]:
        """Everyone of whom anything is kept."""
        return sorted(({take.dancer for take in self.takes.summaries()} | self.lessons.dancers()) - {""})

    def clear_scratch(self) -> None:
        """Delete the half-written files of processes that were killed."""
        for pattern in (".*.part", "*/.*.part", "jobs/*/.*.part"):
            for path in self.folder.glob(pattern):
                with suppress(OSError):
                    if is_abandoned(path):
                        shutil.rmtree(path) if path.is_dir() else path.unlink()

    def replay(self, take_id: str) -> tuple[Recording, Reference, Practice]:
        """A take, the reference as it was then, and a practice that will give the same feedback again."""
        recording, header = self.takes.open(take_id)
        reference = self.references.open(header.manifest)
        return recording, reference, practice_for(reference, recording.start, recording.motion.sensor)

    def recover(self, take_id: str) -> None:
        """Work out the results of a take that was cut short; or delete it, if that was before its first frame."""
        if self.takes.is_empty(take_id):
            self.discard_take(take_id)
            return
        recording, _, practice = self.replay(take_id)
        report = run_take(practice, recording.events())[1]
        self.takes.finish(take_id, len(recording.motion), practice.seconds, self.takes.report(take_id) or report)

    def earlier_report(self, take_id: str) -> Report | None:
        """The report that a take was given, if that was by another version of the method than this one."""
        report = self.takes.report(take_id)
        return report if report and report.method != METHOD else None

    def tidy(self) -> None:
        """Delete the motions and media that nothing needs any more."""
        self.sweep()

    def _erase_traces(self, erasure: Erasure) -> None:
        """Every deletion ends here."""
        if erasure.dancer or erasure.reference:
            self.lessons.forget(dancer=erasure.dancer, reference=erasure.reference)
        for job in filter(None, map(self.jobs.read, self.jobs.ids())):
            if erasure.covers(job):
                self.jobs.remove(job.id)
        if left := self.sweep():
            raise StorageError(
                f"it is no longer listed, but {left[0]} could not be deleted. Make that folder writable and close "
                "any program that plays the file; it then goes with the next deletion"
            )

    def sweep(self) -> list[Path]:
        """Delete the files that nothing needs any more, and say which they were."""
        self.clear_scratch()
        with locked("delete the files that are no longer needed", self.folder):
            return sweep(self.folder, chain(self.references.manifest_texts(), self.takes.first_lines()))
