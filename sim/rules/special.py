"""SciPy's special functions, callable from compiled code.

They are bound by symbol name: an address, as ctypes gives, would keep Numba from caching its callers.
"""

from collections.abc import Callable
from typing import cast

from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address


def _bind(name: str, arguments: int) -> Callable[..., float]:
    """Each takes one more argument, Cython's flag to skip dispatch; pass 0."""
    symbol = f"warrantysim_{name}"
    add_symbol(symbol, get_cython_function_address("scipy.special.cython_special", name))
    signature = types.float64(*[types.float64] * arguments, types.intc)
    return cast(Callable[..., float], types.ExternalFunction(symbol, signature))


ndtri = _bind("ndtri", 1)
ndtri_exp = _bind("ndtri_exp", 1)
log_ndtr = _bind("__pyx_fuse_1log_ndtr", 1)  # the variant for real numbers
gammainc = _bind("gammainc", 2)
gammaincc = _bind("gammaincc", 2)
gammaincinv = _bind("gammaincinv", 2)
gammainccinv = _bind("gammainccinv", 2)
