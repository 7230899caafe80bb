"""Settings of the process that save memory, and keep pauses out of the control path."""

import ctypes
import gc
import os
import platform
from contextlib import suppress
from pathlib import Path

from lanewarden.resources import resource
from lanewarden_ros.dds import PROFILE_VARIABLE

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of glibc's mallopt
_LARGEST_REUSED_BLOCK = 32 << 20  # bytes; the most that glibc accepts
_CONTROL_NICENESS, _PERCEPTION_LAG = -10, 5


def reuse_large_blocks() -> None:
    """By default each freed picture may go back to the kernel, and the next one pays a page fault for every 4 kB."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_REUSED_BLOCK)
        mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_REUSED_BLOCK)


def take_priority(control: bool) -> None:
    """Control goes ahead of perception, and both ahead of other programs where the user has the right to that."""
    lag, own = _PERCEPTION_LAG * (not control), os.getpriority(os.PRIO_PROCESS, 0)
    for thread in Path("/proc/self/task").glob("*"):  # Linux keeps a priority for each
        with suppress(ProcessLookupError):
            try:
                os.setpriority(os.PRIO_PROCESS, int(thread.name), own + _CONTROL_NICENESS + lag)
            except PermissionError:
                os.setpriority(os.PRIO_PROCESS, int(thread.name), own + lag)


def do_without_large_segment() -> None:
    """Only a sender of pictures needs the 64 MiB of shared memory in our DDS profile. A user's own profile stays."""
    if os.environ.get(PROFILE_VARIABLE) == str(resource("config", "fastdds.xml")):
        del os.environ[PROFILE_VARIABLE]


def collect_garbage_on_request() -> None:
    """From now on only `gc.collect()` collects, and it is quick, because it skips all that exists already."""
    gc.collect()
    gc.freeze()
    gc.disable()
