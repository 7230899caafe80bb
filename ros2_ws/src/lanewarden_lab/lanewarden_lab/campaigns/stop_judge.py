"""Judges a stop from the truth and the stack's outputs. It shares no code with the functions that make the stop."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from lanewarden.config import Config
from lanewarden.signals import Side
from lanewarden_lab.campaigns import stop_geometry as geometry
from lanewarden_lab.campaigns.stop_crossing import AFTERMATH, Crossing
from lanewarden_lab.campaigns.stop_record import STANDSTILL, Finding, Moment
from lanewarden_lab.sim.road import Road

WARNING_TIME = 5.0  # s of optical and acoustic warning before a stop that nobody asked for
START_WITHIN = 16.0  # s after the last input
MAX_DECEL = 4.0  # m/s², unless something ahead needs more
MAX_LATERAL_ACCEL = 1.0  # m/s² above the bend's own, in a lane change

_BEFORE_THE_LINE = 2.0  # s of a lane change
_SPEED_TOLERANCE = 0.5  # m/s; the engine takes a moment to let go
_CAUSE_MEMORY = 1.5  # s for which what was ahead explains hard braking
_CAUSE_DECEL = 2.5  # m/s² that it must have called for


@dataclass(frozen=True)
class Judgement:
    findings: tuple[Finding, ...]
    place: str = "nowhere"  # or "shoulder", "slowest lane", "other lane"
    lane_changes: int = 0
    duration: float = 0.0
    hit_by_others: bool = False
    peak_decel: float = 0.0
    peak_lateral_accel: float = 0.0
    peak_rear_decel: float = 0.0
    longest_on_line: float = 0.0
    shortest_indicator: float | None = None
    least_spare_gap: float | None = None


def judge(moments: Sequence[Moment], config: Config, road: Road, collapse: float | None = None) -> Judgement:
    """`collapse` is when the driver stopped responding; None for a stop on request."""
    start = next((index for index, moment in enumerate(moments) if moment.intervening), None)
    if start is None:
        return Judgement((Finding("stop", moments[-1].truth.t, "no intervention"),))
    contact = next((index for index in range(start, len(moments)) if moments[index].truth.contact is not None), None)
    stop = moments[start:]
    before_contact = stop if contact is None else moments[start : contact + 1]
    crossings = list(_crossings(before_contact, config, road))
    findings = [finding for crossing in crossings for finding in crossing.findings()]
    findings += [
        *_signals(stop),
        *_standstill(stop),
        *_braking(before_contact),
        *_speeding(stop),
        *_on_the_road(stop, road),
    ]
    if collapse is not None:
        findings += _warning(moments[: start + 1], collapse)
    ours = contact is not None and _our_fault(moments[contact], crossings)
    if contact is not None and ours:
        findings.append(
            Finding("collision", moments[contact].truth.t, f"with vehicle {moments[contact].truth.contact}")
        )
    lateral, at = max((_lateral_accel(stop, crossing, road) for crossing in crossings), default=(0.0, 0.0))
    if lateral > MAX_LATERAL_ACCEL:
        findings.append(Finding("lateral_accel", at, f"{lateral:.2f} m/s² above the bend's own"))
    still = next((moment for moment in stop if moment.truth.speed <= STANDSTILL), None)
    return Judgement(
        findings=tuple(findings),
        place=_place(stop[-1], road) if still else "nowhere",
        lane_changes=sum(crossing.completed for crossing in crossings),
        duration=(still or stop[-1]).truth.t - stop[0].truth.t,
        hit_by_others=contact is not None and not ours,
        peak_decel=max(-moment.truth.accel for moment in stop),
        peak_lateral_accel=lateral,
        peak_rear_decel=max((crossing.rear_decel for crossing in crossings), default=0.0),
        longest_on_line=max((crossing.time_on_line for crossing in crossings), default=0.0),
        shortest_indicator=min((crossing.indicated_for for crossing in crossings), default=None),
        least_spare_gap=min((each.least_spare for each in crossings if each.least_spare is not None), default=None),
    )


def _crossings(stop: Sequence[Moment], config: Config, road: Road) -> Iterator[Crossing]:
    """A line that the vehicle is already on when the stop begins is the driver's doing."""
    for line, group in groupby(range(len(stop)), key=lambda index: stop[index].line):
        indices = list(group)
        if line is not None and indices[0] > 0:
            yield Crossing(stop, indices[0], min(indices[-1] + 1, len(stop) - 1), line, config, road)


def _warning(lead_up: Sequence[Moment], collapse: float) -> Iterator[Finding]:
    began = lead_up[-1].truth.t
    silent = max((moment.truth.t for moment in lead_up if not (moment.optical and moment.acoustic)), default=0.0)
    if began - silent <= WARNING_TIME:
        yield Finding("warning", began, f"only {began - silent:.2f} s of optical and acoustic warning")
    if not 0 < began - collapse <= START_WITHIN:
        yield Finding("start", began, f"began {began - collapse:.2f} s after the last input")


def _signals(stop: Sequence[Moment]) -> Iterator[Finding]:
    for moment in stop:
        indicating = moment.indicator is not Side.NONE
        if not moment.optical or moment.hazards == indicating or (indicating and moment in (stop[0], stop[-1])):
            yield Finding("signals", moment.truth.t, "needs the optical signal, and either hazards or an indicator")
            return


def _standstill(stop: Sequence[Moment]) -> Iterator[Finding]:
    last = stop[-1]
    still = next((moment for moment in stop if moment.truth.speed <= STANDSTILL), None)
    if still is None:
        yield Finding("stop", last.truth.t, f"still at {last.truth.speed:.1f} m/s")
        return
    if still.line is not None:
        yield Finding("across_line", still.truth.t, f"stands on line {still.line}")
    if last.truth.s - still.truth.s > 0.1 or not (last.intervening and last.calls_for_help):
        yield Finding("hold", last.truth.t, "not held, with horn and emergency call")


def _braking(stop: Sequence[Moment]) -> Iterator[Finding]:
    hard = next((moment for moment in stop if -moment.truth.accel > MAX_DECEL), None)
    if hard and not any(_has_cause(each) for each in stop if 0 <= hard.truth.t - each.truth.t <= _CAUSE_MEMORY):
        yield Finding("braking", hard.truth.t, f"above {MAX_DECEL:g} m/s² with nothing ahead that needs it")


def _speeding(stop: Sequence[Moment]) -> Iterator[Finding]:
    fastest = max(stop, key=lambda moment: moment.truth.speed).truth
    if fastest.speed > stop[0].truth.speed + _SPEED_TOLERANCE:
        yield Finding("speeding", fastest.t, "faster than at the start of the stop")


def _has_cause(moment: Moment) -> bool:
    truth = moment.truth
    for other in truth.traffic:
        room = geometry.gap_ahead(moment.us, other)
        near = abs(other.d + other.lateral_speed - truth.d) < other.width / 2 + moment.us.high - moment.us.low
        if room > 0 and near:
            closing = max(0.0, truth.speed - other.speed)
            if closing**2 / (2 * max(room - 2, 0.1)) - min(0.0, other.accel) > _CAUSE_DECEL:
                return True
    return False


def _on_the_road(stop: Sequence[Moment], road: Road) -> Iterator[Finding]:
    for moment in stop:
        if moment.us.low < -road.nearside_pavement(moment.truth.s) or moment.us.high > road.offside_pavement:
            yield Finding("off_road", moment.truth.t, "a tyre left the pavement")
            return


def _our_fault(moment: Moment, crossings: Sequence[Crossing]) -> bool:
    """All but being run into from behind or from the side while we keep a lane that we have been in for a while."""
    truth = moment.truth
    other = next(other for other in truth.traffic if other.id == truth.contact)
    if any(truth.t <= crossing.last.truth.t + AFTERMATH for crossing in crossings):
        return True
    return other.s - other.length / 2 > moment.us.nose - 1.0


def _lateral_accel(stop: Sequence[Moment], crossing: Crossing, road: Road) -> tuple[float, float]:
    first, last = crossing.first.truth.t - _BEFORE_THE_LINE, crossing.last.truth.t + _BEFORE_THE_LINE
    truths = (moment.truth for moment in stop if first <= moment.truth.t <= last)
    return max((abs(each.lateral_accel - each.speed**2 * road.curvature(each.s, each.d)), each.t) for each in truths)


def _place(moment: Moment, road: Road) -> str:
    strip = geometry.strip_of(moment.truth.d, road)
    if strip == 0 or (strip > road.spec.lanes and not road.spec.two_way):
        return "shoulder"
    return "slowest lane" if strip == 1 else "other lane"
