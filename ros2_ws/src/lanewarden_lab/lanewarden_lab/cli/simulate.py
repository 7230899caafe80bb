"""`lanewarden simulate` and `lanewarden demo`."""

from contextlib import nullcontext
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lanewarden_lab.cli.options import Attach, ConfigFile, OutFolder, OverRos, Profile, backend_kind

if TYPE_CHECKING:
    from lanewarden_lab.harness.backend import BackendKind
    from lanewarden_lab.sim.sensors.suite import SensorKind


class Sensors(str, Enum):
    CAMERA = "camera"
    IDEAL = "ideal"


ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A YAML file, or a shipped scenario's name.")]
SensorChoice = Annotated[
    Sensors, typer.Option(help="Find the lane in rendered pictures, or take it from a noisy sensor.")
]
Live = Annotated[bool, typer.Option("--live", help="Watch it on the dashboard, in real time, through the real nodes.")]


def simulate(
    scenario: ScenarioFile,
    out: OutFolder,
    sensors: SensorChoice = Sensors.CAMERA,
    ros: OverRos = False,
    attach: Attach = False,
    live: Live = False,
    profile: Profile = "car",
    config: ConfigFile = None,
) -> None:
    """Drive one scenario in closed loop."""
    kind: SensorKind = "ideal" if sensors is Sensors.IDEAL else "camera"
    _drive(scenario, out, kind, backend_kind(ros or live, attach), live, profile, config)


def demo(
    out: OutFolder = Path("out/demo"), live: Live = False, profile: Profile = "car", config: ConfigFile = None
) -> None:
    """Show the real nodes, over DDS, correct a drift and stop the car for a driver who has collapsed."""
    from lanewarden.resources import resource

    own = resource("config", "scenarios", f"demo-{profile}.yaml")
    scenario = own if own.exists() else resource("config", "scenarios", "demo.yaml")
    _drive(scenario, out, "camera", "ros", live, profile, config)


def _drive(
    path: Path,
    out: Path,
    sensors: "SensorKind",
    backend: "BackendKind",
    live: bool,
    profile: str,
    config_path: Path | None,
) -> None:
    from lanewarden.config import load_config
    from lanewarden_lab.harness.backend import open_backend
    from lanewarden_lab.harness.closed_loop import close_loop, cycle_count
    from lanewarden_lab.harness.live_demo import live_view
    from lanewarden_lab.output.console import ConsoleReporter
    from lanewarden_lab.output.recorder import Recorder
    from lanewarden_lab.output.summary import RunInfo
    from lanewarden_lab.sim.installation import install
    from lanewarden_lab.sim.scenario import load_scenario
    from lanewarden_lab.sim.world import World

    config = load_config(profile, config_path)
    scenario = load_scenario(path, config)
    config = install(config, scenario)
    world = World(scenario, config, sensors)
    details = {"Sensors": sensors, "Plant": scenario.ego.plant, "Seed": str(scenario.seed)}
    if scenario.road.file is not None:
        details["Road"] = f"{scenario.road.file.name}, road {scenario.road.id}"
    info = RunInfo(
        scenario.name,
        "simulation",
        backend != "process",
        details,
        world.road,
        scenario.ego.s,
        duration=scenario.duration,
    )
    with (
        ConsoleReporter("Driving") as reporter,
        Recorder(out, config, info, reporter.tell) as recorder,
        open_backend(backend, config) as stack,
        live_view(config) if live else nullcontext(lambda t: None) as wait_for,
    ):
        for cycle in close_loop(world, stack, cycle_count(scenario)):
            recorder.record(cycle.now, cycle.sensed, cycle.frame, cycle.snapshot, cycle.truth)
            reporter.advance(min(1.0, cycle.truth.t / scenario.duration))
            wait_for(cycle.truth.t)
        for note in world.road.notes(world.ego.s):
            recorder.note(note)
    reporter.conclude(recorder)
