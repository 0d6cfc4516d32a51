"""How much more of the disk a pupil may use."""

import shutil
from contextlib import suppress

from coach.library.library import Library
from coach.library.links import LinkedPupil
from coach.server.limits import Limits


def room_for(pupil: LinkedPupil, library: Library, limits: Limits) -> int:
    """In bytes: what is left of their share, or of the disk if that is less."""
    files = []
    for take_id, key in library.takes.keys().items():
        if key and key.dancer in pupil.ids:
            files += [library.takes.path(take_id), library.takes.journal(take_id)]
            if key.film:
                files.append(library.dances.file_path(key.film))
    for job in filter(None, map(library.jobs.read, library.jobs.ids())):
        if job.pupil in pupil.ids:
            files += library.jobs.folder(job.id).glob("*")
    used = 0
    for path in set(files):
        with suppress(OSError):  # it has just been deleted
            used += path.stat().st_size
    free = shutil.disk_usage(library.folder).free - limits.reserved_bytes
    return max(min(limits.pupil_bytes - used, free), 0)
