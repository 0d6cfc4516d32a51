"""Numbers kept to the last bit."""

import lzma

import numpy as np

from coach.motion.motion import Floats

_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 1 << 20}]
_AS_BITS = 15  # in place of a number of decimals


def encode_exact(values: Floats) -> bytes:
    """(frames, columns) `values` as differences of whole numbers: their decimals if they have few, else their bits."""
    values = np.ascontiguousarray(values, np.float64)
    whole, decimals = values.view(np.int64), _AS_BITS
    for places in range(10 if (np.abs(values) < 1e15).all() else 0):
        scaled = np.rint(values * 10**places)
        if np.abs(scaled).max() < 2**53 and np.array_equal(scaled / 10**places, values):
            whole, decimals = scaled.astype(np.int64), places
            break
    options = []
    for order in range(3):
        folded = ((whole << 1) ^ (whole >> 63)).astype("<i8")  # small negatives become small positives
        planes = np.ascontiguousarray(folded.T).view(np.uint8).reshape(-1, 8).T
        options.append(
            bytes([16 * order + decimals]) + lzma.compress(planes.tobytes(), lzma.FORMAT_RAW, filters=_FILTERS)
        )
        whole = np.diff(whole, axis=0, prepend=0)
    return min(options, key=len)


def decode_exact(data: bytes, frames: int, columns: int) -> Floats:
    """The (frames, columns) values that `encode_exact` coded."""
    order, decimals = divmod(data[0], 16)
    raw = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=_FILTERS).decompress(data[1:], 8 * frames * columns)
    folded = np.ascontiguousarray(np.frombuffer(raw, np.uint8).reshape(8, -1).T).view("<u8").reshape(columns, frames).T
    whole = (folded >> np.uint64(1)).astype(np.int64) ^ -(folded & np.uint64(1)).astype(np.int64)
    for _ in range(order):
        whole = np.cumsum(whole, axis=0)
    return np.ascontiguousarray(whole).view(np.float64) if decimals == _AS_BITS else np.asarray(whole / 10**decimals)
