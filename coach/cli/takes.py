"""`coach takes`."""

import time

import click

from coach.cli.options import data_option, json_option, open_library
from coach.cli.output import clock_time, say, share_danced, table, warn, write_json
from coach.protocol.names import checked_name


@click.group("takes", invoke_without_command=True)
@click.option("--dancer", metavar="NAME", help="Only this dancer's.")
@json_option
@data_option
@click.pass_context
def command(context: click.Context, dancer: str | None, as_json: bool) -> None:
    """List and delete recorded takes."""
    if context.invoked_subcommand is not None:
        return
    from coach.library.details import take_summaries

    takes = take_summaries(open_library(), dancer)
    for take in takes:
        if take.problem:
            warn(f"{take.problem}; `coach takes delete {take.id}` removes it")
    takes = [take for take in takes if not take.problem]
    if as_json:
        fields = ("id", "dancer", "reference", "frames", "seconds", "started")
        results = ("score", "coverage", "seconds_not_seen", "method")
        write_json(
            [{f: getattr(t, f) for f in fields} | {f: getattr(t.report, f, None) for f in results} for t in takes]
        )
    elif takes:
        table(
            ["Id", "When", "Dancer", "Reference", "Length", "Score", "Danced"],
            (
                [
                    t.id,
                    time.strftime("%Y-%m-%d %H:%M", time.localtime(t.started)),
                    t.dancer,
                    t.reference,
                    clock_time(t.seconds),
                    t.report and round(t.report.score),
                    t.report and share_danced(t.report),
                ]
                for t in takes
            ),
        )
        if len({take.report.method for take in takes if take.report}) > 1:
            say("The scores are by more than one version of the method, and those of two versions do not compare.")
    else:
        say("No takes have been recorded.")


@command.command("delete")
@click.argument("take_ids", nargs=-1, metavar="[ID]...")
@click.option("--dancer", metavar="NAME", help="Delete all of this dancer's takes, lessons and results in groups.")
@click.option("--yes", is_flag=True, help="Do not ask first.")
@data_option
def delete(take_ids: tuple[str, ...], dancer: str | None, yes: bool) -> None:
    """Delete takes for good."""
    if bool(take_ids) == bool(dancer):
        raise click.UsageError("give either the ids of takes, or --dancer NAME")
    library = open_library()
    films = []
    if dancer is None:
        ids = list(dict.fromkeys(take_ids))
        library.delete_takes(ids)
    else:
        if not (dancer_ids := library.dancers.ids_named(dancer)):
            raise click.ClickException(f"{dancer!r} has no takes")
        ids = library.takes.of(dancer_ids)
        films = [group.name for group in library.groups.showing(dancer_ids).values()]
        if not yes:
            click.confirm(f"Delete {len(ids)} takes, and their lessons?", abort=True)
        library.delete_dancer(checked_name(dancer, "dancer"))
    say(f"Deleted {len(ids)} {'take' if len(ids) == 1 else 'takes'}.")
    if films:
        say(f"Their results in {', '.join(dict.fromkeys(films))} are gone too, but the group's film still shows them.")
        say("Delete the film on the Groups page.")
