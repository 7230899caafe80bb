import os
from pathlib import Path

import pytest

from lanewarden_ros.dds import private_environment
from lanewarden_ros.tuning import reuse_large_blocks

ROOT = Path(__file__).resolve().parents[1]

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
os.environ.setdefault("LANEWARDEN_COMPILED", "0")  # the tests are of the sources, which are what runs on a car
reuse_large_blocks()


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not os.environ.get("LANEWARDEN_LONG_TESTS"):
        pytest.skip("set LANEWARDEN_LONG_TESTS=1")


@pytest.fixture
def dds(monkeypatch):
    """A DDS domain of this test's own, on this machine."""
    with private_environment() as environment:
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        yield environment


@pytest.fixture(scope="session")
def data_dir():
    folder = Path(os.environ.get("LANEWARDEN_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no evaluation data; set LANEWARDEN_TEST_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def face_model_file():
    if not (path := os.environ.get("LANEWARDEN_FACE_MODEL")):
        pytest.skip("no face model; get it with `lanewarden face-model FILE` and set LANEWARDEN_FACE_MODEL")
    return Path(path)
