"""A procedure's sweep as heat maps: the worst run at each pair of two of its parameters."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from lanewarden_lab.assess.model import Check, Criterion
from lanewarden_lab.assess.report.wording import figure
from lanewarden_lab.assess.results import ProcedureResult, RunResult
from lanewarden_lab.assess.running import severity

MOST_MAPS = 2  # for a procedure, beside those that show a failure


@dataclass(frozen=True)
class Cell:
    run: RunResult
    check: Check | None
    """None where no run is valid."""
    runs: int


@dataclass(frozen=True)
class HeatMap:
    criterion: Criterion
    axes: tuple[str, str]
    """Of the columns, and of the rows."""
    columns: list[Any]
    rows: list[Any]
    cells: dict[tuple[Any, Any], Cell]
    widest_margin: float

    def shade(self, cell: Cell) -> int:
        """From 0 at the limit to 100 at the widest margin."""
        margin = cell.check.margin if cell.check else None
        return 70 if margin is None or not self.widest_margin else round(100 * max(0.0, margin) / self.widest_margin)

    def text(self, check: Check) -> str:
        """Cells have the same decimals, but rounding must not hide a miss."""
        if not check.passed:
            return figure(check.measured)
        values = [cell.check.measured or 0.0 for cell in self.cells.values() if cell.check]
        largest = max(map(abs, values))
        decimals = 0 if largest >= 100 or all(value % 1 == 0 for value in values) else 1 if largest >= 10 else 2
        return f"{check.measured:.{decimals}f}".replace("-", "−")


def heat_maps(procedure: ProcedureResult, runs: list[RunResult]) -> list[HeatMap]:
    """Every criterion that fails somewhere, then the first figures. Two that measure the same give one map."""
    chosen: list[HeatMap] = []
    for each in sorted(_all_maps(procedure, runs), key=lambda each: (not _fails(each), not each.widest_margin)):
        repeats = any(_values(each).items() <= _values(other).items() for other in chosen)
        telling = len(chosen) < MOST_MAPS and not repeats and (each.widest_margin or not chosen)
        if _fails(each) or telling:
            chosen.append(each)
    return chosen


def _all_maps(procedure: ProcedureResult, runs: list[RunResult]) -> Iterator[HeatMap]:
    if procedure.axes is None:
        return
    places: dict[tuple[Any, Any], list[RunResult]] = defaultdict(list)
    for run in runs:
        if all(axis in run.params for axis in procedure.axes):
            places[run.params[procedure.axes[0]], run.params[procedure.axes[1]]].append(run)
    for criterion in procedure.criteria:
        cells = {place: cell for place, there in places.items() if (cell := _cell(criterion, there))}
        checks = [cell.check for cell in cells.values() if cell.check]
        if criterion.origin != "validity" and checks and len(cells) > 1:
            axes, columns, rows = procedure.axes, *(_ordered([place[axis] for place in cells]) for axis in (0, 1))
            if any(isinstance(value, str) for value in columns) and len(columns) > len(
                rows
            ):  # words read better in rows
                axes, columns, rows, cells = axes[::-1], rows, columns, {key[::-1]: cell for key, cell in cells.items()}
            yield HeatMap(criterion, axes, columns, rows, cells, max(check.margin or 0.0 for check in checks))


def _cell(criterion: Criterion, runs: list[RunResult]) -> Cell | None:
    measured = [
        (check, run)
        for run in runs
        if run.status != "invalid"
        for check in run.checks
        if check.criterion == criterion.id
    ]
    if measured:
        check, run = min(measured, key=lambda pair: severity(pair[0]))
        return Cell(run, check, len(measured))
    return Cell(runs[0], None, len(runs)) if all(run.status == "invalid" for run in runs) else None


def _ordered(values: list[Any]) -> list[Any]:
    """Numbers rise. Words keep the order of the cases."""
    distinct = list(dict.fromkeys(values))
    return sorted(distinct) if all(isinstance(value, int | float) for value in distinct) else distinct


def _fails(heat_map: HeatMap) -> bool:
    return any(cell.check and not cell.check.passed for cell in heat_map.cells.values())


def _values(heat_map: HeatMap) -> dict[tuple[Any, Any], float | None]:
    return {place: cell.check.measured for place, cell in heat_map.cells.items() if cell.check}
