"""Refusals as a page shows them: with no validator's words, and no path on the server."""

import os
import re
import tempfile
from pathlib import Path

from coach.runtime.cache_folder import cache_folder

_FIELDS = {
    "bpm": "the tempo",
    "first": "the time of the first beat",
    "offset": "the dance's start in the music",
    "fps": "the number of frames a second",
    "minutes": "the length of a sitting",
    "frames": "the movement to search for",
}
_FIELD = re.compile(r"(\w+)[\[\]\d.]*`$")
_BOUND = re.compile(r"(of length )?([<>])= (-?[\d.]+)")


def of_validation(problem: str) -> str:
    """What msgspec's `problem` with a request comes to."""
    found = _FIELD.search(problem)
    field = _FIELDS.get(found[1], f"the {found[1].replace('_', ' ')}") if found else "the request"
    if not (bound := _BOUND.search(problem)):
        return f"{field} is missing, or is not something that coach can use"
    if bound[1]:
        return f"{field} is too {'long' if bound[2] == '<' else 'short'}"
    return f"{field} must be at {'most' if bound[2] == '<' else 'least'} {float(bound[3]):,.10g}"


def without_paths(text: str, data: Path) -> str:
    """`text`, with each of our folders called by its name, and each file in one by its own."""
    for folder, name in ((data, "data"), (cache_folder(), "cache"), (Path(tempfile.gettempdir()), "temporary")):
        inside = rf"((?:{re.escape(os.sep)}[^\s{re.escape(os.sep)}:,;]+)*)"

        def called(found: re.Match[str], name: str = name) -> str:
            return f"{Path(found[1]).name} in the {name} folder" if Path(found[1]).suffix else f"the {name} folder"

        if folder.is_absolute():
            text = re.sub(re.escape(str(folder)) + inside, called, text)
    return text
