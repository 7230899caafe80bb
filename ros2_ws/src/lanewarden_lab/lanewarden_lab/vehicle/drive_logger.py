"""Records a drive beside the nodes, in a process of its own: a full disk must not reach them."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from lanewarden.errors import EXIT_BAD_INPUT, InputError, SetupError
from lanewarden_lab.output import run_files
from lanewarden_ros.confinement import confined
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.node_list import ros_arguments
from lanewarden_ros.supervisor import feed_watchdog

_NICENESS = 5


@contextmanager
def logged_drive(out: Path, parameters: Mapping[str, object], environment: Mapping[str, str]) -> Iterator[None]:
    """The report is written when the block ends."""
    run_files.check_folder(out, run_files.names_for(with_truth=False))
    command = [sys.executable, "-m", __name__, str(out.absolute()), *ros_arguments(parameters)]
    process = subprocess.Popen(command, env={**os.environ, **environment}, start_new_session=True)
    try:
        yield
    finally:
        process.terminate()
        status = process.wait()
    if status not in (0, -signal.SIGTERM, -signal.SIGALRM):
        raise SetupError(f"the recording in {out} ended early; its message is above")


def _record(out: Path) -> None:
    parent, ended = os.getppid(), []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: ended.append(number))
    os.nice(_NICENESS)
    require_ros()
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from lanewarden_lab.output.console import ConsoleReporter
    from lanewarden_lab.vehicle.logger_node import LoggerNode
    from lanewarden_ros.spinner import spinner_for

    reporter = ConsoleReporter("Recording")
    try:
        with confined():
            rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
            node = LoggerNode(out, reporter.tell)
        spinner = spinner_for(node, node.unhurried)
        with node.recorder as recorder:
            while not ended and os.getppid() == parent and not node.finished:
                spinner.spin_once()
            print("Writing the report", file=sys.stderr)
        if recorder.summary["cycles"]:
            reporter.conclude(recorder)
        else:
            print("Nothing was recorded: the gate was never heard.", file=sys.stderr)
    finally:
        sys.stdout.flush()
        feed_watchdog()
        rclpy.try_shutdown()


if __name__ == "__main__":
    try:
        _record(Path(sys.argv[1]))
    except (InputError, SetupError, OSError) as error:
        print(f"lanewarden: the recording has ended: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)
