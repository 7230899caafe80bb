"""Plots the least DTLM of a drift campaign: `python -m lanewarden_lab.campaigns.drift_plot RESULTS PICTURE`."""

import sys
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

from lanewarden_lab.campaigns.runner import read_results

_PANELS = ("The regulations' grid", "Extended, straight road", "Extended, bends")


def plot(results: Path, picture: Path) -> None:
    least: dict[str, dict[tuple[float, float], list[float]]] = {title: defaultdict(list) for title in _PANELS}
    for case, result in read_results(results):
        scenario = case["scenario"]
        panel = _PANELS[0 if case["least_dtlm"] == 0 else 2 if "radius" in scenario["road"] else 1]
        drift = scenario["driver"][0]["drift"]["lateral_speed"]
        least[panel][drift, scenario["ego"]["speed_kmh"]].append(result["least_dtlm"])

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for axes, (title, cells) in zip(figure.subplots(1, 3, sharey=True), least.items(), strict=True):
        for drift in sorted({drift for drift, _ in cells}):
            speeds = sorted(speed for other, speed in cells if other == drift)
            axes.plot(speeds, [min(cells[drift, speed]) for speed in speeds], "o-", label=f"{drift} m/s")
        for level, text in ((0.0 if title == _PANELS[0] else -0.1, "our limit"), (-0.3, "the regulations' limit")):
            axes.axhline(level, color="0.35", linestyle="--", linewidth=1)
            axes.text(0.02, level + 0.012, text, transform=axes.get_yaxis_transform(), color="0.35")
        axes.set(title=title, xlabel="Speed, km/h", ylim=(-0.35, 0.5))
        axes.grid(alpha=0.25)
        axes.legend(title="Drift", ncols=2, loc="upper center", fontsize="small")
    figure.axes[0].set_ylabel("Least DTLM, m")
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    plot(Path(sys.argv[1]), Path(sys.argv[2]))
