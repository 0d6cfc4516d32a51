"""Writing for a person at a terminal, or for a program."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from coach.messages import Report

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

#: The words for whether a pass or a phrase was good.
VERDICTS = {True: "good", False: "not yet", None: None}


def printable(text: str) -> str:
    """`text` without characters that a terminal would obey."""
    return _CONTROL.sub("?", text)


def say(text: str = "") -> None:
    """Write a line of results."""
    click.echo(printable(text))


def warn(text: str) -> None:
    """Write a line that is no part of the results."""
    click.echo(printable(f"Warning: {text}"), err=True)


def write_json(value: object) -> None:
    """Write `value` as one line of JSON."""
    from coach.messages import encode

    sys.stdout.flush()
    sys.stdout.buffer.write(encode(value) + b"\n")
    sys.stdout.flush()


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table. Its cells are plain text, whatever they hold."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(*headings, box=None, pad_edge=False, header_style="bold")
    for row in rows:
        grid.add_row(*(Text(printable("–" if cell is None else str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(grid)


def share_danced(report: "Report") -> str:
    """What a score is for, such as "70% of the dance, with 3 s not seen"."""
    share = f"{report.coverage:.0%} of the dance"
    return f"{share}, with {report.seconds_not_seen} s not seen" if report.seconds_not_seen else share


def clock_time(seconds: float) -> str:
    """Such as 1:04.5."""
    minutes, rest = divmod(round(abs(seconds), 1), 60)
    sign = "-" if seconds < 0 else ""
    return f"{sign}{minutes:.0f}:{rest:04.1f}"


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], None]]:
    """A function to tell the share done. On a terminal a bar shows it, once the work proves slow."""
    began = time.monotonic()
    with ExitStack() as stack:
        update: list[Callable[[float], None]] = []

        def report(share: float) -> None:
            if not update and time.monotonic() - began > 0.2 and sys.stderr.isatty():
                from rich.console import Console
                from rich.markup import escape
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True, redirect_stdout=False))
                task = bar.add_task(escape(printable(doing)), total=1)
                update.append(lambda done: bar.update(task, completed=done))
            for show in update:
                show(share)

        yield report
