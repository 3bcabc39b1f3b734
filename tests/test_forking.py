import os
import signal
import sys
import time

import pytest

from samehand.forking import beside

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.mark.parametrize(("cores", "is_here"), [(1, True), (2, False)])
def test_work_goes_to_another_process_only_with_a_core_for_it(cores, is_here):
    with beside(lambda: (os.getpid(), bytes(1 << 20)), cores) as result:
        process, large = result()
    assert (process == os.getpid()) == is_here and len(large) == 1 << 20


def test_an_error_is_raised_here():
    with beside(lambda: {}["lost"], 2) as result, pytest.raises(KeyError, match="lost"):
        result()


def test_work_whose_process_is_killed_is_done_here():
    here = os.getpid()
    with beside(lambda: os.getpid() == here or os.kill(os.getpid(), signal.SIGKILL), 2) as result:
        assert result() is True


def test_no_process_outlives_the_block():
    source, sink = os.pipe()
    with beside(lambda: time.sleep(600), 2):
        os.close(sink)
    os.set_blocking(source, False)
    assert os.read(source, 1) == b""  # A live process would still hold the pipe open.
    os.close(source)
