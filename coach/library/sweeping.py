"""Deleting the motions and media that no dance, take or group's film names."""

import re
from contextlib import suppress
from pathlib import Path

from coach.library import built, groups, layers, takes
from coach.library.records import ID_PATTERN
from coach.video import cache

_DIGEST = re.compile(ID_PATTERN)
_VERSION = re.compile(r'\{\s*"version":\s*([0-9]{1,9})')


def sweep(folder: Path) -> list[Path]:
    """Hold the folder's lock. Returns the files that could not be deleted.

    Records are read as text, so a damaged one keeps every file that it still names. One from a newer coach may name
    files in another way, so then everything stays.
    """
    # Listed first: a take that begins during the sweep writes its record before its film.
    unneeded = [path for path in (*folder.glob("motions/*"), *folder.glob("media/*")) if _DIGEST.fullmatch(path.stem)]
    for kind, known_version in (("dances", layers.VERSION), ("takes", takes.VERSION), ("groups", groups.VERSION)):
        for record in folder.glob(f"{kind}/*.json"):
            if not unneeded:
                return []
            with suppress(FileNotFoundError):
                text = record.read_text(errors="replace")
                if (version := _VERSION.match(text)) and int(version[1]) > known_version:
                    return []
                named = set(_DIGEST.findall(text))
                unneeded = [path for path in unneeded if path.stem not in named]
    left = []
    for path in unneeded:
        try:
            built.forget(path.stem)
            cache.forget(path)
            path.unlink(missing_ok=True)
        except OSError:  # the folder is read-only, or Windows keeps a video that is being played
            left.append(path)
    return left
