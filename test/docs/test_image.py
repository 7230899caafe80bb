"""The Docker image is not built in a test, so its recipe is read against what the system tests import."""

import ast
import re
import sys
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def imports_of(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        names = [each.name for each in node.names] if isinstance(node, ast.Import) else []
        yield from (name.partition(".")[0] for name in [*names, getattr(node, "module", None) or "sys"])


def test_the_image_installs_each_library_that_the_system_tests_import():
    files = [ROOT / "test/conftest.py", *ROOT.glob("test/system/*.py")]
    modules = {name for path in files for name in imports_of(path)} - set(sys.stdlib_module_names)
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    recipe = re.search(r"\ndependencies = \[.*?\n\]", project, re.DOTALL)[0] + (ROOT / "docker/Dockerfile").read_text()
    installed = {name.lower() for name in re.findall(r'"([\w-]+)[=<>]', recipe)}
    makers = metadata.packages_distributions()
    libraries = (name for name in modules if name in makers and not re.match("rclpy|lanewarden|.*_(msgs|srvs)$", name))
    assert {"pytest"} <= {makers[name][0].lower() for name in libraries} <= installed
