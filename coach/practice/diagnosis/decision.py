"""From evidence to the chance of each fault: a logistic model, whose weights `./run fit` finds."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.messages import FaultKind, Level
from coach.motion.body import N_LIMBS
from coach.motion.motion import Floats
from coach.motion.rows import N_PARTS, PARTS
from coach.practice.diagnosis.evidence import LEAST_SEEN, BodyEvidence, PartEvidence
from coach.runtime.kernel import fields_of, kernel

#: The chance of a fault above which the coach speaks.
LEVELS: dict[Level, float] = {"beginner": 0.65, "normal": 0.3, "strict": 0.07}


class Suspicion(NamedTuple):
    """One way of being wrong. Each has its own weights."""

    name: str
    kind: FaultKind
    #: The indices of the PARTS that can be wrong in this way; none if it is the whole body.
    parts: tuple[int, ...] = ()


_LIMBS, _FINER = tuple(range(N_LIMBS)), range(N_LIMBS, N_PARTS)
SUSPICIONS = (
    Suspicion("wrong_move", "wrong_move"),
    Suspicion("other_dance", "wrong_move"),
    Suspicion("timing", "timing"),
    Suspicion("small", "incomplete"),
    Suspicion("astray", "wrong_limb", _LIMBS),
    Suspicion("always_astray", "wrong_limb", _LIMBS),
    Suspicion("still", "incomplete", _LIMBS),
    # Rigs and trackers put a head or a toe in different places, so a lasting difference there is never a fault.
    Suspicion("detail_astray", "wrong_limb", tuple(part for part in _FINER if PARTS[part].placed)),
    Suspicion("detail_still", "incomplete", tuple(_FINER)),
)
#: Every fault that there can be: a suspicion, and an index into PARTS or None.
CANDIDATES = tuple((suspicion, part) for suspicion in SUSPICIONS for part in suspicion.parts or (None,))
#: The same as two arrays of indices, with −1 for None.
SUSPICION_OF = np.array([SUSPICIONS.index(suspicion) for suspicion, _ in CANDIDATES])
PART_OF = np.array([-1 if part is None else part for _, part in CANDIDATES])
#: For each, the first that comes to the same thing for the dancer.
_TOLD = [(suspicion.kind, part) for suspicion, part in CANDIDATES]
SAME_AS = np.array([_TOLD.index(told) for told in _TOLD])
N_CANDIDATES = len(CANDIDATES)
WRONG_MOVE, OTHER_DANCE, TIMING, SMALL = range(4)
#: The log odds of a finer part's fault go no higher, so that a sure fault of the limbs comes first.
MOST_FOR_DETAIL = 1.5
#: Log odds that are added for a limb that the teacher has marked as important: about one level stricter.
IMPORTANT_ODDS = 2.0
WEIGHTS_FILE = Path(__file__).with_name("weights.json")

_SEEN, _FREE = fields_of(PartEvidence).index("seen"), fields_of(BodyEvidence).index("free")


class Weights(NamedTuple):
    """The log odds of a fault against good dancing are the sum of its weights times their evidence."""

    #: (suspicions, body's evidence) and (suspicions, part's evidence)
    body: Floats
    part: Floats

    @classmethod
    def of(cls, named: dict[str, dict[str, float]]) -> "Weights":
        """From the form in which they are kept: by fault, then by "body.…" or "part.…". The rest are 0."""
        rows = [named.get(suspicion.name, {}) for suspicion in SUSPICIONS]
        body = [[row.get(f"body.{name}", 0.0) for name in fields_of(BodyEvidence)] for row in rows]
        part = [[row.get(f"part.{name}", 0.0) for name in fields_of(PartEvidence)] for row in rows]
        return cls(np.array(body), np.array(part))


WEIGHTS = Weights.of(json.loads(WEIGHTS_FILE.read_text("utf-8")))


@kernel
def decide(body: Floats, parts: Floats, important: NDArray[np.bool_], weights: Weights, out: Floats) -> float:
    """Write the (candidates,) chances in `out`, from the evidence as numbers, and return the chance of any.

    `important` is (limbs,).
    """
    total, shared = 1.0, 0.0
    for at in range(N_CANDIDATES):
        suspicion, part = SUSPICION_OF[at], PART_OF[at]
        if at == 0 or suspicion != SUSPICION_OF[at - 1]:
            shared = 0.0
            for field in range(len(body)):
                shared += weights.body[suspicion, field] * body[field]
        log_odds = shared + (IMPORTANT_ODDS if 0 <= part < N_LIMBS and important[part] else 0.0)
        for field in range(parts.shape[1] if part >= 0 else 0):
            log_odds += weights.part[suspicion, field] * parts[part, field]
        possible = parts[part, _SEEN] >= LEAST_SEEN if part >= 0 else not (at == TIMING and body[_FREE])
        out[at] = np.exp(min(log_odds, MOST_FOR_DETAIL if part >= N_LIMBS else 50.0)) if possible else 0.0
        total += out[at]
    for at in range(N_CANDIDATES):
        out[at] /= total
    return 1 - 1 / total
