"""How Python functions become machine code, and how that code is cached."""

import hashlib
import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code allocates nothing, so it needs no reference counts; dividing by 0 gives infinity.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_TYPES = {int: numba.int64, float: numba.float64}


def rule(function: Function) -> Function:
    """Let compiled code call `function`. Python callers still run it as Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A piece of a SIMD loop: it must become part of its caller, and may fuse a product and a sum."""
    return cast(Function, register_jitable(**_OPTIONS, forceinline=True, fastmath={"contract"})(function))


def machine_code(function: Function) -> Function:
    """Compile a function of numbers for every caller, Python included, on first use.

    For arithmetic that Python does differently: 64-bit wrap-around, or overflow to infinity. It gets just the
    signature that its annotations state; Numba would add one for each constant that it is called with.
    """
    signature = tuple(_TYPES[each.annotation] for each in inspect.signature(function).parameters.values())
    dispatcher = _cached(function)
    compile_for = dispatcher.compile
    dispatcher.compile = lambda _: compile_for(signature)
    return cast(Function, dispatcher)


def kernel(function: Function, **options: Any) -> Function:
    """Compile a long loop. It releases the interpreter's lock, so threads run it side by side."""
    return cast(Function, _cached(function, nogil=True, **options))


def _cached(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    try:
        dispatcher._cache = _Cache(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        dispatcher._cache = _NoCache()
    return dispatcher


@cache
def _fingerprint() -> str:
    package = Path(__file__).parents[1]
    sources = sorted([*package.glob("rules/*.py"), *package.glob("engines/compiled/*.py")])
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


@cache
def _announce_compiling() -> None:
    logging.getLogger("sim").warning("Compiling the engine. This takes some 15 seconds, once.")


@cache
def _announce_no_cache() -> None:
    logging.getLogger("sim").warning(
        "Compiling the engine, as every run will until NUMBA_CACHE_DIR names a folder that can be written."
    )


def had_to_compile() -> bool:
    """Whether this process has found the cache wanting."""
    return _announce_compiling.cache_info().currsize > 0


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce_no_cache()


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, which by itself misses edits to a callee's file and fails on a damaged or full disk."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _fingerprint()

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            code = super().load_overload(signature, context)
            # Two processes that write at once can leave one's index beside the other's code.
            if code is not None and code.signature.args == tuple(signature):
                return code
        _announce_compiling()
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(Exception):
            self.flush()
            super().save_overload(signature, code)
