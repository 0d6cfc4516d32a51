"""Where coach keeps what it can make again."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """$COACH_CACHE, or else the user's cache folder."""
    return Path(os.environ.get("COACH_CACHE") or platformdirs.user_cache_dir("coach", appauthor=False))
