"""A channel's samples at their own times, and the way from there to one table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lanewarden.errors import InputError
from lanewarden_lab.assess.trace import Column
from lanewarden_lab.assess.track_logs.picks import Heading, Pick, Reading, Trust, listed
from lanewarden_lab.assess.track_logs.values import UnitError
from lanewarden_lab.assess.track_logs.vocabulary import WANTED

ESSENTIAL = ("t", "speed", "dtlm", "dtlm_left", "dtlm_right")
LONGEST_BRIDGE = 3.5  # of a channel's usual steps; it is unknown across a longer gap
ALWAYS_BRIDGED = 0.15  # s

SHORTEST_STEP = 0.005  # s, of a table that is made from channels with clocks of their own
_EVENTS = ("ldw", "ldw_left", "ldw_right", "csf", "esf", "rmf")
_SAME = 0.02  # of their size, for two columns that hold the same in different units


class Samples(NamedTuple):
    t: Column
    values: Column


@dataclass
class Log:
    """What one source holds. The times of each channel rise strictly."""

    t: Column = field(default_factory=lambda: np.empty(0))
    channels: dict[str, Samples] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    """Where each channel came from."""

    def forgive(self, pick: Pick, error: UnitError) -> None:
        """A column that nobody asked for may hold something else of that name: a compass heading, a brake pressure."""
        if pick.trust is Trust.CHOSEN or pick.channel in ESSENTIAL:
            raise error
        self.notes.append(f"Left out: {error}.")

    def add(self, t: Column, reading: Reading) -> None:
        """`t` is sorted, and may repeat."""
        pick, known = reading.pick, ~np.isnan(reading.values)
        t, values = t[known], reading.values[known]
        if not t.size:
            return
        last = np.append(np.diff(t) > 0, True)
        samples = Samples(t[last], values[last])
        if (earlier := self.channels.get(pick.channel)) is not None:
            differences = np.abs(resample(pick.channel, earlier, samples.t) - samples.values)
            if (differences > _SAME * np.abs(samples.values).max()).any():
                raise InputError(
                    f"both {self.columns[pick.channel]} and '{pick.name}' could be {pick.channel}, and they differ; "
                    f"choose one, as in {pick.remedy()}"
                )
            return
        if pick.channel in _EVENTS and pick.trust is Trust.GUESSED and values.all():
            raise InputError(
                f"'{pick.name}' is on throughout, so it may say only that the function is enabled; "
                f"name the column that shows it acting, or confirm this one with {pick.remedy()}"
            )
        self.channels[pick.channel] = samples
        self.describe(reading)

    def take_the_speeds_clock(self, headings: Sequence[Heading], example: str) -> None:
        """Sets `t` for channels with clocks of their own: as long as the speed's, and as fine as the finest."""
        step = usual_step(samples.t for name, samples in self.channels.items() if WANTED[name].kind == "number")
        if "speed" not in self.channels or step is None:
            raise InputError(
                f'the speed was not found; name it with --column "speed={example}". There are {listed(headings)}'
            )
        step, speed = max(SHORTEST_STEP, round(step, 3)), self.channels["speed"]
        self.t = np.arange(speed.t[0], speed.t[-1] + step / 2, step).round(6)

    def describe(self, reading: Reading) -> None:
        pick = reading.pick
        how = [f"in {pick.unit.strip('[]()')}" if pick.unit else "", f"on at {pick.test}" if pick.test else ""]
        self.columns[pick.channel] = " ".join(
            filter(None, (f"'{pick.name}'", *how, "reversed" if pick.sign < 0 else ""))
        )
        if reading.note:
            self.notes.append(reading.note)


def resample(channel: str, samples: Samples, t: Column) -> Column:
    """A number runs straight between its samples. Anything else holds its value, from just before the first."""
    before = np.searchsorted(samples.t, t + 1e-6) - 1
    if WANTED[channel].kind != "number" or channel == "run":
        return np.where(t >= samples.t[0] - ALWAYS_BRIDGED, samples.values[np.maximum(before, 0)], np.nan)
    steps = np.diff(samples.t)
    longest = max(ALWAYS_BRIDGED, LONGEST_BRIDGE * float(np.median(steps))) if steps.size else 0.0
    bridged = np.append(steps <= longest, False)[before] | (np.abs(t - samples.t[before]) < 1e-6)
    return np.where(bridged, np.interp(t, *samples), np.nan)


def usual_step(times: Iterable[Column]) -> float | None:
    """Of the fastest of these clocks."""
    return min((float(np.median(np.diff(t))) for t in times if len(t) > 1), default=None)


def on_one_clock(channels: Mapping[str, Samples], t: Column) -> dict[str, Column]:
    return {name: resample(name, samples, t) for name, samples in channels.items()}
