"""Closes the loop between the simulated world and the stack."""

from collections.abc import Iterator

from lanewarden.config import Config
from lanewarden.units import CYCLE
from lanewarden_lab.harness.backend import Backend, BackendKind, open_backend
from lanewarden_lab.harness.fault_injection import FaultInjector
from lanewarden_lab.sim.cycle import Cycle
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import Scenario
from lanewarden_lab.sim.sensors.suite import SensorKind
from lanewarden_lab.sim.truth import Truth
from lanewarden_lab.sim.world import World


def cycle_count(scenario: Scenario) -> int:
    return round(scenario.duration / CYCLE) + 1


def close_loop(world: World, backend: Backend, cycles: int) -> Iterator[Cycle]:
    injector = FaultInjector(world, backend) if world.scenario.faults else None
    for _ in range(cycles):
        truth, sensed, frame = world.sense()
        snapshot = (injector or backend).step(world.now, sensed, frame)
        yield Cycle(world.now, truth, sensed, frame, snapshot)
        world.advance(injector.actuate(snapshot.command) if injector else snapshot.command)


def drive(
    scenario: Scenario, config: Config, sensors: SensorKind = "ideal", backend: BackendKind = "process"
) -> Iterator[Cycle]:
    """Drive a scenario, and write no files."""
    config = install(config, scenario)
    world = World(scenario, config, sensors)
    with open_backend(backend, config) as stack:
        yield from close_loop(world, stack, cycle_count(scenario))


def drive_unassisted(scenario: Scenario, config: Config) -> list[Truth]:
    """What the driver makes of a scenario alone, a cycle at a time."""
    world, truths = World(scenario, config, "ideal"), []
    for _ in range(cycle_count(scenario)):
        truths.append(world.truth())
        world.advance(None)
    return truths
