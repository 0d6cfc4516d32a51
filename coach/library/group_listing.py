"""Groups' films as they are listed, which is also what their progress is made of."""

from coach.api.groups import DancersResult, GroupSummary
from coach.errors import CoachError
from coach.library.dancers import Roster
from coach.library.groups import GroupFilm
from coach.library.library import Library


def group_summaries(library: Library) -> list[GroupSummary]:
    """The oldest first."""
    roster = library.dancers.roster()
    summaries = []
    for group_id, group in library.groups.all().items():
        try:
            summaries.append(summary_of(group_id, group or library.groups.read(group_id), roster))
        except CoachError as error:
            summaries.append(GroupSummary(id=group_id, problem=str(error)))
    return sorted(summaries, key=lambda summary: summary.filmed)


def summary_of(group_id: str, group: GroupFilm, roster: Roster) -> GroupSummary:
    """It has the results of those who are dancers in the library."""
    scores = {placing.number: placing.score for placing in group.findings.dancers}
    results = [
        DancersResult(roster.person(member.dancer).name, bool(member.name_in(roster)), scores.get(member.number))
        for member in group.members
        if member.dancer
    ]
    return GroupSummary(
        id=group_id,
        name=group.name,
        filmed=group.filmed,
        duration=group.duration,
        followed=group.followed,
        dance=group.dance.name if group.dance else None,
        dance_id=group.dance.id if group.dance else None,
        method=group.findings.method,
        together=group.findings.together,
        dancers=len(group.findings.dancers),
        results=results,
    )
