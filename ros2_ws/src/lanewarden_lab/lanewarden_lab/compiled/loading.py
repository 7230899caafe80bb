"""Has `import` take the compiled modules in place of their sources."""

import os
import sys
from contextlib import suppress
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

from lanewarden_lab.compiled.sources import build_folder, compiled_modules

SWITCH = "LANEWARDEN_COMPILED"
GROUP = "lanewarden"
LIBRARY = f"{GROUP}__mypyc"
"""It holds all the machine code. Each module's own file only leads there."""


class _Finder:
    def __init__(self, folder: Path) -> None:
        self._folder, self._names = folder, {LIBRARY, *compiled_modules()}

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return spec_from_file_location(name, self._folder / f"{name}.so") if name in self._names else None


def wanted() -> bool:
    return os.environ.get(SWITCH) != "0"


def in_use() -> bool:
    return any(isinstance(finder, _Finder) for finder in sys.meta_path)


def use_compiled() -> None:
    """If there is a build of these very sources. The two forms do not mix, so it must come before their import."""
    if wanted() and sys.modules.keys().isdisjoint(compiled_modules()) and not in_use() and build_folder().is_dir():
        with suppress(OSError):
            build_folder().touch()  # a build that is used is not cleared away
        sys.meta_path.insert(0, _Finder(build_folder()))
