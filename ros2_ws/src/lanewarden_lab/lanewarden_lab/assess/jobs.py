"""Runs many cases, and keeps each result as it comes, so that an interrupted command resumes."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from lanewarden.config import Config
from lanewarden.errors import InputError, SetupError
from lanewarden_lab.assess.identity import library_versions, software_digest
from lanewarden_lab.assess.model import Case
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.progress import Progress
from lanewarden_lab.assess.results import RunResult
from lanewarden_lab.assess.running import run_case
from lanewarden_lab.compiled.cache import build_if_it_pays
from lanewarden_lab.harness.workers import WorkersLostError, on_cluster, on_this_machine
from lanewarden_lab.sim.sensors.suite import SensorKind

STORE_MARK = '{"software": "lanewarden", "format_version": 1}\n'

_RESULT = TypeAdapter(RunResult)
_CAMERA_COST = 12  # times that of a second with ideal sensors
_USUAL_STOP = 40.0  # s


@dataclass(frozen=True)
class Job:
    procedure: str
    case: Case
    sensors: SensorKind

    @property
    def id(self) -> str:
        return f"{self.procedure}/{self.case.name}"

    @property
    def cost(self) -> float:
        seconds = min(self.case.scenario["duration"], math.inf if self.case.linger is None else _USUAL_STOP)
        return float(seconds * (_CAMERA_COST if self.sensors == "camera" else 1))


Work = Callable[[Job, Config], RunResult]


def drive_job(job: Job, config: Config) -> RunResult:
    return run_case(all_procedures()[job.procedure], job.case, config, job.sensors)


def run_jobs(
    jobs: Sequence[Job],
    config: Config,
    store: Path,
    workers: int | str = 1,
    work: Work = drive_job,
    quiet: bool = False,
    may_compile: bool = True,
) -> list[RunResult]:
    """The result of each job, in order. `workers` is a number of processes, or a Dask scheduler's address.

    `store` gets a line for each finished run. One is reused only for the same case, config, code, model and libraries.
    """
    software = software_digest(config)
    setting = json.dumps([software, library_versions(), config.model_dump(mode="json"), work.__name__])
    keys = [hashlib.sha256((setting + json.dumps(asdict(job), sort_keys=True)).encode()).hexdigest() for job in jobs]
    done = dict(_stored(store, set(keys)))
    waiting = {key: job for key, job in zip(keys, jobs, strict=True) if key not in done}
    waiting = dict(sorted(waiting.items(), key=lambda item: -item[1].cost))  # so that no long run is left for last
    task = partial(_attempt, work, config, software)
    total = sum(job.cost for job in waiting.values())
    if isinstance(workers, str):
        finishing = on_cluster(task, waiting, workers)
    else:
        compiled = may_compile and build_if_it_pays(sum(job.cost for job in waiting.values() if job.sensors == "ideal"))
        finishing = on_this_machine(task, waiting, workers, compiled)
    store.parent.mkdir(parents=True, exist_ok=True)
    with (
        store.open("a", encoding="utf-8") as file,
        closing(finishing),
        Progress(len(jobs), len(done), total, quiet) as progress,
    ):
        file.write(STORE_MARK if file.tell() == 0 else "\n")  # the last line may have been cut off
        file.flush()
        for key, result in _resumable(finishing):
            done[key] = result
            if result.seconds:  # a run that crashed is tried again next time
                print(json.dumps([key, asdict(result)]), file=file, flush=True)
            progress.finished(waiting[key].cost)
    return [done[key] for key in keys]


def _resumable(finishing: Iterator[tuple[str, RunResult]]) -> Iterator[tuple[str, RunResult]]:
    try:
        yield from finishing
    except WorkersLostError as error:
        raise SetupError(f"{error}; the finished runs are kept, so the same command resumes") from error


def _attempt(work: Work, config: Config, software: str, job: Job) -> RunResult:
    """One run that crashes does not cost the others."""
    if software_digest(config) != software:
        raise SetupError("a worker has other code or another lane model than this command; install the same on each")
    try:
        result = work(job, config)
    except (InputError, SetupError):
        raise
    except Exception as error:
        crash = (0.0, f"the run crashed: {type(error).__name__}: {error}")
        return RunResult(job.id, job.procedure, "invalid", job.sensors, job.case.params, [], events=[crash])
    return _RESULT.validate_json(json.dumps(asdict(result)))  # exactly as it would come back from the store


def _stored(store: Path, wanted: set[str]) -> Iterator[tuple[str, RunResult]]:
    if not store.exists():
        return
    with store.open(encoding="utf-8", errors="replace") as file:
        if (first := file.readline()) and first != STORE_MARK:
            raise InputError(f"{store} was not written by Lanewarden; move it, or choose another --out")
        for line in file:
            if line[2:66] in wanted:
                try:
                    key, result = json.loads(line)
                    yield key, _RESULT.validate_python(result)
                except (ValueError, ValidationError):
                    continue  # cut off by an interruption
