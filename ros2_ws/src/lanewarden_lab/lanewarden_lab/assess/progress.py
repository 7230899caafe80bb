"""The progress of many runs, on standard error: a bar on a terminal, and now and then a line in a log."""

import time
from types import TracebackType

from rich import progress
from rich.console import Console

_LINE_INTERVAL = 15.0  # s


class Progress:
    """`cost` is that of the runs still to do, in any unit. A `quiet` one writes no lines, but for an interruption."""

    def __init__(self, runs: int, kept: int, cost: float, quiet: bool = False) -> None:
        self._quiet = quiet
        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self._runs, self._done = runs, kept
        self._said = time.monotonic()
        columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TimeRemainingColumn())
        self._bar = progress.Progress(
            *columns, console=self._console, transient=True, disable=not self._console.is_terminal
        )
        self._task = self._bar.add_task(self._count(), total=cost)

    def __enter__(self) -> "Progress":
        kept = f"; {self._done} are kept from before" if self._done else ""
        if not self._quiet:
            self._console.print(f"{self._runs - self._done} of {self._runs} runs to drive{kept}")
        self._bar.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._console.is_terminal:
            self._bar.stop()
        if kind is KeyboardInterrupt:
            self._console.print(f"Interrupted after {self._count()}. The same command resumes.")

    def finished(self, cost: float) -> None:
        self._done += 1
        self._bar.update(self._task, advance=cost, description=self._count())
        if not (self._console.is_terminal or self._quiet) and time.monotonic() - self._said >= _LINE_INTERVAL:
            self._said = time.monotonic()
            self._console.print(f"{self._count()}, about {self._bar.tasks[0].percentage:.0f} % of the work")

    def _count(self) -> str:
        return f"{self._done} of {self._runs} runs"
