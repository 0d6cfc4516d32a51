"""Compiled inner loops, and the records through which they name their fields."""

import hashlib
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_type_hints

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Loop = TypeVar("Loop", bound=Callable[..., Any])
Fields = TypeVar("Fields")
Result = TypeVar("Result")

Singles = NDArray[np.float32]
#: A field of three numbers.
Vector = Annotated[NDArray[np.float64], 3]

# Fast-math without its "no NaN, no infinity" licence: NaN marks a missing joint.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "arcp", "nsz", "afn"},
    "error_model": "numpy",
}
_IMPORT = re.compile(rb"^from (coach[\w.]*) import", re.MULTILINE)


class _DispensableCache(FunctionCache):
    """numba's own raises if one of its files is damaged, as after a power cut, or cannot be written."""

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def kernel(loop: Loop) -> Loop:
    """Compile `loop` on its first call, and keep the result on disk where there is room for it.

    numba builds constants and other kernels into the result, but watches only the file that defines `loop`. So
    the cache is also named after every file that this one imports with `from coach… import`.
    """
    loop.__qualname__ += f"_{digest_of_imports(loop.__module__)}"
    compiled = numba.njit(**_OPTIONS)(loop)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        compiled._cache = _DispensableCache(loop)  # all that `cache=True` does, with our own class
    return cast(Loop, compiled)


@cache
def _source(module: str) -> bytes:
    path = Path(__file__).parents[2].joinpath(*module.split("."))
    return next((file.read_bytes() for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()), b"")


@cache
def digest_of_imports(module: str) -> str:
    """Changes whenever any of our files that `module` imports does, directly or not."""
    found = [module]
    for importer in found:
        found += [name for name in map(bytes.decode, _IMPORT.findall(_source(importer))) if name not in found]
    return hashlib.sha256(b"".join(map(_source, found[1:]))).hexdigest()[:8]


@cache
def _layout(kind: type) -> np.dtype[np.void]:
    """A field for each of a class's annotations. `Annotated[Floats, 3]` is an array of that shape."""
    fields: list[Any] = []
    for name, hint in get_type_hints(kind, include_extras=True).items():
        array, *shape = get_args(hint) or (None,)
        fields.append((name, np.float32 if array == Singles else np.float64, tuple(shape)) if shape else (name, hint))
    return np.dtype(fields, align=True)


def records(kind: type[Fields], count: int = 1, **values: object) -> Sequence[Fields]:
    """An array of records with the fields of `kind`, which a kernel reads and writes as attributes.

    Fields that are not given are zero. A lone record is an array too, since numba takes that ten times faster.
    """
    array = np.zeros(count, _layout(cast(type, kind)))
    for name, value in values.items():
        array[name] = value
    return cast(Sequence[Fields], array)


def packed(constants: Fields) -> Sequence[Fields]:
    """A named tuple as a lone record, which a kernel receives as one pointer and not field by field."""
    return records(type(constants), **cast(Any, constants)._asdict())


def numbers(floats: Sequence[Fields]) -> NDArray[np.float64]:
    """Records whose fields are all floats, as a (records, fields) array that shares their memory."""
    return cast(NDArray[np.void], floats).view(np.float64).reshape(len(floats), -1)


def bound(loop: Callable[..., Result], *fixed: object) -> Callable[..., Result]:
    """The kernel `loop` with its last arguments `fixed`, for calls whose other arguments always have the same types.

    numba then works out the types once, and not on every call, where that would cost as much as a small kernel.
    """
    compiled: Callable[..., Result] | None = None

    def call(*arguments: object) -> Result:
        nonlocal compiled
        if compiled:
            return compiled(*arguments, *fixed)
        result, versions = loop(*arguments, *fixed), list(getattr(loop, "overloads", {}).values())
        compiled = versions[0].entry_point if len(versions) == 1 else loop
        return result

    return call


@kernel
def finite(value: float) -> bool:
    """For a sum inside a kernel. Fast-math rearranges `np.isfinite(a + b)` into something that is always true."""
    return bool(abs(value) < np.inf)
