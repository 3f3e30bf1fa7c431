"""The product's one use of another library's private names. docs/code.md says what it saves."""

from typing import Any

import numba

TESTED_WITH = ("0.68.",)  # any other version of numba loads the search in its ordinary way


def enable(compiled: Any) -> None:
    """Before it loads stored machine code, numba sets up its whole compiler. The search needs only its runtime."""
    if numba.__version__.startswith(TESTED_WITH):
        from numba.core.runtime import rtsys  # type: ignore[attr-defined]

        rtsys.initialize(compiled.targetctx)
        compiled._cache.load_overload = compiled._cache._load_overload
