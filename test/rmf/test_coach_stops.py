"""A coach's tail follows its front axle late, and its lane leaves it little room."""

import pytest

from lanewarden.config import load_config
from lanewarden_lab.assess.procedures import all_procedures
from lanewarden_lab.assess.running import drive_case, judge_run
from lanewarden_lab.assess.selection import Selection


@pytest.mark.parametrize(
    "run_id",
    [
        "stop-traffic/seed-1017",
        "faults/camera-lost-before-the-line",
        "faults/vehicle-reversed_steering-before-the-line",
    ],
)
def test_a_coach_comes_to_rest_clear_of_the_lines(run_id):
    config = load_config("coach")
    (job,) = Selection.parse([run_id]).jobs(config, False, "ideal", seed=1)
    procedure = all_procedures()[job.procedure]
    result = judge_run(procedure, job.case.name, drive_case(procedure, job.case, config, "ideal"), "ideal")
    assert result.status == "passed", [check for check in result.checks if not check.passed]
