"""Keeping the server's own paths out of what a page is told."""

import os
import re
import tempfile
from pathlib import Path

from coach.runtime.cache_folder import cache_folder
from coach.words import Saying


def saying_without_paths(saying: Saying, data: Path) -> Saying:
    """`saying`, with `without_paths` done to each of its fields."""
    return saying.with_texts(lambda text: without_paths(text, data))


def without_paths(text: str, data: Path) -> str:
    """`text`, with each of our folders called by its name, and each file in one by its own."""
    for folder, name in ((data, "data"), (cache_folder(), "cache"), (Path(tempfile.gettempdir()), "temporary")):
        inside = rf"((?:{re.escape(os.sep)}[^\s{re.escape(os.sep)}:,;]+)*)"

        def called(found: re.Match[str], name: str = name) -> str:
            return f"{Path(found[1]).name} in the {name} folder" if Path(found[1]).suffix else f"the {name} folder"

        if folder.is_absolute():
            text = re.sub(re.escape(str(folder)) + inside, called, text)
    return text
