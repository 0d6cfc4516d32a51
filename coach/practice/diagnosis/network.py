"""The judge's network, run one look at a time. `weights.md` is its card, and `./run fit` trains it.

All six parts share its weights. Each part's inputs become a state. Each block then adds what it makes of that part's
own past, and of the other parts' present. The last states give the log odds of each fault.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np

from coach.messages import FaultKind
from coach.motion.body import LIMBS, N_LIMBS, Limb
from coach.motion.motion import Floats
from coach.motion.parts import HIPS, N_PARTS, TWIN
from coach.practice.diagnosis.inputs import SPAN_SHARES, Context, Measures, Whole
from coach.runtime.kernel import Singles, kernel, numbers, records

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")


class Candidate(NamedTuple):
    """A fault that the network can find."""

    kind: FaultKind
    limb: Limb | None = None
    #: "legs", if it is about both of them.
    part: str | None = None


_OF_THE_BODY = (
    Candidate("wrong_move"),
    Candidate("timing"),
    Candidate("incomplete"),
    Candidate("incomplete", part="legs"),
)
WRONG_MOVE, TIMING, SMALL, SMALL_LEGS = range(len(_OF_THE_BODY))
#: Several can be true at once.
CANDIDATES = (*_OF_THE_BODY, *(Candidate("wrong_limb", limb) for limb in LIMBS))
N_CANDIDATES, N_OF_THE_BODY = len(CANDIDATES), len(_OF_THE_BODY)
#: A limb's outputs are the log odds that it is wrong, and that if so it only moves too little.
LIMB_OUTPUTS = 2


def _size_of(kind: type) -> int:
    return int(numbers(records(kind)).size)


#: Numbers that come in for each part, and for the whole body.
PART_INPUTS = len(SPAN_SHARES) * _size_of(Measures) + _size_of(Context)
WHOLE_INPUTS = _size_of(Whole)
#: Numbers in the first layer, and in a part's state.
HIDDEN, WIDTH = 64, 32
#: Each block sees this look, the one this many before it, and the one twice as many before: 2.7 s in all.
GAPS = (1, 2, 5, 12)
N_BLOCKS = len(GAPS)
KEPT_LOOKS = 2 * max(GAPS) + 1


class Weights:
    """Each matrix is (inputs, outputs). The scaling of the inputs is folded into the first two."""

    of_part: Annotated[Singles, PART_INPUTS, HIDDEN]
    of_whole: Annotated[Singles, WHOLE_INPUTS, HIDDEN]
    hidden_bias: Annotated[Singles, 1, HIDDEN]
    to_state: Annotated[Singles, HIDDEN, WIDTH]
    state_bias: Annotated[Singles, 1, WIDTH]
    #: From a part's three looks, the newest first.
    over_time: Annotated[Singles, N_BLOCKS, 3 * WIDTH, WIDTH]
    time_bias: Annotated[Singles, N_BLOCKS, 1, WIDTH]
    #: From a part and its twin; and from the mean and the most over all the parts.
    over_twins: Annotated[Singles, N_BLOCKS, 2 * WIDTH, WIDTH]
    over_all: Annotated[Singles, N_BLOCKS, 2 * WIDTH, WIDTH]
    all_bias: Annotated[Singles, N_BLOCKS, 1, WIDTH]
    to_limb_odds: Annotated[Singles, WIDTH, LIMB_OUTPUTS]
    limb_bias: Annotated[Singles, 1, LIMB_OUTPUTS]
    #: From the mean, the most, and the hips.
    to_body_odds: Annotated[Singles, 3 * WIDTH, N_OF_THE_BODY]
    body_bias: Annotated[Singles, 1, N_OF_THE_BODY]


class Activity:
    """One dancer's network: its inputs, what it remembers, and room to work in."""

    parts: Annotated[Singles, N_PARTS, PART_INPUTS]
    whole: Annotated[Singles, 1, WHOLE_INPUTS]
    #: The log odds of each of CANDIDATES; and for each limb, that it only moves too little.
    odds: Annotated[Floats, N_CANDIDATES]
    only_small: Annotated[Floats, N_LIMBS]
    #: What each block was given, in a ring of looks.
    past: Annotated[Singles, N_BLOCKS, KEPT_LOOKS, N_PARTS, WIDTH]
    shared_hidden: Annotated[Singles, 1, HIDDEN]
    hidden: Annotated[Singles, N_PARTS, HIDDEN]
    state: Annotated[Singles, N_PARTS, WIDTH]
    shared_state: Annotated[Singles, 1, WIDTH]
    gathered: Annotated[Singles, N_PARTS, 3 * WIDTH]
    pooled: Annotated[Singles, 1, 3 * WIDTH]
    limb_odds: Annotated[Singles, N_PARTS, LIMB_OUTPUTS]
    body_odds: Annotated[Singles, 1, N_OF_THE_BODY]


@cache
def read_weights(path: Path) -> Sequence[Weights]:
    """As a lone record."""
    with np.load(path) as arrays:
        return records(Weights, **arrays)


def shipped_weights() -> Sequence[Weights]:
    """Those that every judge uses."""
    return read_weights(WEIGHTS_FILE)


@kernel
def _add_product(inputs: Singles, matrix: Singles, out: Singles) -> None:
    """`out += inputs @ matrix`, of as many inputs as the matrix takes. Four at a time spare most of the stores."""
    in_fours = len(matrix) - len(matrix) % 4
    for row in range(len(out)):
        for at in range(0, in_fours, 4):
            a, b, c, d = inputs[row, at], inputs[row, at + 1], inputs[row, at + 2], inputs[row, at + 3]
            for to in range(matrix.shape[1]):
                out[row, to] += (
                    a * matrix[at, to] + b * matrix[at + 1, to] + c * matrix[at + 2, to] + d * matrix[at + 3, to]
                )
        for at in range(in_fours, len(matrix)):
            for to in range(matrix.shape[1]):
                out[row, to] += inputs[row, at] * matrix[at, to]


@kernel
def _begin(bias: Singles, out: Singles) -> None:
    """Put the one row of `bias` in every row of `out`."""
    for row in range(len(out)):
        for column in range(out.shape[1]):
            out[row, column] = bias[0, column]


@kernel
def _add(bias: Singles, out: Singles) -> None:
    for row in range(len(out)):
        for column in range(out.shape[1]):
            out[row, column] += bias[0, column]


@kernel
def _gather_parts(net: Activity) -> None:
    """Rectify the states. Write each beside its twin's in `gathered`, and the mean, most and hips' in `pooled`."""
    net.pooled[:] = 0
    for part in range(N_PARTS):
        twin = TWIN[part]
        for at in range(WIDTH):
            value = max(net.state[part, at], np.float32(0))
            net.gathered[part, at] = value
            net.gathered[twin, WIDTH + at] = value
            net.pooled[0, at] += value / np.float32(N_PARTS)
            net.pooled[0, WIDTH + at] = max(net.pooled[0, WIDTH + at], value)
    for at in range(WIDTH):
        net.pooled[0, 2 * WIDTH + at] = net.gathered[HIPS, at]


@kernel
def _gather_looks(block: int, look: int, net: Activity) -> None:
    """Rectify the states and keep them. Write each part's three looks in `gathered`, with 0 before the first."""
    for part in range(N_PARTS):
        for at in range(WIDTH):
            net.past[block, look % KEPT_LOOKS, part, at] = max(net.state[part, at], np.float32(0))
    for tap in range(3):
        then = look - tap * GAPS[block]
        kept, happened = net.past[block, then % KEPT_LOOKS], np.float32(then >= 0)
        for part in range(N_PARTS):
            for at in range(WIDTH):
                net.gathered[part, tap * WIDTH + at] = happened * kept[part, at]


@kernel
def run(look: int, weights: Weights, net: Activity) -> None:
    """Write the odds in `net` from its inputs. Looks are numbered from 0, and nothing before that is remembered."""
    _begin(weights.hidden_bias, net.shared_hidden)
    _add_product(net.whole, weights.of_whole, net.shared_hidden)
    _begin(net.shared_hidden, net.hidden)
    _add_product(net.parts, weights.of_part, net.hidden)
    for part in range(N_PARTS):
        for at in range(HIDDEN):
            net.hidden[part, at] = max(net.hidden[part, at], np.float32(0))
    _begin(weights.state_bias, net.state)
    _add_product(net.hidden, weights.to_state, net.state)

    for block in range(N_BLOCKS):
        _gather_looks(block, look, net)
        _add(weights.time_bias[block], net.state)
        _add_product(net.gathered, weights.over_time[block], net.state)
        _gather_parts(net)
        _begin(weights.all_bias[block], net.shared_state)
        _add_product(net.pooled, weights.over_all[block], net.shared_state)
        _add(net.shared_state, net.state)
        _add_product(net.gathered, weights.over_twins[block], net.state)

    _gather_parts(net)
    _begin(weights.body_bias, net.body_odds)
    _add_product(net.pooled, weights.to_body_odds, net.body_odds)
    _begin(weights.limb_bias, net.limb_odds)
    _add_product(net.gathered, weights.to_limb_odds, net.limb_odds)
    for at in range(N_OF_THE_BODY):
        net.odds[at] = net.body_odds[0, at]
    for limb in range(N_LIMBS):
        net.odds[N_OF_THE_BODY + limb] = net.limb_odds[limb, 0]
        net.only_small[limb] = net.limb_odds[limb, 1]
