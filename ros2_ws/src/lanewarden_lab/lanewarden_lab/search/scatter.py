"""Where the failures lie: for each family, the runs against the two parameters that tell most about their margin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lanewarden_lab.search.hunt import Trial
from lanewarden_lab.search.searching import Kind

MARGIN = "margin, m"
_MOST_SAFE_DOTS = 1500
_NEAR = 0.3  # m


@dataclass(frozen=True)
class Axis:
    name: str
    low: float
    high: float

    def share(self, value: float) -> float:
        return round((value - self.low) / (self.high - self.low), 3) if self.high > self.low else 0.5


@dataclass(frozen=True)
class Scatter:
    family: str
    runs: int
    least_margin: float
    axes: tuple[Axis, Axis]
    dots: list[tuple[float, float, str]]
    """x and y from 0 to 1, and `safe`, `near`, or the number of a kind of failure."""


def scatter_plots(trials: Sequence[Trial], kinds: Sequence[Kind]) -> list[Scatter]:
    numbers = {kind.name: str(number) for number, kind in enumerate(kinds)}
    judged = [trial for trial in trials if trial.failed or not trial.finding.kind]
    names = dict.fromkeys(trial.family for trial in judged)
    return [_scatter([trial for trial in judged if trial.family == name], numbers) for name in names]


def _scatter(trials: Sequence[Trial], numbers: dict[str, str]) -> Scatter:
    rows = [trial.values | {MARGIN: trial.finding.margin} for trial in trials]
    shared = [name for name in trials[0].values if name != "seed" and all(name in row for row in rows)]
    columns = {name: np.array([row[name] for row in rows], float) for name in (*shared, MARGIN)}
    telling = [*sorted(shared, key=lambda name: -_influence(columns[name], columns[MARGIN])), MARGIN]
    x, y = (Axis(name, float(columns[name].min()), float(columns[name].max())) for name in [*telling, MARGIN][:2])
    every = 1 + len(trials) // _MOST_SAFE_DOTS
    shown = [pair for n, pair in enumerate(zip(trials, rows, strict=True)) if pair[0].failed or n % every == 0]
    dots = []
    for trial, row in sorted(shown, key=lambda each: -each[0].finding.margin):
        mark = numbers[trial.finding.kind] if trial.failed else "near" if row[MARGIN] < _NEAR else "safe"
        dots.append((x.share(row[x.name]), y.share(row[y.name]), mark))
    return Scatter(trials[0].family, len(trials), float(columns[MARGIN].min()), (x, y), dots)


def _influence(values: np.ndarray, margins: np.ndarray) -> float:
    """The variance of the margin that a parameter's quartiles explain. One with few values would draw only stripes."""
    quartiles = np.searchsorted(np.quantile(values, (0.25, 0.5, 0.75)), values)
    means = np.bincount(quartiles, margins) / np.maximum(np.bincount(quartiles), 1)
    return float(np.var(means[quartiles])) * (1 if len(np.unique(values)) > 8 else 1e-3)
