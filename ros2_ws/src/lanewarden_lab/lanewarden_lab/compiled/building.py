"""Compiles the modules with mypyc and the machine's C compiler. Run it as a program, since mypyc may end its process.

Given a folder as its argument, it works there, and leaves the libraries in `built`.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lanewarden_lab.compiled.loading import GROUP
from lanewarden_lab.compiled.rewriting import rewritten
from lanewarden_lab.compiled.sources import all_sources, compiled_modules

BUILT = "built"
_MYPY_OPTIONS = ("--ignore-missing-imports", "--follow-imports=silent")
# Fused multiplications would round otherwise than Python does. -O2 takes longer and gains nothing.
_FLAGS = ("-O1", "-ffp-contract=off", "-fwrapv", "-fPIC", "-fvisibility=hidden", "-pipe", "-DNDEBUG", "-w")


def c_compiler() -> list[str]:
    return shlex.split(os.environ.get("CC") or "cc")


def build() -> None:
    from mypyc.build import mypycify

    library, *entries = mypycify([*_MYPY_OPTIONS, *_copy_sources()], multi_file=True, group_name=GROUP)
    includes = [f"-I{folder}" for folder in (sysconfig.get_path("include"), *library.include_dirs)]
    Path(BUILT).mkdir()

    def compile_to(output: str, *arguments: str) -> str:
        subprocess.run([*c_compiler(), *_FLAGS, *includes, *arguments, "-o", output], check=True)
        return output

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        objects = pool.map(lambda file: compile_to(f"{Path(file).stem}.o", "-c", file), library.sources)
        compile_to(f"{BUILT}/{library.name}.so", "-shared", *objects)
        list(pool.map(lambda entry: compile_to(f"{BUILT}/{entry.name}.so", "-shared", *entry.sources), entries))


def _copy_sources() -> list[str]:
    """Returns those to compile."""
    chosen, files = set(compiled_modules().values()), []
    for path, place in all_sources():
        place.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text(encoding="utf-8")
        place.write_text(rewritten(text) if path in chosen else text, encoding="utf-8")
        files += [str(place)] * (path in chosen)
    return files


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    build()
