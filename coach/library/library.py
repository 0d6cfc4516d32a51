"""The data folder as a whole."""

from contextlib import suppress
from pathlib import Path

from coach.errors import CoachError
from coach.library.cards import Card
from coach.library.references import References
from coach.library.takes import Takes
from coach.practice.scoring import practice_for, run_take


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

    def recover(self, take_id: str) -> None:
        """Work out the results of a take that was cut short."""
        recording, header = self.takes.open(take_id)
        practice = practice_for(self.references.open(header.card), recording.start, recording.motion.sensor)
        report = run_take(practice, recording.events())[1]
        self.takes.index(take_id)
        self.takes.finish(take_id, len(recording.motion), practice.seconds, report)

    def _sweep(self, gone: list[Card]) -> None:
        with suppress(CoachError):  # a take that we cannot read may need any motion, so all stay
            self.references.sweep(gone, self.takes.motions_in_use())
