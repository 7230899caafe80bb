"""Lays a user's keys over a profile."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from lanewarden.config.schema import Config
from lanewarden.config.section import Section, lay_over, section_in, validate
from lanewarden.errors import InputError
from lanewarden.resources import resource
from lanewarden.textfiles import read_yaml_mapping

DEFAULT_PROFILE = "car"


def profile_names() -> list[str]:
    return sorted(path.stem for path in resource("config", "profiles").glob("*.yaml"))


def load_config(
    profile: str = DEFAULT_PROFILE, path: Path | str | None = None, overrides: Mapping[str, Any] | None = None
) -> Config:
    """The profile, then the file at `path`, then `overrides`, each laid over the one before."""
    if profile not in profile_names():
        raise InputError(f"unknown profile '{profile}' (known: {', '.join(profile_names())})")
    keys = lay_over(Config().model_dump(), read_yaml_mapping(resource("config", "profiles", f"{profile}.yaml")))
    sources = []
    if path is not None:
        keys = lay_over(keys, read_config_keys(Path(path)))
        sources.append(str(path))
    if overrides:
        keys = lay_over(keys, overrides)
        sources.append("parameters")
    return validate(Config, keys, " with ".join(sources) or f"profile {profile}")


def change_config(config: Config, overrides: Mapping[str, Any]) -> Config:
    """A checked copy of `config` with some keys replaced."""
    return validate(Config, lay_over(config.model_dump(), overrides), "config")


def read_config_keys(path: Path) -> dict[str, Any]:
    """The keys of a config file, unchecked."""
    return _anchor_paths(read_yaml_mapping(path), path.absolute().parent)


def _anchor_paths(keys: dict[str, Any], folder: Path, schema: type[Section] = Config) -> dict[str, Any]:
    """A relative path in a config file starts from that file's folder."""
    for name, field in schema.model_fields.items():
        section, given = section_in(field.annotation), keys.get(name)
        if section is not None and isinstance(given, dict):
            _anchor_paths(given, folder, section)
        elif Path in get_args(field.annotation) and isinstance(given, str):
            keys[name] = folder / (Path.home() / given[2:] if given.startswith("~/") else given)
    return keys
