"""Makes the build for today's sources once, and clears old ones away."""

import fcntl
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from lanewarden.errors import SetupError
from lanewarden_lab.compiled import building
from lanewarden_lab.compiled.loading import wanted
from lanewarden_lab.compiled.sources import build_folder

_KEPT_FOR = 7 * 24 * 3600  # s since a build was last used
_LINES_SHOWN = 5
_WORTH_COMPILING = 10_000  # simulated seconds, with ideal sensors


def build_if_it_pays(seconds: float) -> bool:
    """Before driving so many simulated seconds. Tells whether there is a build; without one it only takes longer."""
    if wanted() and seconds >= _WORTH_COMPILING:
        try:
            ensure_built()
        except SetupError as error:
            print(f"lanewarden: {error}. Going on without, which is slower.", file=sys.stderr)
    return wanted() and build_folder().is_dir()


def ensure_built() -> Path:
    folder = build_folder()
    if folder.is_dir():
        return folder
    _check_tools()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with (folder.parent / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # another command may be at it already
            if not folder.is_dir():
                print("Compiling the stack and the simulator. This takes a minute, once.", file=sys.stderr, flush=True)
                _clear_old_builds(folder.parent)
                _build(folder)
    except OSError as error:
        raise SetupError(f"cannot compile into {folder.parent}: {error.strerror}; set XDG_CACHE_HOME") from error
    return folder


def _check_tools() -> None:
    if sys.platform != "linux":
        raise SetupError("compiling works only on Linux")
    if find_spec("mypyc") is None:
        raise SetupError("compiling needs mypyc: install the extra with pip install 'lanewarden[compile]'")
    if shutil.which(building.c_compiler()[0]) is None or not Path(sysconfig.get_path("include"), "Python.h").exists():
        raise SetupError("compiling needs a C compiler and Python's headers (on Debian: apt install gcc python3-dev)")


def _build(folder: Path) -> None:
    """The folder appears whole or not at all."""
    with tempfile.TemporaryDirectory(prefix="compiled-part-", dir=folder.parent) as work:
        command = [sys.executable, "-m", building.__name__, work]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
        ) as builder:
            try:
                printed = builder.communicate()[0]
            except BaseException:
                with suppress(ProcessLookupError):
                    os.killpg(builder.pid, signal.SIGKILL)  # with its compilers
                raise
        if builder.returncode:
            causes = [line for line in printed.splitlines() if "warning:" not in line]
            raise SetupError(f"compiling failed: {' '.join(causes[-_LINES_SHOWN:])}")
        Path(work, building.BUILT).rename(folder)


def _clear_old_builds(cache: Path) -> None:
    for old in cache.glob("compiled-*"):
        if time.time() - old.stat().st_mtime > _KEPT_FOR:
            shutil.rmtree(old, ignore_errors=True)
