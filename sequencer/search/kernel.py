"""The decorator that compiles a kernel, and the array types that kernels take."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

# Unsigned, so that indexing by a node needs no test for a negative index.
NODE = np.uint16

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_EDITION = hashlib.sha256(_SOURCES).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compiles a function that allocates nothing: without reference counts, it compiles and runs faster.

    Numba's cache watches only the function's own file, though it holds the code of the callees too. Its
    files are named after the function, so a digest of this package in the name keeps them from going stale.
    """
    function.__qualname__ += f"_{_EDITION}"
    compiler = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
    return cast(Function, compiler(function))
