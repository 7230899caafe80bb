"""The config as ROS parameters: `profile`, `config`, and every key of the schema as `section.key`."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from lanewarden.config import Config, load_config
from lanewarden.config.loading import DEFAULT_PROFILE
from lanewarden.config.section import Section, lay_over, section_in
from lanewarden.errors import InputError
from lanewarden.textfiles import read_yaml_mapping
from lanewarden_ros.node_list import NODES, OPTIONAL_NODES

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")
_NOT_SET = "null"  # as `ros2 param dump` writes it, and as ROS reads that back


def config_from(parameters: Mapping[str, Any]) -> Config:
    """The config that a node's parameters describe. An unknown name is an error."""
    overrides: dict[str, Any] = {}
    for name, value in parameters.items():
        path = name.split(".")
        if path[0] in _ROS_OWN or name in ("profile", "config") or value is None or value == _NOT_SET:
            continue
        value = value.tolist() if hasattr(value, "tolist") else value
        for key in reversed(path[1:]):
            value = {key: value}
        overrides = lay_over(overrides, {path[0]: value})
    return load_config(str(parameters.get("profile") or DEFAULT_PROFILE), parameters.get("config") or None, overrides)


def describe(config: Config) -> Iterator[tuple[str, Any, str]]:
    """Each parameter's name, value and description. Lists of sections and mappings have no ROS type."""
    return (entry for entry in _parameters_of(config, "") if "." in entry[0])


def _parameters_of(section: Section, prefix: str) -> Iterator[tuple[str, Any, str]]:
    values = section.model_dump(mode="json")
    for key, field in type(section).model_fields.items():
        if isinstance(inner := getattr(section, key), Section):
            yield from _parameters_of(inner, f"{prefix}{key}.")
        elif not (section_in(field.annotation) or isinstance(inner, dict)):
            yield prefix + key, values[key], field.description or ""


@contextmanager
def config_file(config: Config) -> Iterator[Path]:
    """A temporary file that gives nodes exactly this config."""
    with tempfile.TemporaryDirectory(prefix="lanewarden-") as folder:
        path = Path(folder, "config.yaml")
        path.write_text(yaml.safe_dump(config.model_dump(mode="json")), encoding="utf-8")
        yield path


def check_parameter_files(arguments: Sequence[str], node_name: str) -> None:
    """ROS silently skips parameters under another node's name. Refuse a file where that would lose ours."""
    known = {*NODES, *OPTIONAL_NODES, node_name, "**", "*"}
    ours = {*Config.model_fields, "profile", "config"}
    for path in (Path(value) for flag, value in pairwise(arguments) if flag == "--params-file"):
        for name, keys in _parameter_blocks(read_yaml_mapping(path)):
            if name.rpartition("/")[2] not in known and any(str(key).partition(".")[0] in ours for key in keys):
                raise InputError(f"{path}: no node is named '{name}'; use '/**' or one of {', '.join(NODES)}")


def _parameter_blocks(document: Mapping[str, Any], name: str = "") -> Iterator[tuple[str, Mapping[str, Any]]]:
    for key, value in document.items():
        if isinstance(value, dict):
            if key == "ros__parameters":
                yield name, value
            else:
                yield from _parameter_blocks(value, f"{name}/{key}" if name else str(key))
