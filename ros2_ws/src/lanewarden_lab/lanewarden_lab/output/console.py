"""What a drive prints: progress and cautions on standard error, events and the result on standard output."""

import sys

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from lanewarden.display.events import Event
from lanewarden_lab.output import run_files
from lanewarden_lab.output.recorder import Recorder
from lanewarden_lab.output.report.highlights import cautions, headline

LOGGED_STEPS = 5  # lines of progress where standard error is no terminal


class ConsoleReporter:
    """A context manager, for as long as the progress bar shows."""

    def __init__(self, activity: str) -> None:
        console = Console(stderr=True)
        self._activity, self._logged = activity, 0
        self._bar = Progress(
            *(TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()),
            console=console,
            transient=True,
            disable=not console.is_terminal,
            redirect_stdout=sys.stdout.isatty(),
        )
        self._task = self._bar.add_task(activity, total=1.0)

    def __enter__(self) -> "ConsoleReporter":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def advance(self, share: float) -> None:
        """`share` of the drive is done. At 1, only the report is left to write."""
        self._bar.update(self._task, completed=share, description=self._activity if share < 1 else "Writing the report")
        if self._bar.disable and (step := int(share * LOGGED_STEPS)) > self._logged:
            self._logged = step
            print(f"{self._activity}: {share:.0%}", file=sys.stderr, flush=True)

    def tell(self, event: Event) -> None:
        print(printable(str(event)), flush=True)

    def conclude(self, recorder: Recorder) -> None:
        """The last line is the path of the report, or with none, of the summary."""
        summary = recorder.summary
        for caution in cautions(summary):
            print(f"warning: {printable(caution)}", file=sys.stderr)
        for function in summary["functions"].values():
            if not function["ran"]:
                print(f"{function['title']} could not run: {printable(function['reason'])}")
        print(f"{headline(summary)} ({summary['duration']:.1f} s, {summary['frames']} frames).")
        report, written = recorder.report_path, recorder.report_path.name in summary["files"]
        print(f"Report: {report}" if written else f"Summary: {report.with_name(run_files.SUMMARY)}")


def printable(text: str) -> str:
    """Text from a bag must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
