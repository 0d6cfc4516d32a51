"""What a job does, in a process of its own. It may be killed at any moment, and run again it adds nothing twice."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

from coach.errors import CoachError
from coach.library.exports.of_group import export_group
from coach.library.exports.of_practice import write_practice_video
from coach.library.exports.of_take import export_video
from coach.library.folder import replacing, storing
from coach.server.jobs.intake import Intake
from coach.server.jobs.job_events import Event, Failed, Finished
from coach.server.jobs.mending import Mending
from coach.server.jobs.video_order import Order
from coach.server.jobs.workbench import Workbench
from coach.server.jobs.workers import prepare_worker

#: What an export or a practice video is called in its job's folder.
MADE = "made.mp4"


def run(order: Order, server: Connection) -> None:
    """Do the job's next part, and send the `server` each event."""
    prepare_worker(niceness=10)
    with suppress(BrokenPipeError):  # the server has been killed, and the next one goes on with the job
        try:
            server.send(_next_part(order, server.send)())
        except CoachError as error:
            own_folder = f"{order.library.jobs.folder(order.job.id)}{os.sep}"
            server.send(Failed(error.saying.with_texts(lambda text: text.replace(own_folder, ""))))


def _next_part(order: Order, tell: Callable[[Event], None]) -> Callable[[], Event]:
    intake = Intake(order, tell)
    mending = Mending(order, tell)
    drawing = _Drawing(order, tell)
    parts = {
        "dance": intake.refine if order.job.result else intake.dance,
        "showing": intake.showing,
        "take": intake.take,
        "group": intake.group,
        "group_export": drawing.group,
        "mend": mending.mend,
        "mend_take": mending.mend_take,
        "export": drawing.export,
        "practice": drawing.practice,
    }
    return parts[order.job.asked.kind]


class _Drawing(Workbench):
    def export(self) -> Event:
        asked = self._asked
        return self._made_by(
            partial(export_video, self._library, asked.target, language=asked.language, clean=asked.clean)
        )

    def practice(self) -> Event:
        asked = self._asked
        write = partial(write_practice_video, self._library, self._manifest())
        return self._made_by(partial(write, language=asked.language, mirrored=asked.mirrored))

    def group(self) -> Event:
        return self._made_by(partial(export_group, self._library, self._asked.target, language=self._asked.language))

    def _made_by(self, write: Callable[[Path, Callable[[float], None]], None]) -> Event:
        with storing("write the video", self._folder), replacing(self._folder / MADE) as scratch:
            write(scratch, partial(self._progress, "exporting"))
        return Finished(None, playable=MADE)
