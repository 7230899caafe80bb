"""Measurements that several judges share. They hold at any sampling rate, and with a logger's noise."""

from dataclasses import dataclass

import numpy as np

from lanewarden_lab.assess.model import Run
from lanewarden_lab.assess.trace import Column, Mask, NotRecordedError, Trace

SIDE_SIGNS = {"left": 1, "right": -1}
LEAST_DTLM = -0.3  # m; ELKS 6.5.2 and 6.6.2, UN R79 5.1.6.1.6

_BUS_DELAY = 0.1  # s by which a logger may see two simultaneous signals apart
_DRIFT_WINDOW = 0.4  # s
_DRIFTING = 0.03  # m/s


def slack(run: Run) -> float:
    """How late a signal may be that is due at once: not at all in the simulator."""
    return 0.0 if run.road is not None else _BUS_DELAY + float(np.median(np.diff(run.trace.t)))


def _window_means(t: Column, values: Column, starts: Column, length: float) -> Column:
    known = ~np.isnan(values)
    t, values = t[known], values[known]
    area = np.concatenate(([0.0], np.cumsum(np.diff(t) * (values[1:] + values[:-1]) / 2)))
    return np.asarray((np.interp(starts + length, t, area) - np.interp(starts, t, area)) / length)


def _window_starts(t: Column, values: Column, window: float) -> tuple[Column, float]:
    known = t[~np.isnan(values)]
    window = max(min(window, float(known[-1] - known[0])), 1e-6)
    return np.clip(t - window / 2, known[0], max(known[0], known[-1] - window)), window


def smooth(t: Column, values: Column, window: float) -> Column:
    """The mean over `window` seconds about each sample."""
    return _window_means(t, values, *_window_starts(t, values, window))


def rate(t: Column, values: Column, window: float) -> Column:
    """The change a second over `window` seconds about each sample."""
    starts, window = _window_starts(t, values, window)
    half = window / 2
    return (_window_means(t, values, starts + half, half) - _window_means(t, values, starts, half)) / half


def during(trace: Trace, start: float, end: float = np.inf) -> Mask:
    """From `start` until just before `end`."""
    return (trace.t >= start - 1e-6) & (trace.t < end - 1e-6)


def peak(trace: Trace, values: Column, where: Mask | None = None) -> tuple[float | None, float | None]:
    """The highest known value, and when it was reached."""
    candidates = values if where is None else np.where(where, values, np.nan)
    if np.isnan(candidates).all():
        return None, None
    index = int(np.nanargmax(candidates))
    return float(values[index]), float(trace.t[index])


def span_at(trace: Trace, mask: Mask, moment: float) -> tuple[float, float] | None:
    """The stretch of `mask` that holds the sample at `moment`."""
    if not mask[trace.index(moment)]:
        return None
    return [span for span in trace.spans(mask) if span[0] <= trace.t[trace.index(moment)]][-1]


def any_of(trace: Trace, *flags: str) -> Mask:
    """Where at least one is set, of those that were recorded."""
    if not (recorded := [trace.on(flag) for flag in flags if flag in trace]):
        raise NotRecordedError(flags[0])
    return np.asarray(np.any(recorded, axis=0))


def warning_means(trace: Trace) -> Column:
    """How many of optical, acoustic and haptic are on. A correction counts as haptic (ELKS 6.5.3.1.2)."""
    means = [("optical",), ("acoustic",), ("haptic", "csf")]
    recorded = [any_of(trace, *flags) for flags in means if any(flag in trace for flag in flags)]
    return np.asarray(np.sum([np.zeros(len(trace.t)), *recorded], axis=0))


def warning(trace: Trace, sign: int) -> Mask:
    """Where a departure to that side is warned of. Without a flag for it, two means make a warning."""
    if "ldw" in trace or "ldw_side" in trace:
        wrong_side = sign * trace["ldw_side"] < 0 if "ldw_side" in trace else False
        return any_of(trace, "ldw", "ldw_side") & np.logical_not(wrong_side)
    if sum(flag in trace for flag in ("optical", "acoustic", "haptic")) < 2:
        raise NotRecordedError("ldw")
    return warning_means(trace) >= 2


@dataclass(frozen=True)
class Departure:
    """A drift towards the line on `params["side"]`, from `params["from"]` on."""

    trace: Trace
    sign: int
    dtlm: Column
    approach: Column
    """The speed at which the tyre nears the line."""

    @classmethod
    def of(cls, run: Run) -> "Departure":
        trace, side = run.trace.between(run.params.get("from", -np.inf)), run.params["side"]
        dtlm = trace[f"dtlm_{side}"]
        # In the next lane, the same channel measures to another line.
        if (jumps := np.flatnonzero(np.diff(dtlm) > 1.0)).size and dtlm[jumps[0]] < 0:
            trace = trace.between(-np.inf, float(trace.t[jumps[0]]))
            dtlm = dtlm[: len(trace.t)]
        return cls(trace, SIDE_SIGNS[side], dtlm, -rate(trace.t, dtlm, _DRIFT_WINDOW))

    @property
    def deepest(self) -> float:
        return float(self.trace.t[np.nanargmin(self.dtlm)])

    @property
    def overrun(self) -> float | None:
        """When the tyre passed the regulations' limit."""
        return self.trace.first(self.dtlm < LEAST_DTLM)

    @property
    def warned(self) -> float | None:
        return self.trace.first(warning(self.trace, self.sign), self.onset)

    @property
    def corrected(self) -> float:
        """When the correction began. Where none is recorded, the end of the steady drift stands for that."""
        trace = self.trace
        if "csf" in trace and (start := trace.first(trace.on("csf"), self.onset)) is not None:
            return start
        steady = trace.t[(self.approach >= 0.9 * self._steady_speed()) & (trace.t <= self._end)]
        return max(self.onset, float(steady[-1]) - _DRIFT_WINDOW / 2) if steady.size else self._end

    @property
    def onset(self) -> float:
        """When the movement towards the line began."""
        t = self.trace.t
        slow = t[(self.approach < _DRIFTING) & (t < self._halfway())]
        return float(slow[-1] if slow.size else t[0])

    def speed_at(self, moment: float) -> float:
        """The drift up to `moment`. No vehicle answers an intervention within the window's last 0.1 s."""
        before = self.trace.t[max(0, self.trace.index(moment) - 1)]
        return float(np.interp(before + 0.1 - _DRIFT_WINDOW / 2, self.trace.t, self.approach))

    @property
    def _end(self) -> float:
        return self.deepest if self.overrun is None else self.overrun

    def _halfway(self) -> float:
        """A moment in the middle of the drift: half of the way to the line is left."""
        before = self.trace.t <= self._end
        level = (np.nanmax(self.dtlm[before]) + np.nanmin(self.dtlm[before])) / 2
        return float(self.trace.t[before & (self.dtlm >= level)][-1])

    def _steady_speed(self) -> float:
        return float(smooth(self.trace.t, self.approach, _DRIFT_WINDOW)[self.trace.t <= self._end].max())
