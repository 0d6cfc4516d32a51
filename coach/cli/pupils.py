"""`coach pupils`."""

import click

from coach.cli.options import data_option, json_option, open_library, public_url_option
from coach.cli.output import say, table, write_json
from coach.protocol.names import checked_name


@click.group("pupils", invoke_without_command=True)
@json_option
@data_option
@click.pass_context
def command(context: click.Context, as_json: bool) -> None:
    """List the class's pupils, give or revoke their links, and set their dances."""
    if context.invoked_subcommand is not None:
        return
    library = open_library()
    names = sorted(person.name for person in library.dancers.roster().pupils())
    linked = library.links.names()
    if as_json:
        write_json([{"name": name, "linked": name in linked} for name in names])
    elif names:
        table(["Pupil", "Link"], ([name, "yes" if name in linked else "no"] for name in names))
    else:
        say("There are no pupils yet. Add one with `coach pupils add NAME`, or on a dance's Class page.")


@command.command("add")
@click.argument("name")
@public_url_option
@json_option
@data_option
def add(name: str, public_url: str | None, as_json: bool) -> None:
    """Give a pupil a link that opens coach as them alone. One who has a link keeps it."""
    name = checked_name(name, "dancer")
    library = open_library()
    library.create()
    token = library.links.add(name)
    if as_json:
        write_json({"name": name, "token": token})
    elif public_url:
        say(f"{name}'s link is {public_url}/?token={token}")
    else:
        say(f"{name}'s token is {token}")
        say("A dance's Class page has the whole link, and its QR code.")


@command.command("revoke")
@click.argument("name")
@json_option
@data_option
def revoke(name: str, as_json: bool) -> None:
    """End a pupil's link at once. Their takes stay."""
    name = checked_name(name, "dancer")
    token = open_library().links.revoke(name)
    if as_json:
        write_json({"name": name, "token": token})
    else:
        say(f"{name}'s link no longer works.")


@command.command("set")
@click.argument("dance", metavar="ID")
@data_option
def set_dance(dance: str) -> None:
    """Let the pupils see a dance."""
    open_library().set_for_class(dance, is_set=True)
    say(f"Pupils now see {dance}.")


@command.command("unset")
@click.argument("dance", metavar="ID")
@data_option
def unset_dance(dance: str) -> None:
    """Take a dance back. Pupils keep their takes of it."""
    open_library().set_for_class(dance, is_set=False)
    say(f"Pupils no longer see {dance}.")
