"""What can be told without listening: the config, and the environment that DDS runs in."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from lanewarden.config import Config
from lanewarden.errors import InputError
from lanewarden.perception.segmenter import Segmenter
from lanewarden.perception.vehicles.detector import VehicleDetector
from lanewarden.resources import resource
from lanewarden.rmf.ranges import check_ranges
from lanewarden_lab.vehicle.doctor.findings import Finding
from lanewarden_ros.confinement import obstacle_to_confinement
from lanewarden_ros.cyclone import URI_VARIABLE
from lanewarden_ros.dds import PEER_VARIABLES, PROFILE_VARIABLE, RANGE_VARIABLE
from lanewarden_ros.distribution import CYCLONE, FAST_DDS, distribution


def check_config(config: Config) -> Iterator[Finding]:
    try:
        check_ranges(config)
    except InputError as error:
        text, _, remedy = str(error).partition("; ")
        yield Finding("problem", "Config", text, remedy)
    try:
        Segmenter(config.perception)
    except InputError as error:
        yield Finding("problem", "Config", str(error), "mend the card in perception.model, or leave that key out")
    if config.perception.vehicles:
        try:
            VehicleDetector(config.perception)
        except InputError as error:
            yield Finding("problem", "Config", str(error), "mend the card in perception.vehicle_model, or leave it out")
    if config.camera.position is None:
        text = "camera.position is not set, and no /tf_static gives it, so the stack warns but never steers"
        yield Finding("problem", "Config", text, "measure it, or run `lanewarden calibrate --drive`")
    if config.adapter.start_armed:
        text = "adapter.start_armed skips shadow mode"
        yield Finding("warning", "Config", text, "leave it out until a recorded drive in shadow mode looks right")


def check_dds(environment: Mapping[str, str]) -> Iterator[Finding]:
    """`environment` is the one that `up` would give the nodes."""
    reach = environment.get(RANGE_VARIABLE, "")
    peers = any(map(environment.get, PEER_VARIABLES))
    ros = f"{distribution() or 'an unknown distribution'} with {environment.get('RMW_IMPLEMENTATION', FAST_DDS)}"
    domain = f"{ros}, domain {environment.get('ROS_DOMAIN_ID') or 0}"
    if reach == "OFF" and not peers:
        yield Finding(
            "problem", "DDS", "discovery is off, so no node finds another", "unset ROS_AUTOMATIC_DISCOVERY_RANGE"
        )
    elif not (obstacle := obstacle_to_confinement(environment)):
        yield Finding("ok", "DDS", f"{domain}, on this host only")
    elif environment.get("ROS_SECURITY_ENABLE") == "true" and environment.get("ROS_SECURITY_STRATEGY") == "Enforce":
        yield Finding("ok", "DDS", f"{domain}, open to other hosts, with SROS 2 enforced")
    elif reach == "LOCALHOST" and not peers:
        text = f"{obstacle}, so the nodes are not bound to loopback: a host that names this one as a peer gets in"
        yield Finding("warning", "DDS", text, "allow only 127.0.0.1 in the middleware's settings, or use a firewall")
    else:
        text = f"{domain} is open to other hosts: anyone on that network can arm the adapter and command the vehicle"
        remedy = "unset LANEWARDEN_OPEN_NETWORK and ROS_STATIC_PEERS, or use a closed network and SROS 2"
        yield Finding("warning", "DDS", text, remedy)
    yield _check_profile(environment)


def _check_profile(environment: Mapping[str, str]) -> Finding:
    shipped, middleware = resource("config", "fastdds.xml"), environment.get("RMW_IMPLEMENTATION", "")
    if middleware == CYCLONE:
        return Finding("ok", "DDS profile", environment.get(URI_VARIABLE) or "Cyclone's own")
    if middleware and "fastrtps" not in middleware:
        text = f"Lanewarden was never tried on {middleware}"
        return Finding("warning", "DDS profile", text, "size its buffers for whole pictures, or send them compressed")
    profile = environment.get(PROFILE_VARIABLE)
    (other,) = {"FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"} - {PROFILE_VARIABLE}
    if environment.get(other) not in (None, "", profile) and profile in (None, str(shipped)):
        text = f"{distribution().capitalize()} ignores {other}"
        return Finding("warning", "DDS profile", text, f"name the file in {PROFILE_VARIABLE}")
    if not profile:
        text = "none is in use, so large raw pictures may be lost"
        return Finding(
            "warning",
            "DDS profile",
            text,
            f"give /dev/shm 512 MiB (docker run --shm-size), and unset {PROFILE_VARIABLE}",
        )
    if not Path(profile).is_file():
        return Finding(
            "problem", "DDS profile", f"{PROFILE_VARIABLE} names {profile}, which is no file", f"set it to {shipped}"
        )
    return Finding("ok", "DDS profile", f"{profile}; the camera's process needs it too")
