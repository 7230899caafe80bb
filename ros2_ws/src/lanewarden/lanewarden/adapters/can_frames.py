"""CAN frames to and from the values of their signals, with a rolling counter and a checksum."""

import difflib
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from lanewarden.adapters.checksums import CHECKSUMS
from lanewarden.config.can import CanConfig
from lanewarden.errors import InputError, SetupError
from lanewarden.resources import resource
from lanewarden.textfiles import read_text
from lanewarden.units import clamp

MISSING_EXTRA = "the CAN adapter needs python-can and cantools; install Lanewarden with its [can] extra"


class CanFrame(NamedTuple):
    identifier: int
    extended: bool
    data: bytes


class FrameCodec:
    """A signal is named `MESSAGE.SIGNAL`."""

    def __init__(self, config: CanConfig) -> None:
        self._config = config
        self.path = config.dbc or resource("config", "vehicles", "lanewarden.dbc")
        self.messages: dict[str, Any] = {message.name: message for message in self._load().messages}
        self.signals = {f"{m.name}.{signal.name}": signal for m in self.messages.values() for signal in m.signals}
        self._counters: dict[str, int] = {}
        for name, (low, high) in config.ranges.items():
            self.message_of(name)
            if not low < high:
                raise InputError(f"'adapter.can.ranges' should give {name} its least value, and then its greatest")

    def range_of(self, name: str) -> tuple[float, float]:
        """What a signal can carry: what its bits hold, within the range that the config or else the DBC gives."""
        signal, (low, high) = self.signals[name], self.bit_range_of(name)
        stated = self._config.ranges.get(name) or (signal.minimum or 0.0, signal.maximum or 0.0)
        return (max(low, stated[0]), min(high, stated[1])) if stated[0] < stated[1] else (low, high)

    def bit_range_of(self, name: str) -> tuple[float, float]:
        signal = self.signals[name]
        if signal.is_float:
            return -math.inf, math.inf
        least = -(1 << (signal.length - 1)) if signal.is_signed else 0
        low, high = sorted(raw * signal.scale + signal.offset for raw in (least, least + (1 << signal.length) - 1))
        return low, high

    def message_of(self, signal: str) -> Any:
        if signal not in self.signals:
            same = [name for name in self.signals if name.partition(".")[2] == signal]
            close = same or difflib.get_close_matches(signal, self.signals, 1)
            hint = f"did you mean '{close[0]}'?" if close else "write MESSAGE.SIGNAL"
            raise InputError(f"{self.path.name} has no signal '{signal}' ({hint})")
        message = self.messages[signal.partition(".")[0]]
        self._checksum_byte(message)
        return message

    def decode(self, message: Any, data: bytes) -> dict[str, float]:
        """Raises InputError for a frame that is short, corrupt, or a repeat of the one before."""
        from cantools.database import DecodeError

        try:
            values = message.decode(data, decode_choices=False)
        except DecodeError as error:
            raise InputError(f"{message.name} cannot be decoded: {error}") from error
        at = self._checksum_byte(message)
        if at is not None and data[at] != self._checksum(message, data[: message.length], at):
            raise InputError(f"{message.name} has a wrong checksum ({self._config.checksum})")
        if (count := values.get(self._config.counter_signal)) is not None:
            if count == self._counters.get(message.name):
                raise InputError(f"the counter of {message.name} stands still")
            self._counters[message.name] = count
        return {f"{message.name}.{name}": float(value) for name, value in values.items()}

    def encode(self, message: Any, values: Mapping[str, float]) -> CanFrame:
        """A value beyond the range of its signal is sent as the end of that range."""
        count = self._counters[message.name] = self._counters.get(message.name, -1) + 1
        raw = {
            signal.name: count % (1 << signal.length)
            if signal.name == self._config.counter_signal
            else self._raw(f"{message.name}.{signal.name}", values)
            for signal in message.signals
        }
        data = bytearray(message.encode(raw, scaling=False, strict=False))
        if (at := self._checksum_byte(message)) is not None:
            data[at] = self._checksum(message, bytes(data), at)
        return CanFrame(message.frame_id, message.is_extended_frame, bytes(data))

    def _raw(self, name: str, values: Mapping[str, float]) -> float:
        signal = self.signals[name]
        raw = (clamp(values.get(name, 0.0), *self.range_of(name)) - signal.offset) / signal.scale
        return float(raw) if signal.is_float else round(raw)

    def _checksum_byte(self, message: Any) -> int | None:
        signal = self.signals.get(f"{message.name}.{self._config.checksum_signal}")
        if signal is None or self._config.checksum == "none":
            return None
        if signal.length != 8 or signal.start % 8 != (7 if signal.byte_order == "big_endian" else 0):
            raise InputError(f"{message.name}.{signal.name} is not one whole byte, as 'adapter.can.checksum' needs")
        return int(signal.start // 8)

    def _checksum(self, message: Any, data: bytes, at: int) -> int:
        return CHECKSUMS[self._config.checksum](message.frame_id, data[:at] + data[at + 1 :])

    def _load(self) -> Any:
        try:
            from cantools.database import load_string
            from cantools.database.errors import Error
        except ImportError as error:
            raise SetupError(MISSING_EXTRA) from error
        try:
            return load_string(read_text(self.path), "dbc", strict=False)
        except Error as error:
            raise InputError(f"{self.path} is not a DBC file: {str(error)[:160]}") from error
