"""Settings of the process that keep pauses out of the control path."""

import ctypes
import gc
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # of glibc's mallopt
_LARGEST_REUSED_BLOCK = 32 << 20  # bytes; the most that glibc accepts


def reuse_large_blocks() -> None:
    """By default each freed picture may go back to the kernel, and the next one pays a page fault for every 4 kB."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_REUSED_BLOCK)
        mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_REUSED_BLOCK)


def collect_garbage_on_request() -> None:
    """From now on only `gc.collect()` collects, and it is quick, because it skips all that exists already."""
    gc.collect()
    gc.freeze()
    gc.disable()
