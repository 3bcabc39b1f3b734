"""Arithmetic that gives the same last digit every time, since learning magnifies that digit.

BLAS may round differently when it shares a product among threads. Intel's routines in OpenCV (IPP) round
differently according to where an array happens to lie in memory.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import cv2
from threadpoolctl import threadpool_limits


@contextmanager
def repeatable() -> Iterator[None]:
    """Use one thread and no IPP meanwhile."""
    with ExitStack() as afterwards, threadpool_limits(1):
        afterwards.callback(cv2.setNumThreads, cv2.getNumThreads())
        afterwards.callback(cv2.ipp.setUseIPP, cv2.ipp.useIPP())
        cv2.setNumThreads(1)
        cv2.ipp.setUseIPP(False)
        yield
