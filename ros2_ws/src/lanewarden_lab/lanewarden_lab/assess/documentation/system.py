"""The units, their links and their conditions, as the running code has them."""

from dataclasses import dataclass, fields, replace
from typing import Any

from lanewarden.adapters.watchdog import Watchdog
from lanewarden.config import Config
from lanewarden.driver import signs as driver_signs
from lanewarden.elks.operating_domain import OperatingDomain
from lanewarden.elks.switch import Switch
from lanewarden.signals import SIGNAL_TYPES, Snapshot, VehicleStatus
from lanewarden.stack import FUNCTIONS
from lanewarden_ros.node_list import nodes_for

PURPOSES = {
    "lane_detector": ("Sense", "Finds and tracks the lane's lines in each picture, and checks the camera."),
    "object_adapter": ("Sense", "Joins the vehicle's radars, scanners or trackers into one object list."),
    "cabin_camera": ("Sense", "Reads the driver's eyes and head pose from the cabin camera."),
    "driver_monitor": ("Decide", "Estimates what the driver does. Asks, warns, and then confirms unavailability."),
    "lane_keep": ("Decide", "Departure warning, corrective steering and emergency steering."),
    "rmf_planner": ("Decide", "The guard, while the driver is in doubt; then the stop, with its lane changes."),
    "command_gate": ("Limit", "Picks among the requests, applies the last limits, and watches every input and node."),
    "vehicle_adapter": (
        "Act",
        "Translates to and from the vehicle. Sends nothing until armed. Acts if the gate is silent.",
    ),
    "live_view": ("Act", "Shows lamps, sounds and decisions. It commands nothing."),
}
"""For each node: its stage in the schematic, and its function."""

_OTHER_WIRING = {
    "lane_detector": (("vehicle",), ("lanes",)),
    "object_adapter": (("vehicle",), ("objects",)),
    "cabin_camera": ((), ("cabin",)),
    "vehicle_adapter": (Watchdog.reads, ("link",)),
}


@dataclass(frozen=True)
class Unit:
    name: str
    stage: str
    purpose: str
    reads: tuple[str, ...]
    writes: tuple[str, ...]


@dataclass(frozen=True)
class Link:
    signal: str
    message: str
    timeout: float | None


def units(config: Config) -> list[Unit]:
    """The nodes that this config starts on a vehicle."""
    wiring = _OTHER_WIRING | {name: (each.reads, each.writes) for name, each in FUNCTIONS.items()}
    return [Unit(name, *PURPOSES[name], *wiring.get(name, ((), ()))) for name in nodes_for(config)]


def links(config: Config) -> list[Link]:
    keys = {signal: "request" for wiring in FUNCTIONS.values() for signal in wiring.writes} | {"link": "status"}
    return [
        Link(name, kind.__name__, getattr(config.timeouts, keys.get(name, name), None))
        for name, kind in SIGNAL_TYPES.items()
    ]


def deactivations() -> dict[str, str]:
    """The flags of the vehicle's status that switch lane keeping off, found by trying each."""
    found = {}
    for flag, status in _each_flag_changed().items():
        switch = Switch()
        switch.observe(0.0, status, button=False, standing=False)
        if switch.off_reason:
            found[f"status.{flag} is {str(getattr(status, flag)).lower()}"] = switch.off_reason
    return found


def other_systems(config: Config) -> dict[str, str]:
    """The flags that suppress lane keeping, found likewise."""
    envelope = OperatingDomain(config)
    reasons = {
        flag: envelope.other_system(0.0, Snapshot(status=status)) for flag, status in _each_flag_changed().items()
    }
    return {f"status.{flag}": reason for flag, reason in reasons.items() if reason}


def signs(config: Config) -> list[driver_signs.Sign]:
    """Of an absent driver."""
    fixed = [value for value in vars(driver_signs).values() if isinstance(value, driver_signs.Sign)]
    return [driver_signs.Sign("no steering or pedal input", config.driver.warn_after), *fixed]


def _each_flag_changed() -> dict[str, VehicleStatus]:
    usual: Any = VehicleStatus(0.0)
    flags = (field.name for field in fields(usual) if field.type is bool)
    return {flag: replace(usual, **{flag: not getattr(usual, flag)}) for flag in flags}
