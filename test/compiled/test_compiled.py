"""The compiled stack and simulator must give what their sources give, and must never be stale."""

import os
import shutil
import subprocess
import sys
import types
from dataclasses import fields, replace
from typing import get_type_hints

import pytest

from lanewarden.errors import SetupError
from lanewarden_lab.compiled import cache, sources
from lanewarden_lab.compiled.rewriting import rewritten

MODULE = '''
from dataclasses import dataclass

WIDTH, REACH = 0.15, 60.0


@dataclass(frozen=True, slots=True)
class Line:
    """A marking."""

    offset: float
    width: float | None = WIDTH

    @property
    def edge(self):
        return self.offset + self.width
'''

DRIVES = """
import hashlib, sys
from lanewarden_lab.compiled.loading import use_compiled
use_compiled()
from lanewarden import timing
from lanewarden.config import load_config
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.running import drive_case
from lanewarden_lab.assess.variation import cases_of, varied

print(timing.__file__.rpartition(".")[2])
config, procedures = load_config(), all_procedures()
for name in sys.argv[1:] or procedures:
    case = next(varied(name, cases_of(procedures[name], config, 0), config, 0), None)
    if case is not None:
        trace = drive_case(procedures[name], case, config, "camera" if name == "lane-keep" else "ideal").trace
        channels = b"".join((trace[key] + 0.0).tobytes() for key in ("s", "d", "speed", "acoustic", "support_torque"))
        print(name, hashlib.sha256(channels).hexdigest(), trace.events)
"""


def test_a_rewritten_dataclass_still_is_one(monkeypatch):
    monkeypatch.setitem(sys.modules, "sample", module := types.ModuleType("sample"))
    exec(rewritten(MODULE), vars(module))
    line = module.Line(1.0)
    assert (line.edge, module.REACH, repr(line)) == (1.15, 60.0, "Line(offset=1.0, width=0.15)")
    assert replace(line, width=None) == module.Line(1.0, None) != line
    assert {line: "found"}[module.Line(1.0)] == "found"
    assert [field.name for field in fields(line)] == ["offset", "width"]
    assert get_type_hints(module.Line)["width"] == float | None


@pytest.mark.parametrize(
    "names",
    [("lane-keep", "collapses", "esf-crowded", "override-by-brakes"), pytest.param((), marks=pytest.mark.long)],
    ids=["a few procedures", "every procedure"],
)
def test_drives_are_the_same_to_the_last_bit(names):
    cache.ensure_built()

    def drives(switch):
        environment = os.environ | {"LANEWARDEN_COMPILED": switch}
        command = [sys.executable, "-c", DRIVES, *names]
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout.split(
            "\n"
        )

    compiled, interpreted = drives("1"), drives("0")
    assert (compiled[0], interpreted[0]) == ("so", "py")
    assert compiled[1:] == interpreted[1:] and len(compiled) > 5


def test_a_change_to_a_source_calls_for_another_build(tmp_path, monkeypatch):
    before, copy = sources.build_folder(), shutil.copytree(sources.PACKAGES["lanewarden"], tmp_path / "lanewarden")
    monkeypatch.setitem(sources.PACKAGES, "lanewarden", copy)
    assert sources.build_folder.__wrapped__() == before
    with (copy / "config" / "gate.py").open("a") as file:
        file.write("\n")
    assert sources.build_folder.__wrapped__() != before


def test_with_no_compiler_a_campaign_says_so_and_goes_on(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cache, "build_folder", lambda: tmp_path / "build")
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setenv("LANEWARDEN_COMPILED", "1")
    with pytest.raises(SetupError, match="needs a C compiler"):
        cache.ensure_built()
    assert not cache.build_if_it_pays(60) and not capsys.readouterr().err
    assert not cache.build_if_it_pays(1e6) and "Going on without" in capsys.readouterr().err
