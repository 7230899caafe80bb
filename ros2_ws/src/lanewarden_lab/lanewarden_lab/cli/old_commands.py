"""Runs a released `python -m lanewarden_lab.NAME` command by what has replaced it."""

import runpy
import sys
from pathlib import Path

from lanewarden.errors import EXIT_BAD_INPUT
from lanewarden.resources import resource
from lanewarden_lab import OLD_COMMANDS
from lanewarden_lab.cli.main import main


def _run_tool(module: str) -> None:
    clone = next((folder for folder in (resource(), Path.cwd()) if (folder / "tools" / "browser.py").is_file()), None)
    if clone is None:
        print("lanewarden: this command makes a part of the docs; run it in a clone of Lanewarden", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
    sys.path.insert(0, str(clone))
    runpy.run_module(module, run_name="__main__")


if __name__ == "__main__":
    replacement = OLD_COMMANDS[__spec__.name.partition(".")[2]]
    if replacement.startswith("tools."):
        _run_tool(replacement)
    else:
        sys.argv[1:1] = replacement.split()
        main()
