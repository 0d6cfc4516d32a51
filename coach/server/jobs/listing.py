"""Listing takes, in a worker."""

from msgspec.structs import replace

from coach.library.library import Library
from coach.messages import encode
from coach.server.plain_words import without_paths


def takes_json(library: Library, only: dict[str, str], latest: int) -> bytes:
    """Each `TakeSummary` whose fields are as in `only`, encoded; unless `latest` is 0, only that many."""
    takes = [take for take in library.takes.summaries() if all(getattr(take, name) == only[name] for name in only)]
    return encode(
        [
            replace(take, problem=take.problem and without_paths(take.problem, library.folder))
            for take in takes[-latest:]
        ]
    )
