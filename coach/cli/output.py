"""Writing for a person at a terminal, or for a program."""

import re
import sys
from collections.abc import Iterable, Sequence

import click

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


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


def clock_time(seconds: float) -> str:
    """Such as 1:04.5."""
    minutes, rest = divmod(round(abs(seconds), 1), 60)
    return f"{'-' * (seconds < 0)}{minutes:.0f}:{rest:04.1f}"
