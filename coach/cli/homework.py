"""`coach export` and `coach import`."""

from pathlib import Path

import click

from coach.cli.options import FILE, data_option, json_option, open_library
from coach.cli.output import say, write_json


@click.command("export")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option(
    "-o", "--out", type=click.Path(dir_okay=False, path_type=Path), required=True, help="Such as waltz.coach."
)
@click.option("--all", "everything", is_flag=True, help="The whole library, with its films.")
@click.option("--dancer", help="All of this dancer's takes and lessons.")
@click.option("--as", "sent_as", metavar="NAME", help="Send takes and lessons under this name.")
@click.option("--film", is_flag=True, help="With the takes' films.")
@data_option
def export(
    ids: tuple[str, ...], out: Path, everything: bool, dancer: str | None, sent_as: str | None, film: bool
) -> None:
    """Save dances or takes as one file, for `coach import` or the Dances page of another coach.

    A dance has its video, music, counts, phrases and notes. A take has what its dancer has learned of that dance.
    """
    from coach.api.homework import Selection
    from coach.library.homework import sending
    from coach.library.takes import is_id

    if everything == bool(ids or dancer):
        raise click.UsageError("give the ids of dances or takes, or --dancer, or else --all")
    library = open_library()
    takes = tuple(one for one in ids if is_id(one) and not library.references.find(one))
    dances = tuple(one for one in ids if one not in takes)
    sending.export(library, Selection(dances, takes, dancer, everything, film, sent_as), out)
    say(f"Wrote {out} ({out.stat().st_size / 1e6:.1f} MB).")


@click.command("import")
@click.argument("file", type=FILE)
@json_option
@data_option
def receive(file: Path, as_json: bool) -> None:
    """Add what `coach export` or Share has saved. What the library already has is not added again."""
    from coach.library.homework import receiving

    received = receiving.receive(open_library(), file)
    if as_json:
        write_json(received)
        return
    lines = [*(f"Added {one}." for one in received.added), *(f"Updated {one}." for one in received.updated)]
    counted = {
        "Takes added": received.takes,
        "Lessons brought up to date": received.lessons,
        "Lessons left out, of dances that are not here": received.lessons_left,
    }
    lines += [f"{what}: {count}." for what, count in counted.items() if count]
    say("\n".join(lines) or "The library already has all of it.")
