"""`coach export` and `coach import`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from coach.cli.options import FILE, check_overwrite, data_option, force_option, json_option, open_library
from coach.cli.output import say, warn, write_json

if TYPE_CHECKING:
    from coach.api.homework import Received


@click.command("export")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option(
    "-o", "--out", type=click.Path(dir_okay=False, path_type=Path), required=True, help="Such as waltz.coach."
)
@click.option("--all", "everything", is_flag=True, help="The whole library, with its films.")
@click.option("--dancer", help="All of this dancer's takes and lessons.")
@click.option("--dance", "danced", multiple=True, metavar="ID", help="With --dancer: only in this dance. Repeatable.")
@click.option("--as", "sent_as", metavar="NAME", help="Send takes and lessons under this name.")
@click.option("--film", is_flag=True, help="With the takes' films.")
@click.option("--marking", is_flag=True, help="With the marking that the takes were given here.")
@force_option
@data_option
def export(
    ids: tuple[str, ...],
    out: Path,
    everything: bool,
    dancer: str | None,
    danced: tuple[str, ...],
    sent_as: str | None,
    film: bool,
    marking: bool,
    force: bool,
) -> None:
    """Save dances or takes as one file, for `coach import` or the Dances page of another coach.

    A dance has its video, music, counts, phrases and notes. A take has what its dancer has learned of that dance.
    Videos and music are cut to the dance and lose their tags, but for those in --all.
    """
    from coach.api.homework import Selection
    from coach.library.homework import sending
    from coach.library.takes import is_id

    if everything == bool(ids or dancer):
        raise click.UsageError("give the ids of dances or takes, or --dancer, or else --all")
    if danced and not dancer:
        raise click.UsageError("--dance goes with --dancer. To share a dance, give its id alone")
    if everything and sent_as:
        raise click.UsageError("a backup keeps everyone's name, so --as does not go with --all")
    library = open_library()
    check_overwrite(out, force=force)
    takes = tuple(one for one in dict.fromkeys(ids) if is_id(one) and not library.dances.id_of(one))
    dances = tuple(one for one in dict.fromkeys(ids) if one not in takes)
    selection = Selection(dances, takes, dancer, danced or None, everything, film, sent_as, marking)
    sent = sending.export(library, selection, out)
    for problem in sent.left_out:
        warn(f"left out {problem}")
    counts = {"dance": sent.dances, "take": sent.takes, "film": sent.films, "lesson": sent.lessons}
    counts["group film"] = sent.groups
    held = ", ".join(_counted(count, thing) for thing, count in counts.items() if count)
    say(f"Wrote {out} ({out.stat().st_size / 1e6:.1f} MB): {held}.")


def _counted(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"


@click.command("import")
@click.argument("file", type=FILE)
@click.option("--restore", is_flag=True, help="Also bring back what has been deleted or cleared here since.")
@json_option
@data_option
def receive(file: Path, restore: bool, as_json: bool) -> None:
    """Add what `coach export` or Share has saved. Nothing that the library has is lost, or added again."""
    from coach.library.homework import receiving

    received = receiving.receive(open_library(), file, restore=restore)
    for problem in received.left_out:
        warn(f"left out {problem}")
    if as_json:
        write_json(received)
        return
    say("\n".join(_news_of(received)) or "The library already has all of it.")


def _news_of(received: "Received") -> Iterator[str]:
    from coach.library.homework.merging import in_words

    for slug in received.added:
        yield f"Added {slug}."
    for update in received.changes:
        if update.changed:
            yield f"Updated {update.id}: {in_words(update.changed)}."
        if update.kept:
            yield f"{update.id} keeps your own {in_words(update.kept)}. Its editor can change to the author's."
    if received.takes:
        yield f"Takes added: {received.takes}."
    if received.groups:
        yield f"Groups' films added: {received.groups}."
    if received.marked:
        yield f"Takes with new marking: {received.marked}."
    if received.waiting:
        yield f"{_counted(received.waiting, 'take')} will be in a class once the dance has been added."
    if received.lessons:
        yield f"Lessons brought up to date: {received.lessons}."
    for namesake in received.namesakes:
        yield f"The file's {namesake.name} is listed as {namesake.listed_as}, and can be renamed on the Takes page."
    for thing in received.restorable:
        yield f"Not taken without --restore: {thing}."
