"""Starts the real node processes: by launch_pytest where that is installed, as plain children otherwise."""

import pytest
from node_harness import launch_pytest

from lanewarden.config import load_config
from lanewarden_lab.sim.installation import install
from lanewarden_lab.sim.scenario import make_scenario
from lanewarden_ros.message_build import require_ros
from lanewarden_ros.parameters import config_file
from lanewarden_ros.supervisor import NodeGroup

require_ros()


@pytest.fixture
def config():
    plain = load_config()
    return install(plain, make_scenario({"duration": 1}, plain))


@pytest.fixture
def node_parameters(config):
    with config_file(config) as path:
        yield {"config": str(path), "use_sim_time": True}


if launch_pytest:
    from node_harness import launched_nodes  # noqa: F401 (a fixture)
else:

    @pytest.fixture
    def spawned_nodes(dds, node_parameters):
        with NodeGroup(node_parameters, dds):
            yield
