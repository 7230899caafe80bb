"""A CAN bus, and which of its signals carry what."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from lanewarden.config.section import Count, Number, Section


class CanSignal(Section):
    """How one quantity lies on the bus: quantity = scale · (sum of the signals) + offset."""

    quantity: str
    """One of the [quantities](vehicle-interfaces.md#can-quantities)."""
    signals: tuple[str, ...] = Field(min_length=1)
    """Each as `MESSAGE.SIGNAL`. A command is written to every one of them."""
    scale: Number = 1.0
    """From the DBC's unit to SI, with the sign: left and forward are positive."""
    offset: Number = 0.0
    """In SI."""
    values: dict[int, Number] = Field(default={})
    """For a switch, in place of scale and offset: the quantity for each value of the signal. Others read as 0."""


class CanConfig(Section):
    """A CAN bus, through python-can and cantools."""

    interface: str = "socketcan"
    """python-can's name for the driver."""
    channel: str = "can0"
    """The bus."""
    bitrate: Count | None = Field(default=None, gt=0)
    """For drivers that set it themselves. SocketCAN takes it from `ip link`."""
    dbc: Path | None = None
    """Left out, the shipped `lanewarden.dbc`."""
    inputs: tuple[CanSignal, ...] = ()
    outputs: tuple[CanSignal, ...] = ()
    constants: dict[str, Number] = Field(default={})
    """Fixed values for other signals of the messages that are sent, by `MESSAGE.SIGNAL`. The rest are sent as 0."""
    ranges: dict[str, tuple[Number, Number]] = Field(default={})
    """The least and greatest value of a signal whose range the DBC has wrong, by `MESSAGE.SIGNAL`."""
    counter_signal: str = "COUNTER"
    """In any message that has a signal of this name, it counts up with each frame."""
    checksum_signal: str = "CHECKSUM"
    """In any message that has a signal of this name, it is the checksum."""
    checksum: Literal["crc8", "sum", "xor", "toyota", "none"] = "crc8"
    """Over the frame's other bytes. `crc8` is SAE J1850; `toyota` sums them with the identifier and the length."""
