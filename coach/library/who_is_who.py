"""Guessing who is who in a group's film, from the films in which people have been named.

It goes by their clothes and their place in the formation, either of which may have changed. The user confirms it.
"""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import linear_sum_assignment

from coach.library.dancers import Roster
from coach.library.groups import Appearance, GroupFilm
from coach.video import looks

#: These are as unlike as one person usually gets: in the same clothes, by `looks.py`; and in the same place, as a
#: share of the picture's width and of their size.
SAME_CLOTHES = 9.0
SAME_X = 0.12
SAME_SIZE = 0.3
#: The same clothes say this many times more than the same place does.
CLOTHES_WEIGHT = 2.0
#: With less likeness than this there is no guess.
LEAST_LIKENESS = 0.1


def suggest_names(group: GroupFilm, films: Iterable[GroupFilm], roster: Roster) -> dict[int, str]:
    """By the numbers of those who have no name yet. A group that has no other film may have had another name."""
    others = [film for film in films if film != group and any(one.name_in(roster) for one in film.members)]
    others = [film for film in others if film.name == group.name] or others
    others.sort(key=lambda film: -abs(film.filmed - group.filmed))
    known = {name: one.appearance for film in others for one in film.members if (name := one.name_in(roster))}
    names = sorted(known.keys() - {member.name_in(roster) for member in group.members})
    unnamed = [member for member in group.members if not member.dismissed and not member.name_in(roster)]
    likeness = np.array([[_likeness(member.appearance, known[name]) for name in names] for member in unnamed])
    pairs = zip(*linear_sum_assignment(likeness.reshape(len(unnamed), len(names)), maximize=True), strict=True)
    return {unnamed[who].number: names[name] for who, name in pairs if likeness[who, name] >= LEAST_LIKENESS}


def _likeness(a: Appearance, b: Appearance) -> float:
    first, second = (np.array(one.clothes, float).reshape(-1, 3) for one in (a, b))
    clothes = looks.difference_as_lit(first, second) / SAME_CLOTHES
    place = np.hypot((a.x - b.x) / SAME_X, np.log(a.size / b.size) / SAME_SIZE)
    return float(CLOTHES_WEIGHT * np.exp(-(clothes**2) / 2) + np.exp(-(place**2) / 2))
