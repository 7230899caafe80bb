"""The environment that DDS runs in: on this machine only, unless the user says otherwise."""

import fcntl
import os
import random
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lanewarden.errors import SetupError
from lanewarden.resources import resource

SESSION_VARIABLE = "LANEWARDEN_SESSION"
OPEN_NETWORK_VARIABLE = "LANEWARDEN_OPEN_NETWORK"
PROFILE_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
RANGE_VARIABLE = "ROS_AUTOMATIC_DISCOVERY_RANGE"

_PRIVATE_DOMAINS = range(60, 100)
_SHARED_MEMORY = Path("/dev/shm")
_SHARED_MEMORY_NEEDED = 512 << 20  # the profile's segment for each process of a demo


def vehicle_environment() -> dict[str, str]:
    """What to add to the environment of the nodes on a vehicle. What the user has set stays."""
    defaults = {"OPENBLAS_NUM_THREADS": "1"}
    if _SHARED_MEMORY.is_dir() and shutil.disk_usage(_SHARED_MEMORY).free >= _SHARED_MEMORY_NEEDED:
        defaults[PROFILE_VARIABLE] = str(resource("config", "fastdds.xml"))
    kept = {name: os.environ.get(name, value) for name, value in defaults.items()}
    return kept | {RANGE_VARIABLE: _discovery_range()}


def _discovery_range() -> str:
    """Sourcing ROS 2 exports SUBNET where nothing was set, so that value shows no wish to open the car to a network."""
    if os.environ.get(OPEN_NETWORK_VARIABLE) == "1":
        return "SUBNET"
    given = os.environ.get(RANGE_VARIABLE)
    return given if given in ("OFF", "SYSTEM_DEFAULT") else "LOCALHOST"


@contextmanager
def vehicle_session() -> Iterator[dict[str, str]]:
    """The environment for one start of the nodes, with a folder for what a restarted node must remember."""
    with tempfile.TemporaryDirectory(prefix="lanewarden-session-") as folder:
        yield vehicle_environment() | {SESSION_VARIABLE: folder}


@contextmanager
def private_environment() -> Iterator[dict[str, str]]:
    """An environment with a domain of its own on this machine, so that a simulation never reaches a real car."""
    users_domain = os.environ.get("ROS_DOMAIN_ID")
    for domain in random.sample(_PRIVATE_DOMAINS, len(_PRIVATE_DOMAINS)):
        if str(domain) == users_domain:
            continue
        try:
            lock = os.open(Path(tempfile.gettempdir(), f"lanewarden-domain-{domain}"), os.O_RDONLY | os.O_CREAT, 0o644)
        except PermissionError:
            continue
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield vehicle_environment() | {
                "ROS_DOMAIN_ID": str(domain),
                RANGE_VARIABLE: "LOCALHOST",
                OPEN_NETWORK_VARIABLE: "0",
                "ROS_STATIC_PEERS": "",
                "ROS_DISCOVERY_SERVER": "",
            }
            return
        finally:
            os.close(lock)
    raise SetupError(f"all of the DDS domains {_PRIVATE_DOMAINS[0]} to {_PRIVATE_DOMAINS[-1]} are taken by other runs")
