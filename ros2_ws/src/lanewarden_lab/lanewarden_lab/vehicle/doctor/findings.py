"""What the doctor has seen, and what it makes of that."""

from collections import Counter, deque
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from lanewarden.adapters.mounts import Mounts
from lanewarden.signals import DriverControls, Intrinsics, VehicleState

PICTURES_KEPT = 40


@dataclass(frozen=True)
class Finding:
    """A problem keeps a function from working. A warning limits one, or is a check that could not be made."""

    level: Literal["ok", "warning", "problem"]
    subject: str
    text: str
    remedy: str = ""


class Endpoint(NamedTuple):
    node: str
    type: str
    reliable: bool = True
    latched: bool = False


@dataclass
class TopicLog:
    """An input of the stack."""

    role: str
    topic: str
    type: str
    timeout: float | None  # the age at which the stack counts it as lost
    needed_for: str = ""  # empty where nothing is missed without it
    stamped: bool = True
    may_latch: bool = False
    publishers: list[Endpoint] = field(default_factory=list)
    arrivals: list[tuple[float, float]] = field(default_factory=list)  # when each message came, and its stamp
    errors: Counter[str] = field(default_factory=Counter)


@dataclass
class OutputLog:
    topic: str
    type: str
    publishers: list[Endpoint]
    subscribers: list[Endpoint]


@dataclass
class Observations:
    graph: dict[str, list[str]] = field(default_factory=dict)  # the types of every topic that has a publisher
    inputs: list[TopicLog] = field(default_factory=list)
    outputs: list[OutputLog] = field(default_factory=list)
    states: list[VehicleState] = field(default_factory=list)
    controls: list[DriverControls] = field(default_factory=list)
    pictures: deque[tuple[float, Any]] = field(default_factory=lambda: deque(maxlen=PICTURES_KEPT))
    intrinsics: Intrinsics | None = None
    mounts: Mounts | None = None
    findings: list[Finding] = field(default_factory=list)  # those that only the live system can give
