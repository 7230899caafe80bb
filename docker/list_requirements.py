"""Prints the dependencies of pyproject.toml, with those of the named extras, for an image that has ROS already."""

import sys
from pathlib import Path

import tomli  # Humble has Python 3.10, and so no tomllib

project = tomli.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = (requirement for name in sys.argv[1:] for requirement in project["optional-dependencies"][name])
print(*project["dependencies"], *extras, "numpy<2", sep="\n")
