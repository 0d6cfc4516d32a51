"""The `coach` command. Each subcommand imports what it needs when it runs, so that `--help` is instant."""

import os
import sys

import click

from coach.cli import (
    bridge,
    convert,
    demo,
    group,
    homework,
    inspect,
    lesson,
    pupils,
    references,
    replay,
    score,
    search,
    serve,
    takes,
)
from coach.cli.options import data_option
from coach.cli.output import printable
from coach.errors import CoachError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except CoachError as error:
            raise click.ClickException(printable(str(error))) from None
        except MemoryError:
            raise click.ClickException("ran out of memory; try a shorter file") from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="dance-coach", prog_name="coach")
@data_option
def coach() -> None:
    """A real-time dance practice coach. Start with `coach demo`."""


for _module in (demo, serve, replay, bridge, score, group, lesson, inspect, convert, search, references, takes, pupils):
    coach.add_command(_module.command)
coach.add_command(homework.export)
coach.add_command(homework.receive)


def main() -> None:
    """Run the command line."""
    # Our matrices are small: BLAS threads would only spin, and take a core from live feedback.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    coach(prog_name="coach")
