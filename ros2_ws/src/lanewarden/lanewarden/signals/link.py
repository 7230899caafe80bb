"""What the adapter says of its link to the vehicle."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class VehicleLink:
    stamp: float
    armed: bool = False  # false in shadow mode: no command reaches the vehicle
    fault: bool = False  # the vehicle is silent, or refuses commands
    reason: str = ""


def obeyed(link: VehicleLink | None) -> bool:
    """Whether commands reach the vehicle. With no adapter, as in a simulation, they do."""
    return link is None or link.armed
