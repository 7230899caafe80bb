"""documentation.html: the package of ELKS Annex 3, and the system information of the RMF and the ESF.

Its lists and figures are read from the config, the signals, the wiring, the fault table and the functions' constants.
"""

from collections import defaultdict
from pathlib import Path

from lanewarden.config import Config
from lanewarden.control import braking
from lanewarden.driver import intention, manual, monitor
from lanewarden.elks import correction_signals, switch
from lanewarden.esf import corridor, evasion
from lanewarden.fault_table import SINGLE_FAULTS
from lanewarden.gate import limiter
from lanewarden.guard import guard
from lanewarden.rmf import intervention, ranges, search
from lanewarden.units import CYCLE, KMH
from lanewarden_lab.assess.documentation import hazards, system, variables
from lanewarden_lab.assess.report.rendering import render
from lanewarden_lab.assess.results import Results, RunResult
from lanewarden_ros.parameters import describe

__all__ = ["DOCUMENTATION", "write_documentation"]

DOCUMENTATION = "documentation.html"

_QUOTED = (
    manual,
    monitor,
    correction_signals,
    intention,
    switch,
    corridor,
    evasion,
    limiter,
    intervention,
    search,
    braking,
    guard,
)
"""The modules whose constants the text quotes."""


def write_documentation(folder: Path, results: Results, config: Config) -> None:
    injected: dict[object, list[RunResult]] = defaultdict(list)
    for run in results.runs:
        injected[run.params.get("fault")].append(run)
    render(
        Path(__file__).parent / "page" / DOCUMENTATION,
        folder / DOCUMENTATION,
        **{module.__name__.rpartition(".")[2]: module for module in _QUOTED},
        results=results,
        requirements={requirement.id: requirement for requirement in results.requirements},
        config=config,
        parameters=list(describe(config)),
        inputs=variables.inputs(config),
        outputs=variables.outputs(config),
        units=system.units(config),
        links=system.links(config),
        deactivations=system.deactivations(),
        other_systems=system.other_systems(config),
        signs=system.signs(config),
        needed_ranges=ranges.needed_ranges(config),
        hazards=hazards,
        faults=[(fault, injected[fault.id]) for fault in SINGLE_FAULTS],
        CYCLE=CYCLE,
        KMH=KMH,
    )
