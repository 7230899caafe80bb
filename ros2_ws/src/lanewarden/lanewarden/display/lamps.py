"""The lamps that stand in for an instrument cluster, and the colours of every live view."""

from typing import NamedTuple

from lanewarden.signals import Side, Snapshot, SteeringSource, VehicleCommand, Warnings

Colour = tuple[int, int, int]  # blue, green, red

GREEN: Colour = (140, 215, 52)
AMBER: Colour = (36, 176, 255)
RED: Colour = (82, 82, 250)
BLUE: Colour = (255, 165, 77)
TEAL: Colour = (212, 212, 45)
VIOLET: Colour = (250, 139, 177)
PALE: Colour = (235, 228, 222)
UNLIT: Colour = (150, 138, 128)
PANEL: Colour = (36, 26, 18)

_STEERING = {SteeringSource.NONE: GREEN, SteeringSource.CSF: BLUE, SteeringSource.ESF: RED, SteeringSource.RMF: VIOLET}


class Lamp(NamedTuple):
    label: str
    lit: bool
    colour: Colour


def steering_colour(snapshot: Snapshot) -> Colour:
    """Tells which function steers."""
    command = snapshot.command or VehicleCommand(0.0)
    return (
        TEAL if command.guard and command.steering_source is SteeringSource.CSF else _STEERING[command.steering_source]
    )


def lamps_of(snapshot: Snapshot) -> tuple[Lamp, ...]:
    warnings, command = snapshot.warnings or Warnings(0.0), snapshot.command or VehicleCommand(0.0)
    return (
        Lamp(_pointing("LANE", warnings.departure), warnings.departure is not Side.NONE, AMBER),
        Lamp("VISUAL", warnings.optical, AMBER),
        Lamp("SOUND", warnings.acoustic, AMBER),
        Lamp("HAPTIC", warnings.haptic, AMBER),
        Lamp("STEERING", command.steering_source is not SteeringSource.NONE, steering_colour(snapshot)),
        Lamp("GUARD", warnings.guard, TEAL),
        Lamp(_pointing("TURN", command.indicator), command.indicator is not Side.NONE, GREEN),
        Lamp("HAZARDS", command.hazards, RED),
        Lamp("OFF", warnings.deactivated, AMBER),
        Lamp("FAILURE", warnings.failure, RED),
    )


def _pointing(label: str, side: Side) -> str:
    return {Side.LEFT: f"< {label}", Side.RIGHT: f"{label} >"}.get(side, label)
