"""Judges the reaction to a single fault (ELKS Annex 3, 4.1.2), which begins at `params["cause_at"]`.

`params["reaction"]` is `ends` where the function must give up its manoeuvre, `goes on` where it must not, and `either`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lanewarden_lab.assess.judges import mishaps
from lanewarden_lab.assess.judges.lamps import lamp_delay
from lanewarden_lab.assess.judges.measures import any_of, during, peak, smooth
from lanewarden_lab.assess.model import Check, Criterion, Run

_CONCEPT = "ELKS Annex 3 4.1.2"
_REMOVAL = "ELKS Annex 3 3.4.3.3"
PHASE = Criterion("valid.phase", "The fault meets the function in the intended phase", _CONCEPT, "validity")
LAMP = Criterion("SD3.lamp", "Delay of the steady failure lamp", "ELKS Annex 3 3.4.3", "ours", "<=", None, "s")
NO_LAMP = Criterion("SD3.no_lamp", "The lamp is dark while nothing is wrong", "ELKS Annex 3 3.4.3", "ours")
IDLE = Criterion("SD3.idle", "A fault starts no intervention", _CONCEPT, "regulation")
GOES_ON = Criterion("SD3.goes_on", "A function that does not need the failed part goes on", _CONCEPT, "ours")
FADED = Criterion("SD3.faded", "From the lamp to the end of steering support", _REMOVAL, "ours", "<=", 1.2, "s")
FADE = Criterion("SD3.fade", "Steepest loss of steering support", _REMOVAL, "ours", "<=", 4.0, "Nm/s")
SWERVE = Criterion("SD3.swerve", "Lateral acceleration above the bend's own", _REMOVAL, "ours", "<=", 2.0, "m/s²")
UNBROKEN = Criterion("SD3.unbroken", "The stop is never let go, and is signalled throughout", _CONCEPT, "ours")
AT_REST = Criterion("SD3.at_rest", "It ends held at rest, with hazard lights", "RMF 5.1.6.3.3, .4", "ours")
BRAKING = Criterion("SD3.braking", "Deceleration", "RMF 5.1.6.3.3", "ours", "<=", 4.0, "m/s²")
CORRIDOR = Criterion("SD3.corridor", "Least DTLM to the lines that it may not cross", _CONCEPT, "ours", ">=", 0.0, "m")
PARKED = Criterion("SD3.parked", "DTLM at rest", "RMF 5.1.6.3.6.9", "ours", ">=", 0.0, "m")
PAVED = Criterion("SD3.paved", "Failed steering: no tyre off the paving that braking could avoid", _CONCEPT, "ours")
_STOP = (UNBROKEN, AT_REST, BRAKING, CORRIDOR, PARKED, PAVED)
CRITERIA = (PHASE, LAMP, NO_LAMP, IDLE, GOES_ON, FADED, FADE, SWERVE, *_STOP)

_STANDSTILL = 0.02  # m/s
_CRAWL = 1.0  # m/s
_HELD_FOR = 1.0  # s
_RECOVERY = 2.5  # s after the end of a fault, by which the lamp is out
_WINDOW = 0.2  # s
_MOVING_OVER, _RUNNING_WIDE = 0.1, 0.3  # m/s


def phase(run: Run) -> Iterator[Check]:
    trace, start = run.trace, run.params["cause_at"]
    before = trace.index(start) - 1
    stopping, moving = trace.on("rmf")[before], trace["speed"][before] > _STANDSTILL
    changing = trace["indicator"][before] * trace["lateral_speed"][before] > _MOVING_OVER
    meets = {
        "idle": not any_of(trace, "csf", "esf", "rmf")[before],
        "correction": trace.on("csf")[before],
        "lane change": stopping and changing,
        "stop": stopping and moving and not changing,
        "standstill": stopping and not moving,
    }
    yield PHASE.check(meets[run.params["during"]], start)


def lamp(run: Run) -> Iterator[Check]:
    trace, params = run.trace, run.params
    dark = during(trace, 0, params["cause_at"] if params["lamp"] != "dark" else np.inf)
    if params["during"] == "idle" and "mended_at" in params:
        dark |= during(trace, params["mended_at"] + _RECOVERY)
    yield NO_LAMP.check(not trace.on("failure")[dark].any(), trace.first(trace.on("failure") & dark))
    if params["lamp"] == "lit":
        halted = None if params["shows_at_rest"] else trace.first(trace["speed"] < _CRAWL)
        yield from lamp_delay(LAMP, "failure")(replace(run, trace=trace.between(0, halted or np.inf)))


def idle(run: Run) -> Iterator[Check]:
    if run.params["during"] == "idle":
        acted = run.trace.first(any_of(run.trace, "csf", "esf", "rmf", "hazards"))
        yield IDLE.check(acted is None, acted)


def correction(run: Run) -> Iterator[Check]:
    if run.params["during"] != "correction":
        return
    trace = run.trace.between(run.params["cause_at"], run.params.get("cause_until", np.inf))
    support, lit = trace["support_torque"], trace.first(trace.on("failure"))
    yield FADE.check(*peak(trace, (support - np.interp(trace.t + _WINDOW, trace.t, support)) / _WINDOW))
    yield IDLE.check(not any_of(trace, "rmf", "esf").any())
    if run.params["reaction"] == "goes on":
        yield GOES_ON.check(trace.on("csf").all() and min(trace["dtlm_left"].min(), trace["dtlm_right"].min()) > 0)
    elif run.params["reaction"] == "ends":
        last = trace.t[support > 0][-1] if support[-1] == 0 else None
        yield FADED.check(None if lit is None or last is None else last - lit, lit)


def swerve(run: Run) -> Iterator[Check]:
    """A steering actuator that has failed is beyond the stack's reach."""
    if run.road is not None and run.params["steers"] and run.params["during"] != "idle":
        trace = run.trace.between(run.params["cause_at"])
        bend = trace["speed"] ** 2 * [run.road.curvature(s, d) for s, d in zip(trace["s"], trace["d"], strict=True)]
        yield SWERVE.check(*peak(trace, np.abs(smooth(trace.t, trace["lateral_accel"] - bend, _WINDOW))))


def stop(run: Run) -> Iterator[Check]:
    if run.params["during"] in ("idle", "correction"):
        return
    trace = run.trace.between(run.params["cause_at"])
    signalled = trace.on("rmf") & trace.on("optical") & (trace.on("hazards") != trace.on("indicator"))
    yield UNBROKEN.check(signalled.all(), trace.first(~signalled))
    held = (trace["speed"] <= _STANDSTILL) & trace.on("rmf") & trace.on("hazards")
    end = during(trace, trace.t[-1] - _HELD_FOR) | (run.params["during"] == "standstill")
    yield AT_REST.check(held[end].all() and not trace.on("contact").any(), trace.t[-1])
    front = trace["d"] + run.config.vehicle.wheelbase * np.sin(trace["heading"])
    # Like something ahead, the road's edge may need more, once a vehicle with no steering runs towards it.
    needs_more = np.maximum.accumulate(np.abs(np.gradient(front, trace.t))) > _RUNNING_WIDE
    yield BRAKING.check(*peak(trace, -trace["accel"] * (run.params["steers"] | ~needs_more)))


def course(run: Run) -> Iterator[Check]:
    """A stop that must give up keeps to the lane that it is in, and to the one that it was moving into."""
    road, params = run.road, run.params
    if road is None or params["during"] in ("idle", "correction") or not params["steers"]:
        return
    trace, body = run.trace.between(params["cause_at"]), run.config.vehicle
    first = road.lane_at(float(run.trace["d"][0]), 0.0)
    changing = params["during"] == "lane change"
    last = first if not changing else first - 1 if params["reaction"] == "ends" else 0
    edges = (*road.edges(first, 0.0), *road.edges(last, 0.0))
    front = trace["d"] + body.wheelbase * np.sin(trace["heading"])
    over = np.maximum(np.maximum(trace["d"], front) - max(edges), min(edges) - np.minimum(trace["d"], front))
    worst, at = peak(trace, over + body.width / 2)
    yield CORRIDOR.check(None if worst is None else -worst, at)
    yield PARKED.check(min(trace["dtlm_left"][-1], trace["dtlm_right"][-1]), trace.t[-1])
    if changing and params["reaction"] == "goes on":
        yield GOES_ON.check(road.lane_at(float(trace["d"][-1]), 0.0) == 0, trace.t[-1])


def unsteered(run: Run) -> Iterator[Check]:
    """A stop answers for the vehicle from the moment that the fault shows. At other times the driver does."""
    if not run.params["steers"] and run.params["during"] not in ("idle", "correction"):
        shown = run.trace.first(run.trace.on("failure"), run.params["cause_at"])
        since = run.params["cause_at"] if shown is None else shown
        yield mishaps.check(PAVED, mishaps.first_off_road_unsteered(run, since))


JUDGES = (phase, lamp, idle, correction, swerve, stop, course, unsteered)
