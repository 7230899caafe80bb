"""Drives scenarios in batches, and keeps every result, so that an interrupted search resumes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden_lab.assess.jobs import Job, run_jobs
from lanewarden_lab.assess.model import Case, Keys
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.results import RunResult, RunStatus
from lanewarden_lab.assess.running import drive_case
from lanewarden_lab.search.margin import AMPLE, BROKEN, Finding, judge
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_lab.sim.sensors.suite import SensorKind

NO_SCENARIO = "not a valid scenario: "
_PROCEDURE = "collapses"


@dataclass(frozen=True)
class Proving:
    """How and where scenarios are driven. `workers` is a number of processes, or a Dask scheduler's address."""

    config: Config
    sensors: SensorKind
    store: Path
    workers: int | str

    def drive(self, scenarios: Sequence[Keys]) -> list[Finding]:
        refusals = [self._refusal(keys) for keys in scenarios]
        valid = (keys for keys, refusal in zip(scenarios, refusals, strict=True) if refusal is None)
        jobs = [Job(_PROCEDURE, Case("trial", keys, linger=1.0), self.sensors) for keys in valid]
        results = iter(run_jobs(jobs, self.config, self.store, self.workers, _drive_trial, quiet=True))
        return [refusal or _finding(next(results)) for refusal in refusals]

    def _refusal(self, keys: Keys) -> Finding | None:
        try:
            make_scenario(keys, self.config, "")
        except InputError as error:
            return Finding(AMPLE, NO_SCENARIO + str(error).lstrip(": "))
        return None


def _drive_trial(job: Job, config: Config) -> RunResult:
    run = drive_case(all_procedures()[_PROCEDURE], job.case, config, job.sensors)
    finding = judge(run, make_scenario(job.case.scenario, config).driver)
    status: RunStatus = "failed" if finding.margin < 0 else "passed"
    return RunResult(job.id, _PROCEDURE, status, job.sensors, asdict(finding), [], seconds=float(run.trace.t[-1]))


def _finding(result: RunResult) -> Finding:
    return Finding(**result.params) if result.params else Finding(BROKEN, result.events[0][1].partition("\n")[0][:80])
