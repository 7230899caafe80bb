"""A CAN bus through python-can. In shadow mode it only listens."""

import logging
from collections.abc import Sequence
from typing import Any

from lanewarden.adapters.can_frames import MISSING_EXTRA, CanFrame
from lanewarden.adapters.can_vehicle import CanVehicle
from lanewarden.config import Config
from lanewarden.errors import InputError, SetupError
from lanewarden.signals import Signal, VehicleCommand, Warnings
from lanewarden.timing import within
from lanewarden.units import CYCLE
from lanewarden_ros.adapters.port import Port

try:
    import can
except ImportError as error:
    raise SetupError(MISSING_EXTRA) from error

_MOST_FRAMES = 2000  # in one cycle; a full bus of 1 Mbit/s brings 180
_ERROR_MEMORY = 1.0  # s


class CanPort(Port):
    prompt = False
    brakes_single_wheels = True

    def __init__(self, config: Config, engaged: bool = False) -> None:
        super().__init__(config)
        self._vehicle = CanVehicle(config)
        outputs = self._vehicle.map.outputs
        if config.lane_keep.actuator == "brakes" and outputs and "yaw_moment" not in outputs:
            raise InputError("'lane_keep.actuator' is brakes, and 'adapter.can.outputs' has no yaw_moment")
        self.mute = "" if outputs else "'adapter.can.outputs' is empty, so the adapter only listens"
        self._error, self._error_at = "", -float("inf")
        self._bus = _open_bus(config)
        self._own_timer = False
        self._newest: tuple[VehicleCommand, Warnings] | None = None

    def connect(self, node: Any, qos: Any = None) -> None:
        """A message that is due more often than the control cycle needs a timer of its own."""
        cycle = self._vehicle.map.shortest_cycle
        self._own_timer = cycle < CYCLE and not node.simulated_time
        if self._own_timer:
            node.create_timer(cycle, lambda: self._write(node.now()), clock=node.steady_clock)

    def poll(self, now: float) -> Sequence[Signal]:
        try:
            for _ in range(_MOST_FRAMES):
                if (message := self._bus.recv(0)) is None:
                    break
                if not (message.is_error_frame or message.is_remote_frame):
                    frame = CanFrame(message.arbitration_id, message.is_extended_id, bytes(message.data))
                    self._vehicle.on_frame(now, frame)
        except (can.CanError, OSError) as error:
            self._error, self._error_at = f"cannot read the CAN bus: {error}", now
        return self._vehicle.signals()

    def send(self, now: float, command: VehicleCommand | None, warnings: Warnings) -> None:
        self._newest = (command, warnings) if command else None
        if command is None:
            self._vehicle.map.cut_off = ""
        if not self._own_timer:
            self._write(now)

    def _write(self, now: float) -> None:
        try:
            for identifier, extended, data in self._vehicle.frames(now, *self._newest) if self._newest else ():
                message = can.Message(
                    arbitration_id=identifier, is_extended_id=extended, data=data, is_fd=len(data) > 8
                )
                self._bus.send(message, timeout=0)
        except (can.CanError, OSError) as error:
            self._error, self._error_at = f"cannot send on the CAN bus: {error}", now

    def fault(self, now: float) -> str:
        return self._error if within(now, self._error_at, _ERROR_MEMORY) else self._vehicle.fault(now)

    def figures(self) -> dict[str, object]:
        return {"frames rejected": self._vehicle.rejected, "last rejection": self._vehicle.rejection}

    def close(self) -> None:
        if self._own_timer and self._newest:
            self._write(self._newest[0].stamp)  # the one that gives the vehicle back
        self._bus.shutdown()


def _open_bus(config: Config) -> Any:
    keys = config.adapter.can
    options: dict[str, Any] = {"bitrate": keys.bitrate} if keys.bitrate else {}
    if keys.interface == "socketcan":
        options["fd"] = True
    logging.getLogger("can").setLevel(logging.CRITICAL)  # its errors reach the user through ours
    try:
        return can.Bus(keys.channel, keys.interface, ignore_config=True, **options)
    except (can.CanError, OSError, ValueError, TypeError, ImportError) as error:
        raise SetupError(
            f"cannot open the CAN bus '{keys.channel}' through {keys.interface}: {error}; "
            "check adapter.can.interface and adapter.can.channel, and that the bus is up"
        ) from error
