"""The environment that DDS runs in: on this machine only, unless the user says otherwise."""

import fcntl
import os
import random
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from lanewarden.errors import SetupError
from lanewarden.resources import resource
from lanewarden_ros.cyclone import URI_VARIABLE, keeps_to_loopback
from lanewarden_ros.distribution import CYCLONE, distribution

SESSION_VARIABLE = "LANEWARDEN_SESSION"
OPEN_NETWORK_VARIABLE = "LANEWARDEN_OPEN_NETWORK"
PROFILE_VARIABLE = f"{'FASTDDS' if distribution() == 'kilted' else 'FASTRTPS'}_DEFAULT_PROFILES_FILE"
RANGE_VARIABLE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
LOCALHOST_VARIABLE = "ROS_LOCALHOST_ONLY"  # Humble knows no discovery range
PEER_VARIABLES = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")

_PRIVATE_DOMAINS = range(60, 100)
_SHARED_MEMORY = Path("/dev/shm")
_SHARED_MEMORY_NEEDED = 512 << 20  # the profile's segment for each process of a demo


def vehicle_environment(given: Mapping[str, str] = os.environ) -> dict[str, str]:
    """What to add to the `given` environment for the nodes on a vehicle."""
    defaults = {"OPENBLAS_NUM_THREADS": "1"}
    if _SHARED_MEMORY.is_dir() and shutil.disk_usage(_SHARED_MEMORY).free >= _SHARED_MEMORY_NEEDED:
        defaults[PROFILE_VARIABLE] = str(resource("config", "fastdds.xml"))
    added = {name: given.get(name, value) for name, value in defaults.items()}
    added[RANGE_VARIABLE] = _discovery_range(given)
    if added[RANGE_VARIABLE] != "LOCALHOST" or any(map(given.get, PEER_VARIABLES)):
        return added
    if given.get("RMW_IMPLEMENTATION") == CYCLONE:
        return added | _cyclone_on_loopback(given.get(URI_VARIABLE, ""))
    return added | ({LOCALHOST_VARIABLE: "1"} if distribution() == "humble" else {})


def _discovery_range(given: Mapping[str, str]) -> str:
    """Sourcing ROS 2 exports SUBNET where nothing was set, so that value shows no wish to open the car to a network."""
    if given.get(OPEN_NETWORK_VARIABLE) == "1":
        return "SUBNET"
    return given[RANGE_VARIABLE] if given.get(RANGE_VARIABLE) in ("OFF", "SYSTEM_DEFAULT") else "LOCALHOST"


def _cyclone_on_loopback(uri: str) -> dict[str, str]:
    """The range LOCALHOST would switch multicast off, and look at only 32 participants. Autoware needs more of both."""
    settings = uri if keeps_to_loopback(uri) else f"file://{resource('config', 'cyclonedds.xml')}"
    return {URI_VARIABLE: settings, RANGE_VARIABLE: "SYSTEM_DEFAULT", LOCALHOST_VARIABLE: ""}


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
            private = {"ROS_DOMAIN_ID": str(domain), RANGE_VARIABLE: "LOCALHOST", OPEN_NETWORK_VARIABLE: "0"}
            private |= dict.fromkeys(PEER_VARIABLES, "")
            yield private | vehicle_environment({**os.environ, **private})
            return
        finally:
            os.close(lock)
    raise SetupError(f"all of the DDS domains {_PRIVATE_DOMAINS[0]} to {_PRIVATE_DOMAINS[-1]} are taken by other runs")
