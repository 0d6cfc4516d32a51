"""Faults of the parts beside the limbs: head, hands and feet, level, bounce, jumps, hips and travel."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from coach.kernel import Rows, kernel
from coach.messages import FaultKind
from coach.motion.body import LIMBS, SIDES
from coach.motion.outline import PARTS
from coach.practice.diagnosis.cues import place_words, small_words
from coach.practice.diagnosis.part_evidence import PartEvidence
from coach.practice.diagnosis.verdict import LEAST_SEEN, RELEASE, Verdict


class Detail(NamedTuple):
    """When one of `outline.PARTS` is at fault. Lengths are in trunks, and the level's in legs."""

    part: str
    #: The limb that it is on. If that is itself out of place, this part is not spoken of.
    limb: str | None
    #: It is in the wrong place if it is this far off in one direction.
    offset: float
    #: It can move too little where the teacher's swings this much.
    swing: float
    #: An offset must also be this many times its usual difference, which allows for how well it is tracked.
    over_usual: float = 2.0


#: In the order in which they are spoken of.
DETAILS = (
    Detail("jump", None, inf, 0.1),
    Detail("level", None, 0.1, inf),
    Detail("travel", None, inf, 0.6),
    Detail("bounce", None, inf, 0.07),
    Detail("hips", "torso", inf, 0.08),
    Detail("head", "torso", 0.16, 0.09),  # about 25°
    Detail("face", "torso", 0.13, 0.08),  # about 35°
    *(Detail(f"{side}_hand", f"{side}_arm", 0.13, 0.09) for side in SIDES),  # about 45°
    *(Detail(f"{side}_foot", f"{side}_leg", 0.21, 0.12, 3.0) for side in SIDES),  # 40°; rigs disagree most here
)


class DetailRules(NamedTuple):
    """What holds for all of them."""

    #: A swing of less than this many times the part's usual difference is a matter of style,
    swing_over_usual: float = 1.2
    #: unless the dancer usually makes less than this share of the teacher's.
    usual_size: float = 0.3
    #: A part moves too little below this share of the teacher's swing.
    least_size: float = 0.3
    #: Its limb is out of place if it is further off than this, and than it usually is.
    limb_offset: float = 0.15


RULES = DetailRules()

#: (details,) each one's index in PARTS, and its limb's or -1; and its tolerances.
_PART = np.array([PARTS.index(detail.part) for detail in DETAILS])
_LIMB = np.array([LIMBS.index(detail.limb) if detail.limb else -1 for detail in DETAILS])
_OFFSET, _SWING, _OVER_USUAL = np.array([(row.offset, row.swing, row.over_usual) for row in DETAILS]).T.copy()
_ROW = {detail.part: row for row, detail in enumerate(DETAILS)}


def judge_details(parts: Rows[PartEvidence], slack: float, present: Verdict | None) -> Verdict | None:
    """The first of DETAILS that is at fault; or the `present` one, for as long as it is."""
    row, misplaced = _at_fault(parts.records, slack, _ROW[present.part] if present and present.part else -1)
    if row < 0:
        return None
    detail, part = DETAILS[row], parts[_PART[row]]
    kind: FaultKind = "wrong_limb" if misplaced and not _fell_short(detail, part) else "incomplete"
    return Verdict(kind, LIMBS.index(detail.limb) if detail.limb else None, min(part.size, 1.0), detail.part)


def detail_words(verdict: Verdict, parts: Sequence[PartEvidence]) -> str:
    """The cue for a verdict of `judge_details`."""
    name = str(verdict.part)
    placed = verdict.kind == "wrong_limb" or name == "level"
    return place_words(name, parts[PARTS.index(name)]) if placed else small_words(name)


@kernel
def _at_fault(parts: Sequence[PartEvidence], slack: float, present: int) -> tuple[int, bool]:
    """From the (parts,) evidence: a row of DETAILS or -1, and whether it is out of place and not just too still."""
    found, misplaced = -1, False
    for row in range(len(_PART)):
        part, limb, allowed = parts[_PART[row]], _LIMB[row], slack * (RELEASE if row == present else 1.0)
        if part.seen < LEAST_SEEN or (found >= 0 and row != present):
            continue
        if limb >= 0 and parts[limb].offset > max(RULES.limb_offset, parts[limb].usual):
            continue
        telling = part.swing > allowed * RULES.swing_over_usual * part.usual or part.usual_size < RULES.usual_size
        if part.offset > allowed * max(_OFFSET[row], _OVER_USUAL[row] * part.usual):
            found, misplaced = row, True
        elif telling and part.swing > allowed * _SWING[row] and part.size < RULES.least_size / allowed:
            found, misplaced = row, False
    return found, misplaced


def _fell_short(detail: Detail, part: PartEvidence) -> bool:
    """Not going as low as a teacher who has gone low is a movement left unfinished."""
    return detail.part == "level" and part.want_up * part.height > 0
