"""Where coach keeps what it can make again."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """$COACH_CACHE, or else the user's cache folder."""
    # Windows has one place for data and caches, so by the same name the cache would lie in the data folder.
    name = "coach-cache" if sys.platform == "win32" else "coach"
    return Path(os.environ.get("COACH_CACHE") or platformdirs.user_cache_dir(name, appauthor=False, opinion=False))


def made_private(folder: Path) -> Path:
    """`folder`, made if need be so that only this user can open it. A cache holds people's movement and videos."""
    folder.mkdir(0o700, parents=True, exist_ok=True)
    with suppress(OSError):
        folder.chmod(0o700)
    return folder
