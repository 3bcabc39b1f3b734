"""Arithmetic that gives the same last digit every time, since learning magnifies that digit.

BLAS may round differently when it shares a product among threads. Intel's routines in OpenCV (IPP) round
differently according to where an array happens to lie in memory.
"""

import ctypes
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

import cv2

#: How OpenBLAS spells its functions: in NumPy's wheels, and as conda and Linux distributions build it.
_SPELLINGS = ("scipy_openblas_{}_num_threads64_", "scipy_openblas_{}_num_threads", "openblas_{}_num_threads")


@contextmanager
def repeatable() -> Iterator[None]:
    """Use one thread and no IPP meanwhile. A BLAS other than OpenBLAS is left to its own variables."""
    library = ctypes.CDLL(import_module("numpy._core._multiarray_umath").__file__)
    with ExitStack() as afterwards:
        afterwards.callback(cv2.setNumThreads, cv2.getNumThreads())
        afterwards.callback(cv2.ipp.setUseIPP, cv2.ipp.useIPP())
        cv2.setNumThreads(1)
        cv2.ipp.setUseIPP(False)
        for spelling in _SPELLINGS:
            if hasattr(library, spelling.format("set")):
                set_threads = library[spelling.format("set")]
                afterwards.callback(set_threads, library[spelling.format("get")]())
                set_threads(1)
        yield
