"""An assessment from start to finish: of the stack in the simulator, or of a recording."""

import shlex
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Literal

from lanewarden.config import Config
from lanewarden.stack import Stack
from lanewarden_lab.assess.catalogue import OPEN, REQUIREMENTS
from lanewarden_lab.assess.identity import identify
from lanewarden_lab.assess.jobs import run_jobs
from lanewarden_lab.assess.model import Criterion, Exclusion
from lanewarden_lab.assess.own_road import OwnRoad
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.procedures.imperfections import MODEL_ERROR
from lanewarden_lab.assess.recognition import recognise
from lanewarden_lab.assess.results import Results, RunResult
from lanewarden_lab.assess.running import judge_run, narrowed
from lanewarden_lab.assess.selection import MODEL_CAR, Selection, SensorChoice, exclusion, is_model_car
from lanewarden_lab.assess.trace import Trace
from lanewarden_lab.assess.variation import NOISE
from lanewarden_lab.assess.verdicts import Verdicts, overall

_COMMAND = ("lanewarden", "assess")


@dataclass(frozen=True)
class Request:
    profile: str
    config: Config
    selection: Selection
    flags: tuple[str, ...]
    """Those that say what is assessed: profile, config file, recording and its columns."""
    scope_flags: tuple[str, ...] = ()
    """Those that say how much of it."""
    road: OwnRoad | None = None
    seed: int = 0


def assess_stack(request: Request, quick: bool, sensors: SensorChoice, store: Path, workers: int | str) -> Results:
    config, selection = request.config, request.selection
    Stack(config)  # a config that a function refuses is bad input, not a failed test
    jobs = selection.jobs(config, quick, sensors, request.road, request.seed)
    runs = [
        replace(run, command=_command(request, "--only", run.id, "--sensors", run.sensors, "--out", "out/run"))
        for run in (run_jobs(jobs, config, store, workers) if jobs else ())
    ]
    exclusions = {name: cause for name, each in all_procedures().items() if (cause := exclusion(each, config))}
    documents: dict[str, Exclusion | None] = {
        key: MODEL_CAR if is_model_car(config) else None
        for key in REQUIREMENTS
        if selection.everything or key in selection.requirements
    }
    if not config.rmf.enabled and documents.get("RM11", MODEL_CAR) is None:
        documents["RM11"] = Exclusion("not_fitted", "rmf.enabled is false")
    results = _conclude(request, runs, exclusions, documents, lambda criterion: True, on_track=False)
    scope: Literal["full", "quick", "selection"] = (
        "selection" if not selection.everything else "quick" if quick else "full"
    )
    return replace(results, scope=scope, notes=_notes(request, runs, quick), seed=request.seed, open=list(OPEN))


def assess_track_log(request: Request, trace: Trace, source: str, notes: Sequence[str]) -> Results:
    """Whichever system drove, so our own stricter figures are left out."""
    exclusions = {name: MODEL_CAR for name in all_procedures() if is_model_car(request.config)}
    found, remarks = ([], []) if exclusions else recognise(trace, request.config, request.selection)
    runs = []
    for procedure, name, run in found:
        result = judge_run(procedure, name, run)
        runs.append(replace(result, command=_command(request, "--only", result.id, "--out", "out/run")))
    results = _conclude(request, runs, exclusions, {}, lambda criterion: criterion.origin != "ours", on_track=True)
    limits = (
        "Only the regulations' limits are applied. Test conditions that the recording does not hold are not checked."
    )
    return replace(results, source=source, notes=[limits, *notes, *remarks])


def _conclude(
    request: Request,
    runs: Sequence[RunResult],
    exclusions: Mapping[str, Exclusion],
    documents: Mapping[str, Exclusion | None],
    applies: Callable[[Criterion], bool],
    on_track: bool,
) -> Results:
    asked = {
        name: [
            criterion
            for criterion in procedure.criteria
            if applies(criterion)
            and (criterion.origin == "validity" or request.selection.asks_for(criterion.requirement, name))
        ]
        for name, procedure in all_procedures().items()
    }
    runs = [kept for run in runs if (kept := narrowed(run, asked[run.procedure]))]
    verdicts = Verdicts(runs, exclusions, asked, on_track)
    requirements = verdicts.requirements(documents)
    return Results(
        verdict=overall(requirements),
        scope="recording" if on_track else "full",
        source=None,
        command=_command(request, *request.scope_flags),
        created=datetime.now(timezone.utc).isoformat(timespec="seconds"),
        notes=[],
        identity=identify(request.profile, request.config),
        requirements=requirements,
        procedures=verdicts.procedures(),
        runs=runs,
    )


def _command(request: Request, *flags: str) -> str:
    return shlex.join((*_COMMAND, *request.flags, *flags))


def _notes(request: Request, runs: Sequence[RunResult], quick: bool) -> list[str]:
    config, seen = request.config, sum(run.sensors == "camera" for run in runs)
    if is_model_car(config):
        return ["The regulations are for road vehicles, so nothing was tested. lanewarden simulate drives a model car."]
    notes = [f"The rendered camera was in the loop in {seen} of {len(runs)} runs, and a noisy lane sensor in the rest."]
    notes.append(
        f"Seed {request.seed} drew the random cases, and for each run up to {MODEL_ERROR:.0%} of error in mass, tyres "
        f"and steering delay, and {NOISE[0]:g} to {NOISE[1]:g} times the sensors' noise.".replace("%", " %")
    )
    if off := Counter(name for run in runs for name in run.switched_off):
        parts = " and ".join(f"the {name} was off in {count}" for name, count in off.most_common())
        notes.append(f"The whole stack was on, unless a procedure needs otherwise: {parts} of the runs.")
    if request.road is not None:
        return [*request.road.notes, *notes]
    if quick or request.selection.patterns:
        notes.append("This is a part of the campaign. What passes here may fail in a run that was left out.")
    if config.vehicle.heavy:
        notes.append(
            f"ELKS is written for M1 and N1. This {config.vehicle.category} is held to its figures for information, "
            "up to 100 km/h and in lanes of 3.75 m."
        )
    notes.append(
        "Lane keeping is tested at the latest timing. The stop is tested under the gap rule of each text; "
        f"on the road, this config uses the rule {config.rmf.rule}."
    )
    return notes
