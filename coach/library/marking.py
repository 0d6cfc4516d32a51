"""A teacher's marking of a take: keeping it, joining two libraries' copies, and what it overrules."""

from collections.abc import Sequence

from msgspec.structs import replace

from coach.api.marking import Comment, Marking
from coach.errors import ConflictError
from coach.library.folder import locked
from coach.library.library import Library
from coach.library.records import mint_id, next_revision, write_record
from coach.library.takes import Take
from coach.messages import Advice, Fault, Report
from coach.words import say


def own_marking(take: Take) -> Marking | None:
    """The one that was written in this library."""
    return next((marking for marking in take.markings if marking.own), None)


def mark(library: Library, take_id: str, wanted: Marking) -> Marking:
    """Replace this library's marking of a take, unless it has changed since the revision that `wanted` has."""
    with locked("keep the marking", library.folder):
        take = library.takes.read(take_id)
        if take.report is None:
            raise ConflictError(say("error.take_busy"))
        before = own_marking(take) or Marking(id=mint_id())
        if wanted.revision != before.revision:
            raise ConflictError(say("error.marked_meanwhile"))
        comments = tuple(sorted(wanted.comments, key=lambda comment: comment.t))
        after = replace(wanted, id=before.id, revision=next_revision(before.revision), own=True, comments=comments)
        others = [marking for marking in take.markings if marking.id != before.id]
        write_record(library.takes.path(take_id), replace(take, markings=(after, *others)))
    return after


def union(own: Sequence[Marking], sent: Sequence[Marking], *, is_own_backup: bool) -> tuple[Marking, ...]:
    """Of each marking, the later copy. Only this library's own backup can change one that was written here."""
    joined = {marking.id: marking for marking in own}
    for marking in sent:
        known = joined.get(marking.id)
        if known is None:
            is_first_own = is_own_backup and marking.own and not any(one.own for one in joined.values())
            joined[marking.id] = replace(marking, own=is_first_own)
        elif marking.revision > known.revision and (is_own_backup or not known.own):
            joined[marking.id] = replace(marking, own=known.own)
    return tuple(joined.values())


def comments_on(take: Take) -> list[Comment]:
    """Everyone's, in order of time."""
    return sorted((comment for marking in take.markings for comment in marking.comments), key=lambda one: one.t)


def is_struck(advice: Advice, take: Take) -> bool:
    """Whether a teacher has struck out this piece of the take's advice."""
    return any(advice.text in marking.struck for marking in take.markings)


def standing_faults(report: Report, take: Take) -> list[Fault]:
    """The faults in the take's `report`, but for those whose advice is struck out."""
    struck = [advice for advice in report.practise if is_struck(advice, take)]
    return [fault for fault in report.faults if not any(_is_about(advice, fault) for advice in struck)]


def _is_about(advice: Advice, fault: Fault) -> bool:
    """A piece of advice is about a habit, and so about every fault of its kind."""
    if fault.kind == "wrong_limb":
        return advice.kind == "wrong_limb" and advice.limb == fault.limb
    return advice.kind == fault.kind or (advice.about == "lag" and fault.kind == "timing")
