"""`lanewarden arm`."""

from typing import Annotated

import typer

from lanewarden_lab.cli.options import ConfigFile, Profile

Off = Annotated[bool, typer.Option("--off", help="Go back to shadow mode, at once.")]

_PATIENCE = 10.0  # s
_DISARM_TRIES = 5  # DDS may lose a request just after the two sides have met


def arm(off: Off = False, profile: Profile = "car", config: ConfigFile = None) -> None:
    """Let the running stack's commands reach the vehicle. Exit status 1 if it refuses."""
    from lanewarden.config import load_config
    from lanewarden.errors import SetupError
    from lanewarden_lab.vehicle.listening import listening
    from lanewarden_ros.disarm_socket import disarm_on_this_host
    from lanewarden_ros.topics import NAMESPACE

    if not off:
        load_config(profile, config)  # a bad config must not keep anyone from disarming
    elif (message := disarm_on_this_host()) is not None:
        print(message)
        return
    with listening("lanewarden_arm") as listener:
        from std_srvs.srv import Trigger

        client = listener.node.create_client(Trigger, f"{NAMESPACE}/vehicle/{'disarm' if off else 'arm'}")
        if not listener.spin(_PATIENCE, until=client.service_is_ready):
            raise SetupError("no vehicle_adapter is running; start `lanewarden up`, with the same ROS_DOMAIN_ID")
        for _ in range(_DISARM_TRIES if off else 1):
            answer = client.call_async(Trigger.Request())
            if listener.spin(_PATIENCE / (_DISARM_TRIES if off else 1), until=answer.done):
                break
        else:
            raise SetupError("vehicle_adapter does not answer; /lanewarden/link tells whether it is armed")
    print(answer.result().message)
    raise typer.Exit(0 if answer.result().success else 1)
