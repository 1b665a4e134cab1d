"""Compilation with Numba, and the logarithm and exponential that compiled loops use.

Importing this module imports Numba, which takes about half a second. Import it, and any module
that uses it, only where the work needs it.
"""

import math
import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import overload, register_jitable

_PACKAGE = __name__.partition(".")[0]
_Function = TypeVar("_Function", bound=Callable[..., Any])
#: Multiplications and additions may be fused. Nothing is reordered, and NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_INLINED: Any = {**_OPTIONS, "forceinline": True}


def compiled(function: _Function) -> _Function:
    """Compile a function on its first call, and keep the machine code for later runs.

    Numba keeps the code in `NUMBA_CACHE_DIR`, beside the source, or in the user's cache folder,
    whichever it can write to first. With none of them, every run compiles again.
    """
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        _NOTICE.text = (
            "Compiling the numerical code, which can take half a minute. No folder can be "
            "written to keep it for the next run: set NUMBA_CACHE_DIR to one."
        )
        return numba.njit(**_OPTIONS)(function)


def subroutine(function: _Function) -> _Function:
    """Compile a function that only compiled code calls, which is quicker than with `compiled`."""
    return register_jitable(**_OPTIONS)(function)


class _Notice(event.Listener):
    """Tells the user, once in a process, why the run has paused."""

    text = "Compiling the numerical code, which can take half a minute. Later runs will reuse it."

    def on_start(self, started: Any) -> None:
        if "SRLIFE_CERAMICS_QUIET_COMPILE" in os.environ:  # Another worker gives the notice.
            return
        if self.text and started.data["dispatcher"].py_func.__module__.startswith(_PACKAGE):
            print(self.text, file=sys.stderr, flush=True)
            self.text = ""

    def on_end(self, ended: Any) -> None:
        pass


_NOTICE = _Notice()
event.register("numba:compile", _NOTICE)


def log(x: Any) -> Any:
    """Return the natural logarithm of a positive, normal number, in its own precision.

    A compiled loop that calls this function runs on several numbers at once, which a call to the
    C library would prevent. With x = 2**e f and f near 1, ln x = e ln 2 + 2 atanh((f-1) / (f+1)).
    """
    return np.log(x)


def exp(x: Any) -> Any:
    """Return e**x in the precision of x, for compiled loops as `log` is.

    With x = n ln 2 + r, e**x is 2**n times a polynomial in r. The argument is held within the
    range of its type: 87 in size for single precision, and 708 for double.
    """
    return np.exp(x)


def _layout(x: Any) -> tuple[Any, Any, Any, int]:
    """Return the float type of x, its unsigned twin, its fraction's bits and its exponent bias."""
    if x.bitwidth == 32:
        return np.float32, np.uint32, np.uint32(23), 127
    return np.float64, np.uint64, np.uint64(52), 1023


@register_jitable(**_INLINED)
def _polynomial(terms: Any, x: Any) -> Any:
    """Sum an even number of terms, highest power first, by Horner's rule on the odd and even ones.

    The two sums do not wait for each other, which makes them nearly twice as quick as one.
    """
    odd, even = terms[0], terms[1]
    for i in range(2, len(terms), 2):
        odd, even = odd * (x * x) + terms[i], even * (x * x) + terms[i + 1]
    return odd * x + even


@overload(log, jit_options=_INLINED)
def _log(x: Any) -> Any:
    real, unsigned, bits, bias = _layout(x)
    series = tuple(real(2 / (2 * i + 1)) for i in reversed(range(4 if bits == 23 else 10)))
    root_half = real(math.sqrt(0.5)).view(unsigned)
    shift, mask = real(1).view(unsigned) - root_half, unsigned(2 ** int(bits) - 1)

    def logarithm(x: Any) -> Any:
        pattern = unsigned(real(x).view(unsigned) + shift)
        exponent = real(np.int32(np.int32(pattern >> bits) - np.int32(bias)))
        fraction = unsigned((pattern & mask) + root_half).view(real)
        ratio = (fraction - real(1)) / (fraction + real(1))
        return _polynomial(series, ratio * ratio) * ratio + exponent * real(math.log(2))

    return logarithm


@overload(exp, jit_options=_INLINED)
def _exp(x: Any) -> Any:
    real, unsigned, bits, bias = _layout(x)
    # The constant term is left out of the fit, so that e**0 is exactly 1.
    degree, span = 4 if bits == 23 else 10, (-0.35, 0.351)
    fit = np.polynomial.Chebyshev.interpolate(lambda r: np.expm1(r) / r, degree, span)
    series = tuple(map(real, [*fit.convert(kind=np.polynomial.Polynomial).coef[::-1], 1]))
    limit = real(87 if bits == 23 else 708)
    # Adding this number rounds to a whole one, whose last bits are then the biased exponent.
    rounder = real(1.5 * 2 ** int(bits) + bias)

    def exponential(x: Any) -> Any:
        x = math.copysign(min(abs(x), limit), x)
        rounded = x * real(1 / math.log(2)) + rounder
        rest = x - (rounded - rounder) * real(math.log(2))
        return _polynomial(series, rest) * unsigned(real(rounded).view(unsigned) << bits).view(real)

    return exponential
