"""A group's film as its page shows it."""

from typing import Any

from coach.api.groups import PLACE_STEP, GroupDetail, PersonInFilm
from coach.group.floor import places_on_the_floor
from coach.group.view import boxes_around, on_one_clock
from coach.library.group_listing import summary_of
from coach.library.library import Library
from coach.library.who_is_who import suggest_names
from coach.motion.motion import Floats, present
from coach.reference.reference import RATE


def group_detail(library: Library, group_id: str) -> GroupDetail:
    """It reads everyone's motion."""
    group = library.groups.read(group_id)
    roster = library.dancers.roster()
    motions = [library.dances.motions.load(member.motion) for member in group.members]
    suggested = suggest_names(group, [other for other in library.groups.all().values() if other], roster)
    people = []
    if motions:
        even = on_one_clock(motions)
        for member, motion, floor in zip(group.members, even, places_on_the_floor(even), strict=True):
            people.append(
                PersonInFilm(
                    number=member.number,
                    name=member.name_in(roster),
                    suggested=suggested.get(member.number),
                    dismissed=member.dismissed,
                    take=member.take if member.take and library.takes.exists(member.take) else None,
                    boxes=_sampled(boxes_around(motion), 3),
                    floor=_sampled(floor, 2),
                )
            )
    return GroupDetail(
        summary=summary_of(group_id, group, roster),
        aspect=motions[0].aspect if motions else 16 / 9,
        people=people,
        findings=group.findings,
        marked=group.marked,
    )


def _sampled(rows: Floats, decimals: int) -> list[Any]:
    """One row each PLACE_STEP, or None where it is not known."""
    rows = rows[:: round(PLACE_STEP * RATE)].round(decimals)
    return [tuple(row) if known else None for row, known in zip(rows.tolist(), present(rows), strict=True)]
