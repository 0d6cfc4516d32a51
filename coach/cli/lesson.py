"""`coach lesson`."""

from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import ability_options, data_option, json_option, read_options, reading_options, teachers_options
from coach.cli.output import VERDICTS, clock_time, say, table, write_json

if TYPE_CHECKING:
    from coach.messages import Aside, Level


@click.command("lesson")
@click.argument("reference")
@click.option("--as", "take", required=True, metavar="TAKE", help="The learner: a file or a recorded take's id.")
@click.option("--level", type=click.Choice(["beginner", "normal", "strict"]), default="normal", help="How exact to be.")
@ability_options
@json_option
@reading_options
@teachers_options
@data_option
def command(
    reference: str, take: str, level: "Level", seated: bool, aside: "tuple[Aside, ...]", as_json: bool, **reading: Any
) -> None:
    """Take the whole lesson at once, with a recording as the learner.

    REFERENCE is a file or an id in the library. TAKE must be on its timeline and its side: each pass
    is cut from TAKE, and slowed as the lesson asks. Nothing is kept.
    """
    import msgspec

    from coach.cli.pairs import Pairs
    from coach.lesson.unpaced import take_lesson

    pairs = Pairs(reference, read_options(reading), read_options(reading, teachers=True))
    recording, teacher = pairs.open(take, clocked=True)
    outcome = take_lesson(teacher.reference, recording.motion, level, seated=seated, aside=aside)
    if as_json:
        write_json(msgspec.to_builtins(outcome))
        return
    rows = (
        [one.stage, clock_time(one.start), clock_time(one.end), f"{one.speed:.0%}", one.score, VERDICTS[one.good]]
        for one in outcome.passes
    )
    table(["Stage", "From", "To", "Speed", "Score", "Result"], rows)
    say(f"\n{outcome.learned:.0%} learned{', by heart' * outcome.by_heart}, in {clock_time(outcome.seconds)}.")
    for part in outcome.shaky:
        say(f"Left to learn: {part.name}. {part.remedy.text if part.remedy else ''}")
