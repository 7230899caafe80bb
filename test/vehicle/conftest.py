import os
from pathlib import Path

import pytest

from lanewarden_ros.message_build import require_ros, use_cached_build

require_ros()


@pytest.fixture(scope="session")
def stand_ins():
    """Other projects' messages, built once for all workers and cached. Gives a child's environment."""
    packages = use_cached_build(Path(__file__).with_name("stand_in_msgs"))
    paths = {"PYTHONPATH": packages, "LD_LIBRARY_PATH": packages.parents[1]}
    return {name: os.pathsep.join(filter(None, [str(path), os.environ.get(name)])) for name, path in paths.items()}
