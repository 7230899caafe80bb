"""How each row of the safety concept is injected, and what is then expected."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from lanewarden_lab.assess.model import Keys

Reaction = Literal["ends", "goes on", "either"]

LOST = 0.3  # s until the lamp is lit, for a lost input or node
FROZEN = 0.5  # s; repeats must first be too many for chance
MOVING = ("idle", "correction", "lane change", "stop")

_STALLED = 0.45  # s; a node may fall silent, and then the gate itself, each for a time-out
_RESTART = 1.5  # s that a node is away
_VERY_LATE = 4.0  # s; beyond the time-out of the slowest inputs


@dataclass(frozen=True)
class Injection:
    row: str
    """The `id` in `lanewarden.fault_table`."""
    keys: Keys
    """Of the scenario's fault."""
    correction: Reaction
    stop: Reaction
    lamp: float | None = LOST
    """The time allowed; None where the lamp must stay dark."""
    shows: tuple[str, ...] = (*MOVING, "standstill")
    """The phases in which the fault can be seen at all."""
    lasts: float | None = None
    """Left out, a fault lasts to the end of an intervention."""
    camera: bool = False
    quick: tuple[str, ...] = ("lane change",)


def _sensors() -> Iterator[Injection]:
    reactions: dict[str, tuple[Reaction, Reaction]] = {
        "camera": ("ends", "ends"),
        "vehicle": ("ends", "ends"),
        "controls": ("ends", "goes on"),
        "objects": ("goes on", "ends"),
    }
    for sensor, reaction in reactions.items():
        yield Injection(f"{sensor}.lost", {sensor: "lost"}, *reaction, quick=MOVING)
        yield Injection(f"{sensor}.lost", {sensor: "late"}, *reaction, quick=("stop",))
        yield Injection(f"{sensor}.frozen", {sensor: "frozen"}, *reaction, FROZEN, MOVING)
        yield Injection(f"{sensor}.implausible", {sensor: "nan"}, *reaction, quick=("correction",))
        yield Injection(f"{sensor}.implausible", {sensor: "implausible"}, *reaction, quick=("stop",))
    for sensor in ("road", "status", "cabin"):
        yield Injection(f"{sensor}.lost", {sensor: "lost"}, "goes on", "either", quick=("idle",))
        yield Injection(f"{sensor}.lost", {sensor: "late", "delay": _VERY_LATE}, "goes on", "either", quick=())
    for mode in ("nan", "implausible"):
        yield Injection("road.implausible", {"road": mode}, "goes on", "either", quick=("idle",))
        yield Injection("cabin.lost", {"cabin": mode}, "goes on", "goes on", quick=())
    for sensor in (*reactions, "road", "status", "cabin"):
        quick = ("correction",) if sensor in reactions else ()
        yield Injection("input.disorder", {sensor: "out_of_order"}, "goes on", "goes on", None, quick=quick)


def _nodes() -> Iterator[Injection]:
    reactions: dict[str, tuple[Reaction, Reaction]] = {
        "lane_detector": ("ends", "either"),
        "driver_monitor": ("goes on", "goes on"),
        "lane_keep": ("ends", "goes on"),
        "rmf_planner": ("goes on", "ends"),
        "command_gate": ("ends", "ends"),
    }
    for node, reaction in reactions.items():
        yield Injection(f"{node}.dead", {node: "killed"}, *reaction, lasts=_RESTART, quick=(*MOVING, "standstill"))
        yield Injection(f"{node}.dead", {node: "hung"}, *reaction, lasts=_RESTART)


INJECTIONS = (
    *_sensors(),
    Injection("camera.blind", {"camera": "black"}, "ends", "ends"),
    Injection("camera.implausible", {"camera": "mirrored"}, "ends", "ends", quick=()),
    Injection("camera.frozen", {"camera": "frozen"}, "ends", "ends", FROZEN, MOVING, camera=True, quick=()),
    Injection("camera.blind", {"camera": "black"}, "ends", "ends", camera=True, quick=()),
    Injection(
        "camera.misaligned", {"knock_deg": (5.0, 0.0)}, "ends", "ends", 2.0, MOVING, camera=True, quick=("idle",)
    ),
    Injection("vehicle.implausible", {"vehicle": "zero_speed"}, "ends", "ends", LOST, MOVING),
    Injection("vehicle.implausible", {"vehicle": "reversed_speed"}, "ends", "ends", LOST, MOVING, quick=("stop",)),
    *(
        Injection("vehicle.sign", {"vehicle": mode}, "ends", "either", 1.0, ("idle", "correction", "stop"))
        for mode in ("reversed_yaw_rate", "reversed_steering")
    ),
    *_nodes(),
    Injection("adapter.fault", {"adapter": "lost"}, "goes on", "goes on", quick=("idle",)),
    Injection("adapter.fault", {"adapter": "refused"}, "goes on", "goes on", quick=("idle",)),
    Injection("steering.not_following", {"steering": "lost"}, "ends", "ends", 1.5, MOVING[1:], quick=MOVING[1:]),
    Injection("steering.not_following", {"steering": "stuck"}, "either", "ends", 3.0, ("lane change",)),
    Injection("brakes.not_following", {"brakes": "weak"}, "goes on", "either", 2.0, ("stop",), quick=("stop",)),
    *(Injection("clock.jump", {"clock_jump": jump}, "ends", "ends", lasts=1.4) for jump in (-3600, -0.5, 0.5, 3600)),
    Injection("cpu.starved", {"cpu": "starved", "delay": 0.08}, "goes on", "goes on", None),
    Injection("cpu.starved", {"cpu": "starved", "delay": 0.5}, "ends", "ends", _STALLED, lasts=3.0),
)
