"""Builds `lanewarden_msgs` where colcon has not, and makes it importable.

`python -m lanewarden_ros.message_build PREFIX` installs it into a virtual environment.
"""

import ctypes
import fcntl
import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from lanewarden.errors import EXIT_BAD_INPUT, SetupError
from lanewarden_ros.definitions import PACKAGE, message_sources

_PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"


def require_ros() -> None:
    """Make sure that rclpy and our messages can be imported. Builds the messages into the user's cache if need be."""
    if importlib.util.find_spec("rclpy") is None:
        raise SetupError("this needs ROS 2: source an installation, or install Lanewarden with its [ros] extra")
    found = importlib.util.find_spec(PACKAGE)
    if found is not None and found.origin is not None:
        if Path(found.origin).is_relative_to(sys.prefix):
            _preload(Path(sys.prefix), PACKAGE)
        return
    use_cached_build(message_sources())


def require_tf() -> None:
    """Make sure that `tf2_msgs` can be imported. The wheels lack it, so there it is built on first use."""
    if importlib.util.find_spec("tf2_msgs") is None:
        use_cached_build(Path(__file__).with_name("tf2_msgs"))


def use_cached_build(sources: Path) -> Path:
    """Make the messages in a CMake project importable, building them once. Returns the folder for `sys.path`."""
    prefix = _cache_prefix(sources)
    prefix.mkdir(parents=True, exist_ok=True)
    with (prefix / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (prefix / "complete").exists():
            build(prefix, sources)
            (prefix / "complete").touch()
    packages = prefix / "lib" / _PYTHON / "site-packages"
    sys.path.insert(0, str(packages))
    _preload(prefix, "*")
    return packages


def build(prefix: Path, sources: Path) -> None:
    """Build the messages and install them under `prefix`."""
    search_path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    _check_tools(search_path)
    print(f"lanewarden: building {sources.name}; this happens once and takes about a minute", file=sys.stderr)
    ros_prefixes = os.pathsep.join(filter(None, [os.environ.get("AMENT_PREFIX_PATH"), sys.prefix]))
    environment = os.environ | {"PATH": search_path, "AMENT_PREFIX_PATH": ros_prefixes}
    environment["CMAKE_PREFIX_PATH"] = ros_prefixes
    log = prefix / f"{sources.name}-build.log"
    with tempfile.TemporaryDirectory() as scratch, log.open("w") as output:
        configure = [
            *("cmake", "-S", str(sources), "-B", scratch),
            *(["-G", "Ninja"] if shutil.which("ninja", path=search_path) else []),
            f"-DCMAKE_INSTALL_PREFIX={prefix}",
            f"-DCMAKE_PROJECT_INCLUDE={Path(__file__).with_name('foreign_includes.cmake')}",
            f"-DPython3_EXECUTABLE={sys.executable}",
            f"-DPYTHON_INSTALL_DIR=lib/{_PYTHON}/site-packages",
            "-DCMAKE_INSTALL_RPATH=$ORIGIN;$ORIGIN/../../..",
            "-DBUILD_TESTING=OFF",
        ]
        install = ["cmake", "--build", scratch, "--target", "install", "--parallel", str(os.cpu_count() or 1)]
        for command in (configure, install):
            if not _run_with_progress(command, environment, output):
                raise SetupError(f"building {sources.name} failed; the log is {log}")


def _run_with_progress(command: list[str], environment: Mapping[str, str], log: IO[str]) -> bool:
    """Ninja counts its steps as [3/120], and Make as [ 2%]."""
    told = 0
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=log, text=True, errors="replace"
    ) as tool:
        for line in tool.stdout or ():
            log.write(line)
            step = re.match(r"\[ *(\d+)(?:/(\d+)|%)\]", line)
            if step and (fifths := 5 * int(step[1]) // int(step[2] or 100)) > told:
                told = fifths
                print(f"lanewarden:   {20 * fifths} % built", file=sys.stderr, flush=True)
    return tool.returncode == 0


def _check_tools(search_path: str) -> None:
    if not any(shutil.which(name) for name in (os.environ.get("CXX", "c++"), "g++", "clang++")):
        raise SetupError(
            "a C++ compiler is missing; it builds the ROS messages (on Debian and Ubuntu: apt install g++)"
        )
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        raise SetupError("Python's headers are missing (on Debian and Ubuntu: apt install python3-dev)")
    if not shutil.which("cmake", path=search_path):
        raise SetupError("cmake is missing (pip install cmake)")


def _cache_prefix(sources: Path) -> Path:
    """A folder for these very sources, this Python and this ROS."""
    digest = hashlib.sha256(f"{sys.prefix} {sys.version} {os.environ.get('ROS_DISTRO')}".encode())
    for path in sorted(sources.rglob("*.*")):
        digest.update(path.name.encode() + path.read_bytes())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "lanewarden" / f"messages-{digest.hexdigest()[:16]}"


def _preload(prefix: Path, package: str) -> None:
    """ROS opens type support by file name alone. Once a library is loaded, that needs no LD_LIBRARY_PATH."""
    for library in sorted((prefix / "lib").glob(f"lib{package}__rosidl_typesupport_*.so")):
        ctypes.CDLL(str(library))


if __name__ == "__main__":
    try:
        build(Path(sys.argv[1]).absolute(), message_sources())
    except SetupError as error:
        print(f"lanewarden: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
