"""Adaptive arithmetic coding of arrays of small integers. All of it is integer arithmetic, so every machine agrees."""

import numpy as np
from numpy.typing import NDArray

from coach.runtime.kernel import kernel

Integers = NDArray[np.int64]
Bytes = NDArray[np.uint8]

_CONTEXTS, _MOST_BITS = 24, 40
_LOW, _HIGH, _CODE, _AT = range(4)
_EVEN = 32768  # a chance of one half


def encode_integers(values: Integers) -> bytes:
    """The code for a (windows, frequencies, channels) array."""
    out = np.zeros(12 * values.size + 16, np.uint8)
    return out[: _code(np.array(values, np.int64, order="C"), out, False)].tobytes()


def decode_integers(data: bytes, shape: tuple[int, int, int]) -> Integers:
    """The array of this `shape` that `data` is the code for."""
    values = np.zeros(shape, np.int64)
    _code(values, np.frombuffer(data, np.uint8).copy(), True)
    return values


@kernel
def _bit(bit: bool, chance: int, state: Integers, data: Bytes, decoding: bool) -> bool:
    """Write `bit`, or read one, that is 1 with a `chance` in 65536."""
    middle = state[_LOW] + ((state[_HIGH] - state[_LOW]) * chance >> 16)
    if decoding:
        bit = state[_CODE] <= middle
    if bit:
        state[_HIGH] = middle
    else:
        state[_LOW] = middle + 1
    while (state[_LOW] ^ state[_HIGH]) >> 24 == 0:
        if decoding:
            state[_CODE] = (state[_CODE] << 8 & 0xFFFFFFFF) | (int(data[state[_AT]]) if state[_AT] < len(data) else 0)
        elif state[_AT] < len(data):
            data[state[_AT]] = state[_LOW] >> 24
        state[_AT] += 1
        state[_LOW], state[_HIGH] = state[_LOW] << 8 & 0xFFFFFFFF, (state[_HIGH] << 8 & 0xFFFFFFFF) | 0xFF
    return bit


@kernel
def _size(values: Integers, window: int, frequency: int, channel: int) -> int:
    inside = window >= 0 and 0 <= frequency < values.shape[1] and channel >= 0
    return int(abs(values[window, frequency, channel])) if inside else 0


@kernel
def _code(values: Integers, data: Bytes, decoding: bool) -> int:
    """Each value is its bit length in unary, then its lower bits and its sign. Returns the bytes used.

    The unary steps are predicted from the sizes of the neighbours that are already known: the lower
    frequencies, the window before, the axis before and the joint before.
    """
    state = np.array([0, 0xFFFFFFFF, 0, 0], np.int64)
    for _ in range(4 if decoding else 0):
        state[_CODE] = state[_CODE] << 8 | (int(data[state[_AT]]) if state[_AT] < len(data) else 0)
        state[_AT] += 1
    chances, counts = np.full((_CONTEXTS, _MOST_BITS), _EVEN, np.int64), np.zeros((_CONTEXTS, _MOST_BITS), np.int64)
    for w in range(values.shape[0]):
        for c in range(values.shape[2]):
            for k in range(values.shape[1]):
                near = 6 * _size(values, w, k - 1, c) + 4 * _size(values, w, k - 2, c) + 2 * _size(values, w, k - 3, c)
                near += 2 * (_size(values, w - 1, k, c) + _size(values, w, k, c - 1) + _size(values, w, k, c - 3))
                near += _size(values, w, k + 1, c - 1) + _size(values, w, k + 1, c - 3) + _size(values, w, k - 1, c - 3)
                near += _size(values, w - 1, k + 1, c)
                context, edge = 0, 0
                while near > edge and context < _CONTEXTS - 1:
                    context, edge = context + 1, edge + 1 + edge // 2
                size, length = abs(values[w, k, c]), 0
                while length < _MOST_BITS:
                    longer = _bit(size >> length > 0, chances[context, length], state, data, decoding)
                    counts[context, length] = min(counts[context, length] + 1, 400)
                    aim = 65520 if longer else 16
                    chances[context, length] += (aim - chances[context, length]) // (counts[context, length] + 1)
                    chances[context, length] = max(chances[context, length], 16)
                    if not longer:
                        break
                    length += 1
                if length:
                    read = 1
                    for place in range(length - 2, -1, -1):
                        read = 2 * read + _bit(
                            size >> place & 1 == 1, 27000 if read == 1 else _EVEN, state, data, decoding
                        )
                    values[w, k, c] = -read if _bit(values[w, k, c] < 0, _EVEN, state, data, decoding) else read
    if not decoding:  # one byte more places the code inside the range, since a reader supplies zeros after it
        data[state[_AT]] = (state[_LOW] >> 24) + 1
    return int(state[_AT]) + 1
