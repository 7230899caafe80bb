"""What is being tested: the code, the models and the config."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

import lanewarden
import lanewarden_lab
from lanewarden.config import Config
from lanewarden.perception.model_card import read_card, read_detector_card
from lanewarden.perception.vehicles.detector import card_path
from lanewarden.resources import resource
from lanewarden_lab.assess.results import Identity

_NUMERICAL = ("numpy", "scipy", "onnxruntime", "opencv-python-headless")


@cache
def code_digest() -> str:
    """Of the sources of the stack, the simulator and the judges."""
    digest = hashlib.sha256()
    for package in (lanewarden, lanewarden_lab):
        root = Path(package.__path__[0])
        for path in sorted(path for path in root.rglob("*.py") if path.relative_to(root).parts[0] != "share"):
            digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def _card_path(config: Config) -> Path:
    return config.perception.model or resource("models", "lane.yaml")


def model_digest(config: Config) -> str:
    return hashlib.sha256(read_card(_card_path(config)).onnx.read_bytes()).hexdigest()


def software_digest(config: Config) -> str:
    """Of all that decides a run's result besides its case and config, but for the libraries."""
    parts: tuple[bytes, ...] = (code_digest().encode(), model_digest(config).encode(), _card_path(config).read_bytes())
    if config.perception.vehicles:
        card = card_path(config.perception)
        parts += (read_detector_card(card).onnx.read_bytes(), card.read_bytes())
    return hashlib.sha256(b"".join(parts)).hexdigest()


@cache
def library_versions() -> tuple[str, ...]:
    installed = (each for name in _NUMERICAL for each in metadata.distributions(name=name))
    return (platform.python_version(), *(each.version for each in installed))


def identify(profile: str, config: Config) -> Identity:
    return Identity(
        lanewarden.__version__, code_digest(), model_digest(config), profile, config.model_dump(mode="json")
    )
