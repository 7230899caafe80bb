"""What the vehicle adapter needs of an interface, and the interface of our own messages."""

import importlib
from collections.abc import Sequence
from typing import Any

from lanewarden.adapters.autoware_trial import Trial
from lanewarden.config import Config
from lanewarden.errors import InputError, SetupError
from lanewarden.signals import Signal, VehicleCommand, Warnings
from lanewarden_ros.adapters.feeds import Feed
from lanewarden_ros.distribution import distribution
from lanewarden_ros.topics import ACTUATION_TOPIC, type_of
from lanewarden_ros.transport import ENCODER, RELIABLE, message_class

_PORTS = {
    "native": "port.NativePort",
    "ackermann": "ackermann_port.AckermannPort",
    "autoware": "autoware_port.AutowarePort",
    "can": "can_port.CanPort",
}


def foreign_class(type_name: str) -> Any:
    """The class of another project's message, or an error that says how to get it."""
    try:
        return message_class(type_name)
    except (ImportError, AttributeError) as error:
        package = type_name.partition("/")[0]
        apt = f"ros-{distribution() or 'jazzy'}-{package.replace('_', '-')}"
        raise SetupError(
            f"the config needs {type_name}, and the package {package} is missing or lacks it; install it "
            f"(apt install {apt}) or source the workspace that has it"
        ) from error


class Port:
    """It commands nothing unless `send` is given a command."""

    prompt = True
    """Whether a command may go out as soon as it arrives. Otherwise they go out every 20 ms."""
    brakes_single_wheels = False
    services: tuple[str, ...] = ()
    """Those that the vehicle must offer."""

    def __init__(self, config: Config, engaged: bool = False) -> None:
        self.config = config
        self.feeds: Sequence[Feed] = ()
        self.outputs: dict[str, str] = {}
        """The type of each topic that it publishes."""
        self.mute = ""
        """Why it can never command the vehicle."""
        self._publishers: dict[str, Any] = {}

    @property
    def engaged(self) -> bool:
        """Whether the vehicle is in a mode that a restarted adapter would have to end."""
        return False

    def connect(self, node: Any, qos: Any = RELIABLE) -> None:
        """Become able to send."""
        self._publishers = {
            topic: node.create_publisher(foreign_class(kind), topic, qos) for topic, kind in self.outputs.items()
        }

    def poll(self, now: float) -> Sequence[Signal]:
        """What has arrived other than on the feeds."""
        return ()

    def send(self, now: float, command: VehicleCommand | None, warnings: Warnings) -> None:
        raise NotImplementedError

    def trial(self, with_reports: bool) -> Trial | None:
        """What proves that the vehicle will obey, if it must be asked. `send` is called between its steps."""
        return None

    def fault(self, now: float) -> str:
        return ""

    def halt(self, now: float) -> str:
        """A cause for which the vehicle must stop."""
        return ""

    def figures(self) -> dict[str, object]:
        return {}

    def close(self) -> None:
        """Free what it holds."""


class NativePort(Port):
    """The user's own node speaks for the vehicle, and takes `VehicleCommand`."""

    brakes_single_wheels = True

    def __init__(self, config: Config, engaged: bool = False) -> None:
        super().__init__(config)
        self.outputs = {ACTUATION_TOPIC: type_of("command")}

    def send(self, now: float, command: VehicleCommand | None, warnings: Warnings) -> None:
        if command is not None:
            self._publishers[ACTUATION_TOPIC].publish(ENCODER.encode(command))


def open_port(config: Config, engaged: bool = False) -> Port:
    module, _, name = _PORTS[config.adapter.type].partition(".")
    kind: type[Port] = getattr(importlib.import_module(f"{__package__}.{module}"), name)
    if config.lane_keep.actuator == "brakes" and not kind.brakes_single_wheels:
        raise InputError(
            f"'lane_keep.actuator' is brakes, and adapter.type {config.adapter.type} has no way to ask for that"
        )
    return kind(config, engaged)
