"""Judges the answer to a side force, a gust or split grip: one with the function on, then the same with it off."""

from collections.abc import Iterator

import numpy as np

from lanewarden_lab.assess.judges.measures import peak
from lanewarden_lab.assess.model import Check, Criterion, Run
from lanewarden_lab.assess.trace import Trace

_PARAGRAPH = "R79-05 2.3.4.2 (a), (b)"
COUNTERS = Criterion("LK17.counters", "A correction counters it, and is shown", _PARAGRAPH, "regulation")
SHARE = Criterion("LK17.share", "Sideways movement, over that with the function off", "", "ours", "<=", 0.5)
COMPARABLE = Criterion("valid.comparable", "With the function off, at the same speed, it moves 0.3 m", "", "validity")

_LEAST_MOVEMENT = 0.3  # m
_SAME_SPEED = 0.5  # m/s


def _movement(trace: Trace) -> tuple[float, float | None]:
    moved, at = peak(trace, np.abs(trace["d"] - trace["d"][0]))
    return moved or 0.0, at


def countered(run: Run) -> Iterator[Check]:
    on, off = (run.trace.between(run.params[key], run.params[key] + run.params["window"]) for key in ("on", "off"))
    (with_it, at), (without, _) = _movement(on), _movement(off)
    alike = abs(on["speed"][0] - off["speed"][0]) < _SAME_SPEED
    yield COMPARABLE.check(alike and without >= _LEAST_MOVEMENT and not off.on("csf").any())
    corrected = on.on("csf")
    yield COUNTERS.check(corrected.any() and on.on("optical")[corrected].all(), on.first(corrected))
    yield SHARE.check(with_it / without if without else None, at, f"{with_it:.2f} m against {without:.2f} m")
