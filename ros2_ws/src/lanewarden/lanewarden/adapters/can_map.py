"""Which signals of the bus carry which of our quantities."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import Any

from lanewarden.adapters.can_frames import CanFrame, FrameCodec
from lanewarden.adapters.can_ranges import check_outputs
from lanewarden.config import Config
from lanewarden.config.can import CanSignal
from lanewarden.errors import InputError
from lanewarden.signals import DriverControls, TrackedObject, VehicleState, VehicleStatus
from lanewarden.units import CYCLE


def _names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.name != "stamp")


STATE = (*_names(VehicleState), "steering_wheel_angle")
CONTROLS = _names(DriverControls)
STATUS = _names(VehicleStatus)
OBJECT = tuple(f"object_{name}" for name in _names(TrackedObject))
INPUTS = (*STATE, *CONTROLS, *STATUS, "accepts_commands", "object_count", *OBJECT)
OUTPUTS = (
    *("steering_active", "steering_angle", "steering_wheel_angle", "torque_limit"),
    *("controls_speed", "accel", "yaw_moment"),
    *("hazards", "indicator", "horn", "emergency_call"),
    *("departure", "optical", "acoustic", "haptic", "failure", "deactivated", "guard"),
)

_COMPANIONS: Mapping[str, Mapping[str, Sequence[str]]] = {
    "inputs": dict.fromkeys(("object_count", *OBJECT), ("object_count", *OBJECT)),
    "outputs": {  # without its flag, a vehicle would take the idle value for a command
        "steering_angle": ("steering_active",),
        "steering_wheel_angle": ("steering_active",),
        "accel": ("controls_speed",),
    },
}
_CONTINUOUS = ("steering_angle", "steering_wheel_angle", "torque_limit", "accel", "yaw_moment")
_SENDER = "LANEWARDEN"  # our name in the shipped DBC


def _cycle_of(message: Any) -> float:
    return float(message.cycle_time / 1000) if message.cycle_time else CYCLE


class CanMap:
    """With no map in the config, a signal that is named as a quantity carries it, in SI units."""

    def __init__(self, settings: Config) -> None:
        config = settings.adapter.can
        self._codec, self._constants = FrameCodec(config), config.constants
        by_name = not (config.inputs or config.outputs)
        self.inputs = self._checked(self._by_name(INPUTS, ours=False) if by_name else config.inputs, INPUTS, "inputs")
        self.outputs = self._checked(
            self._by_name(OUTPUTS, ours=True) if by_name else config.outputs, OUTPUTS, "outputs"
        )
        if "speed" not in self.inputs:
            raise InputError(f"'adapter.can.inputs' must say which signal of {self._codec.path.name} is the speed")
        self.heard = self._messages([name for entry in self.inputs.values() for name in entry.signals])
        self._sent = self._messages([*config.constants, *(n for entry in self.outputs.values() for n in entry.signals)])
        for key in self.heard.keys() & self._sent.keys():
            raise InputError(f"'adapter.can' has the message {self.heard[key].name} among both inputs and outputs")
        check_outputs(self._codec, self.outputs, settings)
        self._values: dict[str, tuple[float, float]] = {}
        self._due: dict[str, float] = {}
        self._switches: dict[str, list[float]] = {}
        self.cut_off = ""
        """Which signal could not carry its value, when the frames were last written."""

    @property
    def shortest_cycle(self) -> float:
        return min([CYCLE, *map(_cycle_of, self._sent.values())])

    def read(self, stamp: float, frame: CanFrame) -> dict[str, tuple[float, float]]:
        """The quantities that this frame has news of, each with the stamp of its oldest signal."""
        message = self.heard.get((frame.identifier, frame.extended))
        if message is None:
            return {}
        news = self._codec.decode(message, frame.data)
        self._values.update({name: (stamp, value) for name, value in news.items()})
        found = {}
        for quantity, entry in self.inputs.items():
            if any(name in news for name in entry.signals) and all(name in self._values for name in entry.signals):
                stamps, values = zip(*(self._values[name] for name in entry.signals), strict=True)
                total = sum(values)
                value = entry.values.get(total, 0.0) if entry.values else entry.scale * total + entry.offset
                found[quantity] = min(stamps), value
        return found

    def write(self, now: float, quantities: Mapping[str, float], binding: Collection[str] = ()) -> list[CanFrame]:
        """The frames that are due by the DBC's cycle times, and those in which a switch has changed.

        The quantities in `binding` are being obeyed, so they must not be cut off unnoticed.
        """
        values, self.cut_off = dict(self._constants), ""
        switches: set[str] = set()
        for quantity, entry in self.outputs.items():
            wanted = float(quantities[quantity])
            coded = next((raw for raw, meaning in entry.values.items() if meaning == wanted), 0)
            value = coded if entry.values else (wanted - entry.offset) / entry.scale
            values |= dict.fromkeys(entry.signals, value)
            switches.update(() if quantity in _CONTINUOUS else entry.signals)
            for name in entry.signals if quantity in binding else ():
                low, high = self._codec.range_of(name)
                if not low <= value <= high:
                    self.cut_off = f"{quantity} is commanded beyond the range of {name}"
        return [
            self._codec.encode(message, values)
            for message in self._sent.values()
            if self._is_due(now, message, [values[n] for n in sorted(switches) if n.startswith(f"{message.name}.")])
        ]

    def _is_due(self, now: float, message: Any, switches: list[float]) -> bool:
        cycle, early = _cycle_of(message), self._due.get(message.name, now) - now
        changed, self._switches[message.name] = switches != self._switches.get(message.name), switches
        if self.shortest_cycle / 2 < early < 2 * cycle and cycle > self.shortest_cycle:
            return changed
        self._due[message.name] = now + cycle + (early if abs(early) < cycle else 0.0)
        return True

    def _by_name(self, quantities: Sequence[str], ours: bool) -> list[CanSignal]:
        return [
            CanSignal(quantity=signal.name.lower(), signals=(f"{message.name}.{signal.name}",))
            for message in self._codec.messages.values()
            for signal in message.signals
            if (_SENDER in message.senders) == ours
            and signal.name.lower() in quantities
            and _SENDER in (*message.senders, *signal.receivers)
        ]

    @staticmethod
    def _checked(entries: Sequence[CanSignal], known: Sequence[str], key: str) -> dict[str, CanSignal]:
        checked: dict[str, CanSignal] = {}
        for entry in entries:
            where = f"'adapter.can.{key}'"
            if entry.quantity not in known:
                close = difflib.get_close_matches(entry.quantity, known, 1)
                hint = f"did you mean '{close[0]}'?" if close else f"known: {', '.join(known)}"
                raise InputError(f"{where} has the unknown quantity '{entry.quantity}' ({hint})")
            if entry.quantity in checked or entry.scale == 0:
                problem = "twice" if entry.scale else "with a scale of 0"
                raise InputError(f"{where} has the quantity '{entry.quantity}' {problem}")
            checked[entry.quantity] = entry
        for quantity in checked:
            if lacking := [name for name in _COMPANIONS[key].get(quantity, ()) if name not in checked]:
                raise InputError(f"'adapter.can.{key}' has {quantity}, and so needs {', '.join(lacking)}")
        return checked

    def _messages(self, signals: Sequence[str]) -> dict[tuple[int, bool], Any]:
        return {(each.frame_id, each.is_extended_frame): each for each in map(self._codec.message_of, signals)}
