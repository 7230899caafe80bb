"""Lists the public surface, a fact to a line. At a release, store it: `python public_surface.py > COMMIT.txt`."""

import enum
import importlib
import inspect
import re
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer

import lanewarden_ros
from lanewarden.config import Config
from lanewarden.config.section import section_in
from lanewarden.resources import resource
from lanewarden.signals import SIGNAL_TYPES
from lanewarden_lab.cli.app import app
from lanewarden_lab.sim.scenario import Scenario
from lanewarden_ros.topics import topic_of, type_of

WHOLE_MODULES = ("lanewarden.signals", "lanewarden.errors", "lanewarden.rmf.gap", "lanewarden_lab.replay")
SINGLE_NAMES = {"lanewarden.config": ("Config", "load_config", "change_config"), "lanewarden.stack": ("Stack",)}
NODES = Path(lanewarden_ros.__file__).parent


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        flags = [flag for each in command.params if each not in arguments for flag in each.opts]
        yield from (f"command {name} {word}".strip() for word in ["", *flags])
        yield from (f"command {name} argument {index}" for index in range(len(arguments)))
        yield from (f"command {name} requires {each.opts[0]}" for each in command.params if each.required)


def launch_arguments():
    declared = r'DeclareLaunchArgument\(\s*"(\w+)"'
    shared = re.findall(declared, (NODES / "launching.py").read_text())
    for file in resource("launch").glob("*.launch.py"):
        yield from (f"launch {file.name} {name}" for name in shared + re.findall(declared, file.read_text()))


def ros_interface():
    yield from (f"topic {topic_of(name)} {type_of(name)}" for name in SIGNAL_TYPES)
    source = "".join(file.read_text() for file in NODES.rglob("*.py"))
    yield from (f"topic /lanewarden/{name}" for name in re.findall(r'_TOPIC = f"{NAMESPACE}/([\w/]+)"', source))
    services = re.findall(r'(?:offer|create_service)\((\w+), (?:"|f"{NAMESPACE}/)([\w/]+)"', source)
    yield from (f"service {name} {kind}" for kind, name in services)
    messages = resource("ros2_ws", "src", "lanewarden_msgs")
    for file in chain(messages.glob("msg/*"), messages.glob("srv/*")):
        fields = (" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines())
        yield from (f"message {file.name} {field}" for field in fields if field)


def can_frames():
    for frame in resource("config", "vehicles", "lanewarden.dbc").read_text().split("\nBO_ ")[1:]:
        head = frame.partition(":")[0]
        yield from (f"can {head} {signal}" for signal in re.findall(r"^ +SG_ (\w+ : \S+ \S+)", frame, re.MULTILINE))


def keys(section, path):
    for name, field in section.model_fields.items():
        yield f"{path}{name}"
        if field.is_required():
            yield f"{path.rstrip('. ')} requires {name}"
        for hint in (field.annotation, *get_args(field.annotation)):
            if get_origin(hint) is Literal:
                yield from (f"{path}{name} = {choice}" for choice in get_args(hint))
        if inner := section_in(field.annotation):
            yield from keys(inner, f"{path}{name}.")


def signature(title, function):
    """Positions count, since a caller may leave the names out."""
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{title} takes {parameter.name}" + ("" if parameter.kind is parameter.KEYWORD_ONLY else f" at {index}")
        if parameter.default is parameter.empty:
            yield f"{title} requires {parameter.name}"


def python_name(title, value):
    yield title
    if isinstance(value, enum.EnumMeta):
        yield from (f"{title}.{member.name} = {member.value}" for member in value)
    elif value is Config or not (inspect.isfunction(value) or inspect.isclass(value)) or get_origin(value):
        return
    elif not (inspect.isclass(value) and issubclass(value, Exception)):
        yield from signature(title, value)
    for name, member in vars(value).items() if inspect.isclass(value) else ():
        if not name.startswith("_") and isinstance(member, property | cached_property):
            yield f"{title}.{name}"
        elif not name.startswith("_") and inspect.isfunction(member):
            yield from python_name(f"{title}.{name}", member)


def own_names(module):
    imported = re.findall(r"\w+", " ".join(re.findall(r"^(?:from|import) .*", inspect.getsource(module), re.MULTILINE)))
    return [name for name in vars(module) if not name.startswith("_") and name not in imported]


def python_names():
    for path in (*WHOLE_MODULES, *SINGLE_NAMES):
        module = importlib.import_module(path)
        for name in SINGLE_NAMES.get(path) or getattr(module, "__all__", None) or own_names(module):
            yield from python_name(f"python {path}.{name}", getattr(module, name))


def shipped_files():
    for folder in ("profiles", "scenarios", "vehicles"):
        yield from (f"file config/{folder}/{file.name}" for file in resource("config", folder).iterdir())


def surface():
    listers = (commands, launch_arguments, ros_interface, can_frames, python_names, shipped_files)
    return set(chain(*(lister() for lister in listers), keys(Config, "config "), keys(Scenario, "scenario ")))


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
