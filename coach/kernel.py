"""The decorator for compiled inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Loop = TypeVar("Loop", bound=Callable[..., Any])

# Fast-math without its "no NaN, no infinity" licence: NaN marks a missing joint.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "arcp", "nsz", "afn"},
    "error_model": "numpy",
}


def kernel(loop: Loop) -> Loop:
    """Compile `loop` on its first call, and keep the result on disk where there is room for it.

    numba's cache watches only the file that defines a kernel. So a kernel calls no kernel of
    another file, and takes tunable thresholds from its own file or as arguments.
    """
    try:
        return cast(Loop, numba.njit(cache=True, **_OPTIONS)(loop))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(Loop, numba.njit(**_OPTIONS)(loop))
