"""Something that happened in a recording, and the tests that it may be."""

from dataclasses import dataclass, field

import numpy as np

from lanewarden.units import KMH
from lanewarden_lab.assess.judges.measures import any_of, smooth
from lanewarden_lab.assess.model import Keys
from lanewarden_lab.assess.trace import Mask, Trace


@dataclass(frozen=True)
class Episode:
    name: str
    trace: Trace
    likeliest: str
    candidates: dict[str, Keys]
    """Each procedure that it can be judged as, with the params that only this one gets."""
    params: Keys = field(default_factory=dict)
    also: tuple[str, ...] = ()
    """Candidates that count as well, if it is a valid run of them."""


def where_set(trace: Trace, *flags: str) -> Mask:
    """Nowhere, if none of them was recorded."""
    return any_of(trace, *flags) if any(flag in trace for flag in flags) else np.zeros(len(trace.t), bool)


def speed_kmh(trace: Trace, at: float) -> float:
    return float(smooth(trace.t, trace["speed"], 1.0)[trace.index(at)]) / KMH
