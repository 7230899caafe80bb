"""`@with_nodes` runs a test body against the five nodes, whichever way they are started."""

import pytest

try:
    import launch_pytest
except ImportError:
    launch_pytest = None

if launch_pytest:
    from launch import LaunchDescription

    from lanewarden_ros.launching import stack_nodes

    @launch_pytest.fixture
    def launched_nodes(dds, node_parameters):
        return LaunchDescription([*stack_nodes(node_parameters, dds), launch_pytest.actions.ReadyToTest()])

    with_nodes = pytest.mark.launch(fixture=launched_nodes)
else:
    with_nodes = pytest.mark.usefixtures("spawned_nodes")


def figure(status, key):
    """One value of a node's diagnostics."""
    return next(entry.value for entry in status.values if entry.key == key)


def call(stack, service_type, name, **request):
    client = stack.node.create_client(service_type, f"/lanewarden/{name}")
    assert client.wait_for_service(30), f"no service {name}"
    answer = client.call_async(service_type.Request(**request))
    stack.wait(lambda: "" if answer.done() else name)
    return answer.result()
