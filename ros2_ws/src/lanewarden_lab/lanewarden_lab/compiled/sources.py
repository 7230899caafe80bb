"""Which modules are compiled, and where the build of today's sources is kept."""

import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import lanewarden
import lanewarden_lab

PACKAGES = {package.__name__: Path(package.__path__[0]) for package in (lanewarden, lanewarden_lab)}

# What runs in every cycle. Pydantic's models cannot be compiled, and NumPy's work would gain nothing.
_FUNCTIONS = ("checks", "control", "driver", "elks", "esf", "gate", "guard", "rmf", "signals", "stack", "world")
_SIMULATOR = ("world", "truth", "traffic", "cycle", "driver/*", "sensors/*", "vehicle/*", "roads/road", "roads/layout")
_COMPILED = {
    "lanewarden": (*(f"{name}/*" for name in _FUNCTIONS), "perception/gyro", "display/events", "timing", "units"),
    "lanewarden_lab": (*(f"sim/{name}" for name in _SIMULATOR), "assess/capture", "output/tables"),
}
_LEFT_OUT = ("__init__", "face", "face_model", "face_files", "commonroad")


@cache
def compiled_modules() -> dict[str, Path]:
    """Each one's source, by its full name."""
    return {
        ".".join((package, *path.relative_to(root).with_suffix("").parts)): path
        for package, root in PACKAGES.items()
        for pattern in _COMPILED[package]
        for path in sorted(root.glob(f"{pattern}.py"))
        if path.stem not in _LEFT_OUT
    }


def all_sources() -> Iterator[tuple[Path, Path]]:
    """Each file, and its place among the packages."""
    for package, root in PACKAGES.items():
        for path in sorted(root.rglob("*.py")):
            if (place := path.relative_to(root)).parts[0] != "share":
                yield path, package / place


@cache
def build_folder() -> Path:
    """Its name changes with any source, because the machine code also relies on the types of what it imports."""
    digest = hashlib.sha256(f"{sys.version} {sysconfig.get_config_var('EXT_SUFFIX')}".encode())
    for path, place in all_sources():
        digest.update(place.as_posix().encode() + b"\0" + path.read_bytes())
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (it never raises)
    return Path(caches, "lanewarden", f"compiled-{digest.hexdigest()[:16]}")
