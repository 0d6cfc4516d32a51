"""The data folder as a whole."""

from contextlib import suppress
from pathlib import Path

from coach.errors import CoachError
from coach.formats.capture import Recording
from coach.library.cards import Card
from coach.library.references import References
from coach.library.takes import Takes
from coach.practice.practice import Practice
from coach.practice.scoring import practice_for, run_take
from coach.reference.reference import Reference


class Library:
    """References and takes, which share the stored motions. It holds only paths, so it can go to a worker."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.references = References(folder)
        self.takes = Takes(folder)

    def remove_reference(self, reference_id: str) -> None:
        """Delete a reference. Takes that were danced against it keep its motion."""
        self._sweep([self.references.remove(reference_id)])

    def delete_takes(self, take_ids: list[str]) -> None:
        """Delete takes, and any motion that only they needed."""
        self._sweep([self.takes.delete(take_id) for take_id in take_ids])

    def replay(self, take_id: str) -> tuple[Recording, Reference, Practice]:
        """A take, the reference as it was then, and a practice that will give the same feedback again."""
        recording, header = self.takes.open(take_id)
        reference = self.references.open(header.card)
        return recording, reference, practice_for(reference, recording.start, recording.motion.sensor)

    def recover(self, take_id: str) -> None:
        """Work out the results of a take that was cut short."""
        recording, _, practice = self.replay(take_id)
        report = run_take(practice, recording.events())[1]
        self.takes.finish(take_id, len(recording.motion), practice.seconds, report)

    def _sweep(self, gone: list[Card]) -> None:
        with suppress(CoachError):  # a take that we cannot read may need any motion, so all stay
            self.references.sweep(gone, self.takes.motions_in_use())
